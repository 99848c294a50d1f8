//! Lexical scopes, for a grammar that resolves names as it reads.

use rustc_hash::FxHashMap;

use super::reader::Lexeme;
use crate::frontend::{Name, Role};
use crate::syntax::{Span, Symbol};

/// The variables in scope, what each function captures, and the names for an editor. `V` is what the
/// language knows of a variable.
///
/// The outermost scope is always open, and nothing in it is captured.
///
/// ```
/// use metacomp::frontend::Role;
/// use metacomp::grammar::Scopes;
///
/// let mut scopes = Scopes::default();
/// scopes.open();
/// scopes.declare("x".into(), Role::Variable, 7);
/// scopes.open_function();
/// let inside = scopes.resolve("x".into()).unwrap();
/// assert_eq!((inside.variable, inside.capture), (7, Some(0)));
/// let outside = scopes.close_function()[0];
/// assert_eq!((outside.variable, outside.capture), (7, None));
/// ```
///
/// To make a closure, stage its body with [`Function::define`](crate::stage::Function::define). Then fetch each
/// variable that [`close_function`](Self::close_function) gave, and pass the words in that order to
/// [`closure`](crate::stage::Functions::closure). In the body, a use with the capture number `n` reads
/// [`captured`](crate::stage::Functions::captured) word `n` of the closure in
/// [`Function::CLOSURE`](crate::stage::Function::CLOSURE). A word is copied, so a variable that is both captured
/// and assigned must live in an object.
///
/// Use this if names must be resolved while the text is read: for the order of errors, for an editor's names in an
/// untyped language, or to learn which variables are captured. If your equations look names up themselves,
/// [`Closure::define`](crate::stage::Closure::define) finds the captures, and you need no `Scopes`.
#[derive(Clone, Debug)]
pub struct Scopes<V> {
    declarations: Vec<Declaration<V>>,
    /// The declarations of each name that are in scope, the innermost last.
    visible: FxHashMap<Symbol, Vec<usize>>,
    /// What each open scope declares, but for the outermost.
    open: Vec<Vec<Symbol>>,
    functions: Vec<Function>,
    /// Uses that may be of a later declaration in the outermost scope.
    early: FxHashMap<Symbol, Vec<Span>>,
}

/// A use of a variable, as [`Scopes`] finds it.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Resolved<V> {
    /// What was declared.
    pub variable: V,
    /// Its number among the innermost function's captures, if it belongs to code around that function.
    pub capture: Option<u32>,
}

#[derive(Clone, Debug)]
struct Declaration<V> {
    variable: V,
    name: Name,
    /// How many scopes and functions are open round it.
    scopes: usize,
    functions: usize,
}

#[derive(Clone, Debug, Default)]
struct Function {
    /// How many scopes are open round it.
    scopes: usize,
    /// Each declaration that it captures, with its number in the function round this one, if that captures it too.
    captures: Vec<(usize, Option<u32>)>,
    numbers: FxHashMap<usize, u32>,
}

impl<V> Default for Scopes<V> {
    fn default() -> Self {
        Self {
            declarations: Vec::new(),
            visible: FxHashMap::default(),
            open: Vec::new(),
            functions: Vec::new(),
            early: FxHashMap::default(),
        }
    }
}

impl<V: Clone> Scopes<V> {
    /// Opens a scope.
    pub fn open(&mut self) {
        self.open.push(Vec::new());
    }

    /// Closes the innermost scope, unless that is the outermost.
    pub fn close(&mut self) {
        for name in self.open.pop().unwrap_or_default() {
            self.visible.get_mut(&name).and_then(Vec::pop);
        }
    }

    /// Opens a function, and the scope of its parameters.
    pub fn open_function(&mut self) {
        self.functions.push(Function {
            scopes: self.open.len(),
            ..Function::default()
        });
        self.open();
    }

    /// Closes the innermost function and its scopes. It gives what that captures, in order, as uses in the code
    /// round it.
    pub fn close_function(&mut self) -> Vec<Resolved<V>> {
        let function = self.functions.pop().unwrap_or_default();
        while self.open.len() > function.scopes {
            self.close();
        }
        let captures = function.captures.into_iter();
        let captures = captures.map(|(index, capture)| Resolved {
            variable: self.declarations[index].variable.clone(),
            capture,
        });
        captures.collect()
    }

    /// Whether only the outermost scope is open.
    pub fn is_outermost(&self) -> bool {
        self.open.is_empty()
    }

    /// Whether the innermost scope has `name`.
    pub fn has_innermost(&self, name: &str) -> bool {
        self.find(name)
            .is_some_and(|index| self.declarations[index].scopes == self.open.len())
    }

    /// Adds `name` to the innermost scope. If that is the outermost and has it already, the variable is replaced,
    /// and to an editor this is a use.
    pub fn declare(&mut self, name: Lexeme<'_>, role: Role, variable: V) {
        if let (true, Some(index)) = (self.is_outermost(), self.find(name.text)) {
            self.declarations[index].variable = variable;
            self.declarations[index].name.uses.push(name.at);
            return;
        }
        let (symbol, mut known) = (Symbol::from(name.text), Name::new(name.at, role, ""));
        match self.open.last_mut() {
            Some(scope) => scope.push(symbol.clone()),
            None => known.uses = self.early.remove(name.text).unwrap_or_default(),
        }
        self.visible
            .entry(symbol)
            .or_default()
            .push(self.declarations.len());
        self.declarations.push(Declaration {
            variable,
            name: known,
            scopes: self.open.len(),
            functions: self.functions.len(),
        });
    }

    /// Notes a use of `name`, and gives it if the name is in scope. If not, an editor takes it for a use of a
    /// later declaration in the outermost scope.
    pub fn resolve(&mut self, name: Lexeme<'_>) -> Option<Resolved<V>> {
        let Some(index) = self.find(name.text) else {
            self.early
                .entry(name.text.into())
                .or_default()
                .push(name.at);
            return None;
        };
        let is_outermost = self.declarations[index].scopes == 0;
        let capture = if is_outermost {
            None
        } else {
            self.capture(index)
        };
        let declaration = &mut self.declarations[index];
        declaration.name.uses.push(name.at);
        let variable = declaration.variable.clone();
        Some(Resolved { variable, capture })
    }

    /// For [`Analysis::names`](crate::frontend::Analysis::names). What stands nowhere is left out.
    pub fn into_names(self) -> Vec<Name> {
        let is_placed = |at: &Span| !at.range().is_empty();
        let names = self.declarations.into_iter().map(|it| it.name);
        let mut names: Vec<Name> = names.filter(|name| is_placed(&name.declared)).collect();
        for name in &mut names {
            name.uses.retain(is_placed);
            name.uses.sort_unstable();
        }
        names.sort_by_key(|name| name.declared);
        names
    }

    fn find(&self, name: &str) -> Option<usize> {
        self.visible.get(name)?.last().copied()
    }

    /// Makes each function between a declaration and here capture it. If one does already then so do those
    /// round it, so the time is that of the captures that are added.
    fn capture(&mut self, index: usize) -> Option<u32> {
        let between = self
            .functions
            .get_mut(self.declarations[index].functions..)?;
        let known = between
            .iter()
            .rposition(|it| it.numbers.contains_key(&index));
        let mut number = known.map(|known| between[known].numbers[&index]);
        for function in &mut between[known.map_or(0, |known| known + 1)..] {
            let own = u32::try_from(function.captures.len()).expect("fewer than 2^32 names");
            function.captures.push((index, number));
            function.numbers.insert(index, own);
            number = Some(own);
        }
        number
    }
}
