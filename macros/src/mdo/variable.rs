//! The variables of a block, the names in scope, and each use of one.

use proc_macro2::Span;
use syn::ext::IdentExt;
use syn::{Expr, Ident, Member};

use super::flow::{Node, VariableId};
use super::shape::bare;

pub type SiteId = usize;

/// A spelling and its hygiene, which tells a macro's own `x` from its caller's.
#[derive(Clone, PartialEq)]
pub struct Name {
    spelling: String,
    context: String,
}

impl Name {
    pub fn of(ident: &Ident) -> Self {
        // Only `Debug` shows the hygiene of a span, as in `#7 bytes(..)`. Without it, spelling decides.
        let span = format!("{:?}", ident.span());
        let context = span.split(' ').next().filter(|word| word.starts_with('#'));
        Self {
            spelling: ident.unraw().to_string(),
            context: context.unwrap_or_default().to_owned(),
        }
    }
}

pub fn is_spelled_as_variable(name: &Ident) -> bool {
    !name
        .to_string()
        .trim_start_matches('_')
        .starts_with(char::is_uppercase)
}

/// The name, if `expr` is a lone identifier that is spelled like a variable.
pub fn variable_in(expr: &Expr) -> Option<&Ident> {
    let Expr::Path(path) = bare(expr) else {
        return None;
    };
    let name = path.path.get_ident().filter(|_| path.qself.is_none())?;
    is_spelled_as_variable(name).then_some(name)
}

/// The variable and the fields of a place such as `a.b.0`.
pub fn place_in(expr: &Expr) -> Option<(&Ident, Vec<Member>)> {
    match bare(expr) {
        Expr::Field(field) => {
            let (root, mut fields) = place_in(&field.base)?;
            fields.push(field.member.clone());
            Some((root, fields))
        }
        other => Some((variable_in(other)?, Vec::new())),
    }
}

/// What code does to a place, as far as the syntax shows.
#[derive(Clone, Copy, PartialEq, Debug)]
pub enum Usage {
    /// Moves it as an argument of a function. An outer name may be a function.
    Pass,
    /// Moves it as an argument of a method, such as `map`. An outer name is often a function.
    PassToMethod,
    /// Moves it as an operand, which is most often a number.
    Operand,
    Move,
    /// Matches it against a pattern that may move pieces out.
    Destructure,
    /// Calls a method whose name says that it takes `self`, or a closure that gives away what it holds.
    Consume,
    /// Calls another method, which may move, change or only read it.
    Receive,
    /// The same, with a name such as `push`.
    Mutate,
    Call,
    Borrow,
    /// Compares or formats it.
    Read,
    Change,
    /// Gives the whole variable a new value.
    Assign,
    /// Takes it into a `move` closure or a nested block.
    Capture,
    /// Names it in a macro that looks like a call.
    MacroArgument,
    /// Spells it in a macro of another shape, or in a macro's string. It may be no variable.
    MacroWord,
}

impl Usage {
    /// Whether the use gets a clone when the value is needed later.
    pub fn moves(self) -> bool {
        use Usage::*;
        matches!(
            self,
            Pass | PassToMethod | Operand | Move | Destructure | Consume | Capture
        )
    }

    pub fn may_change(self) -> bool {
        !self.moves() && self != Self::Read
    }
}

#[derive(Clone, Copy, PartialEq)]
pub enum Origin {
    /// Not bound in the block: a captured variable, or the name of a function.
    Outer,
    /// Bound by `<-`.
    Result,
    Let,
    Pattern,
    /// The iterator of a `for`.
    Iterator,
}

/// A use, wherever it is: in a closure or a nested block too.
#[derive(Clone, Copy)]
pub struct Mention {
    pub usage: Usage,
    pub is_whole: bool,
    pub is_captured: bool,
}

pub struct Variable {
    pub ident: Ident,
    pub name: Name,
    pub origin: Origin,
    pub is_mut: bool,
    pub is_hoisted: bool,
    /// Whether it looks like a `&mut`.
    pub may_be_unique: bool,
    /// Whether it looks like a closure that can be called only once.
    pub is_spent_by_call: bool,
    /// Whether the guard or condition of its arm uses it, which leaves no mention.
    pub is_tested: bool,
    /// Whether its scope lasts to the end of the whole block.
    pub ends_block: bool,
    /// How many branches and loops enclose its declaration.
    pub nesting: usize,
    pub mentions: Vec<Mention>,
}

impl Variable {
    pub fn new(ident: &Ident, origin: Origin) -> Self {
        Self {
            ident: ident.clone(),
            name: Name::of(ident),
            origin,
            is_mut: false,
            is_hoisted: false,
            may_be_unique: false,
            is_spent_by_call: false,
            is_tested: false,
            ends_block: false,
            nesting: 0,
            mentions: Vec::new(),
        }
    }

    pub fn is_outer(&self) -> bool {
        self.origin == Origin::Outer
    }

    pub fn is_self(&self) -> bool {
        self.ident == "self"
    }

    pub fn has_usage(&self, usage: Usage) -> bool {
        self.mentions.iter().any(|mention| mention.usage == usage)
    }

    /// Whether it is there only to be dropped at the end of its scope.
    pub fn is_guard(&self) -> bool {
        let is_meant = self.origin == Origin::Let && self.ident.to_string().starts_with('_');
        self.mentions.is_empty() && (is_meant || self.origin == Origin::Result)
    }
}

/// A use in the block's own flow of control.
pub struct Site {
    pub variable: VariableId,
    pub fields: Vec<Member>,
    pub usage: Usage,
    pub node: Node,
    pub span: Span,
    /// For a capture, what the closure or block does with the variable.
    pub inner_usages: Vec<Usage>,
}

impl Site {
    pub fn overlaps(&self, other: &Self) -> bool {
        self.fields
            .iter()
            .zip(&other.fields)
            .all(|(own, others)| own == others)
    }
}

#[derive(Default)]
pub struct Variables {
    pub all: Vec<Variable>,
    pub sites: Vec<Site>,
    /// The names that were used where plain Rust code binds them.
    pub shadowed_uses: Vec<Name>,
    /// The names in scope, the innermost last. Those that plain Rust code binds are left to rustc.
    scope: Vec<(Name, Option<VariableId>)>,
}

impl Variables {
    pub fn declare(&mut self, variable: Variable) -> VariableId {
        self.scope
            .push((variable.name.clone(), Some(self.all.len())));
        self.all.push(variable);
        self.all.len() - 1
    }

    /// Brings names into scope that the macro does not look after.
    pub fn shadow(&mut self, names: impl IntoIterator<Item = Name>) {
        self.scope
            .extend(names.into_iter().map(|name| (name, None)));
    }

    pub fn depth(&self) -> usize {
        self.scope.len()
    }

    pub fn close_to(&mut self, depth: usize) {
        self.scope.truncate(depth);
    }

    pub fn in_scope(&self) -> Vec<VariableId> {
        self.scope.iter().filter_map(|(_, id)| *id).collect()
    }

    pub fn resolve(&mut self, ident: &Ident) -> Option<VariableId> {
        let name = Name::of(ident);
        if let Some((_, id)) = self.scope.iter().rfind(|(known, _)| *known == name) {
            self.shadowed_uses.extend(id.is_none().then_some(name));
            return *id;
        }
        Some(self.outer(&name).unwrap_or_else(|| {
            self.all.push(Variable::new(ident, Origin::Outer));
            self.all.len() - 1
        }))
    }

    fn outer(&self, name: &Name) -> Option<VariableId> {
        (self.all.iter()).position(|known| known.is_outer() && known.name == *name)
    }

    pub fn is_outer(&self, name: &Name) -> bool {
        self.outer(name).is_some()
    }

    pub fn sites_of(&self, variable: VariableId) -> impl Iterator<Item = (SiteId, &Site)> {
        (self.sites.iter().enumerate()).filter(move |(_, site)| site.variable == variable)
    }
}
