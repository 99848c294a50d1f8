//! The abstract syntax (rules 12 to 22), over a host state `W`.

use std::collections::BTreeSet;
use std::rc::Rc;

use rpds::RedBlackTreeMap;

use super::{Admissible, External, Type, Value};
use crate::syntax::{Deep, Span, Symbol};

/// What DEC needs of a host state.
pub trait World: Clone + 'static {}
impl<W: Clone + 'static> World for W {}

/// Names with their values. The first of a name hides the others.
pub type ValEnv = Vec<(Symbol, Value)>;

/// Names with their functions. The first of a name hides the others.
pub type FunEnv<W> = Vec<(Symbol, Function<W>)>;

/// A quasi-value.
#[derive(Clone, Debug, PartialEq)]
pub enum QValue {
    /// A variable.
    Var(Symbol),
    /// A value.
    #[doc(alias = "QV")]
    Value(Value),
}

impl From<&str> for QValue {
    fn from(name: &str) -> Self {
        Self::Var(name.into())
    }
}

impl From<Value> for QValue {
    fn from(value: Value) -> Self {
        Self::Value(value)
    }
}

/// A quasi-function.
#[derive(Clone, Debug)]
pub enum QFun<W> {
    /// A function's name.
    #[doc(alias = "FVar")]
    Var(Symbol),
    /// A function.
    #[doc(alias = "QF")]
    Fun(Function<W>),
}

/// The tag of a `return`. No rule looks at it.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Tag {
    /// `LL`
    #[default]
    Left,
    /// `RR`
    Right,
}

/// The forms of an expression (rule 18).
#[derive(Clone, Debug)]
pub enum Node<W> {
    /// A finished computation.
    Val(Value),
    /// A variable or a value.
    Return(Tag, QValue),
    /// `e; e`
    BindN(Exp<W>, Exp<W>),
    /// `let x = e in e`
    BindS(Symbol, Exp<W>, Exp<W>),
    /// An expression among more functions and values.
    BindMS(FunEnv<W>, ValEnv, Exp<W>),
    /// `if e then e else e end`
    IfThenElse(Exp<W>, Exp<W>, Exp<W>),
    /// A call, by value.
    Apply(QFun<W>, Vec<Exp<W>>),
    /// A call of an external function.
    Modify(External<W>, Vec<QValue>),
}

struct Placed<W> {
    node: Deep<Node<W>>,
    span: Span,
    /// Where the arguments of a `Modify` were written.
    operands: Box<[Span]>,
}

/// An expression. Cloning it is cheap.
#[derive(Clone)]
pub struct Exp<W>(Rc<Placed<W>>);

impl<W> From<Node<W>> for Exp<W> {
    fn from(node: Node<W>) -> Self {
        Self::new(node, Span::default())
    }
}

impl<W> Exp<W> {
    /// The expression with this root, at this place in a source.
    pub fn new(node: Node<W>, span: Span) -> Self {
        Self::with_operands(node, span, Box::default())
    }

    pub(super) fn with_operands(node: Node<W>, span: Span, operands: Box<[Span]>) -> Self {
        Self(Rc::new(Placed {
            node: Deep::new(node),
            span,
            operands,
        }))
    }

    /// Its root.
    pub fn node(&self) -> &Node<W> {
        &self.0.node
    }

    /// Where it is in the source.
    pub fn span(&self) -> Span {
        self.0.span
    }

    pub(super) fn operand_span(&self, index: usize) -> Span {
        self.0.operands.get(index).copied().unwrap_or(self.span())
    }

    /// `val contents`
    pub fn val(contents: impl Admissible) -> Self {
        Node::Val(Value::new(contents)).into()
    }

    /// `return name`
    pub fn var(name: &str) -> Self {
        Node::Return(Tag::Left, name.into()).into()
    }

    /// `self; next`
    #[must_use]
    pub fn then(self, next: Self) -> Self {
        Node::BindN(self, next).into()
    }

    /// `let name = value in body`
    pub fn bind(name: &str, value: Self, body: Self) -> Self {
        Node::BindS(name.into(), value, body).into()
    }

    /// `if test then yes else no end`
    pub fn branch(test: Self, yes: Self, no: Self) -> Self {
        Node::IfThenElse(test, yes, no).into()
    }

    /// `name(arguments)`
    pub fn apply(name: &str, arguments: impl IntoIterator<Item = Self>) -> Self {
        Node::Apply(QFun::Var(name.into()), arguments.into_iter().collect()).into()
    }

    /// A call of `external` on these variables.
    pub fn modify(external: External<W>, variables: &[&str]) -> Self {
        Node::Modify(
            external,
            variables.iter().map(|&name| name.into()).collect(),
        )
        .into()
    }
}

/// All of a function but its fuel (rule 14). Its bodies see only what is named here.
#[derive(Clone, Debug)]
pub struct Definition<W> {
    /// The name that `succ` calls it by.
    pub name: Symbol,
    /// The other functions that it may call.
    pub locals: FunEnv<W>,
    /// Its parameters.
    pub parameters: Vec<(Symbol, Type)>,
    /// Its body when it has no fuel.
    pub zero: Exp<W>,
    /// Its body otherwise, where `name` is itself with one less.
    pub succ: Exp<W>,
}

/// The variable that `ensures` finds the value in.
pub(super) const RESULT: &str = "result";

/// The variable that a function's contract finds the call's fuel in.
pub(super) const FUEL: &str = "fuel";

/// What a function or a program of the surface language promises. Each clause has the functions that it calls.
#[derive(Clone, Debug)]
pub(super) struct Contract<W> {
    pub(super) requires: Vec<Exp<W>>,
    /// In these, `result` is free.
    pub(super) ensures: Vec<Exp<W>>,
    /// The cells whose starting values they read.
    pub(super) remembered: BTreeSet<Symbol>,
}

impl<W> Contract<W> {
    pub(super) fn is_empty(&self) -> bool {
        self.requires.is_empty() && self.ensures.is_empty()
    }
}

/// A function: a [`Definition`] and a bound on the depth of its recursion. Cloning it is cheap.
#[doc(alias = "FC")]
#[derive(Clone)]
pub struct Function<W> {
    definition: Rc<Deep<Definition<W>>>,
    fuel: u64,
    /// Only the prover reads it. Its clauses see the parameters and `fuel`.
    pub(super) contract: Option<Rc<Deep<Contract<W>>>>,
}

/// Functions with the same key have the same type and the same code, so each key is visited once.
pub(super) type FunctionKey = (*const (), bool);

impl<W: World> Function<W> {
    /// The function with this much fuel.
    pub fn new(definition: Definition<W>, fuel: u64) -> Self {
        Self {
            definition: Rc::new(Deep::new(definition)),
            fuel,
            contract: None,
        }
    }

    /// A function that does not call itself: `body` is its `zero` body, and it has no fuel.
    pub fn plain(
        name: Symbol,
        locals: FunEnv<W>,
        parameters: Vec<(Symbol, Type)>,
        body: Exp<W>,
    ) -> Self {
        let succ = Exp::apply(
            &name,
            parameters.iter().map(|(parameter, _)| Exp::var(parameter)),
        );
        Self::new(
            Definition {
                name,
                locals,
                parameters,
                zero: body,
                succ,
            },
            0,
        )
    }

    /// The same function with other fuel.
    #[must_use]
    pub fn with_fuel(&self, fuel: u64) -> Self {
        Self {
            fuel,
            ..self.clone()
        }
    }

    /// The body that a call runs, and the functions and values that it runs among (rules 71, 72).
    pub(super) fn unfold(&self, arguments: Vec<Value>) -> (FunEnv<W>, ValEnv, Exp<W>) {
        let Definition {
            name,
            locals,
            parameters,
            zero,
            succ,
        } = self.definition();
        let itself = self
            .fuel
            .checked_sub(1)
            .map(|less| (name.clone(), self.with_fuel(less)));
        let body = if itself.is_some() { succ } else { zero };
        let values = parameters
            .iter()
            .map(|(name, _)| name.clone())
            .zip(arguments)
            .collect();
        (
            itself.into_iter().chain(locals.iter().cloned()).collect(),
            values,
            body.clone(),
        )
    }
}

impl<W> Function<W> {
    /// Its name, parameters and bodies.
    pub fn definition(&self) -> &Definition<W> {
        &self.definition
    }

    /// How deeply it may call itself.
    pub fn fuel(&self) -> u64 {
        self.fuel
    }

    pub(super) fn key(&self) -> FunctionKey {
        (Rc::as_ptr(&self.definition).cast(), self.fuel > 0)
    }
}

/// A program (rule 22): `define`s around a `prog`.
#[derive(Clone, Debug)]
pub struct Prog<W> {
    /// From the outermost `define` inward, so the last of a name hides the others.
    pub definitions: Vec<(Symbol, Function<W>)>,
    /// The expression that is run.
    pub main: Exp<W>,
}

impl<W> From<Exp<W>> for Prog<W> {
    fn from(main: Exp<W>) -> Self {
        Self {
            definitions: Vec::new(),
            main,
        }
    }
}

/// What the names in scope stand for. Variables and functions do not hide one another.
#[derive(Clone)]
pub(super) struct Names<V, F> {
    pub(super) values: RedBlackTreeMap<Symbol, V>,
    pub(super) functions: RedBlackTreeMap<Symbol, F>,
}

impl<V, F> Default for Names<V, F> {
    fn default() -> Self {
        Self {
            values: RedBlackTreeMap::new(),
            functions: RedBlackTreeMap::new(),
        }
    }
}

impl<V: Clone, F: Clone> Names<V, F> {
    /// `φ'/φ; ρ'/ρ`
    pub(super) fn under(
        &self,
        functions: impl IntoIterator<Item = (Symbol, F), IntoIter: DoubleEndedIterator>,
        values: impl IntoIterator<Item = (Symbol, V), IntoIter: DoubleEndedIterator>,
    ) -> Self {
        let mut inner = self.clone();
        functions
            .into_iter()
            .rev()
            .for_each(|(name, function)| inner.functions.insert_mut(name, function));
        values
            .into_iter()
            .rev()
            .for_each(|(name, value)| inner.values.insert_mut(name, value));
        inner
    }

    pub(super) fn with_value(&self, name: &Symbol, value: V) -> Self {
        self.under([], [(name.clone(), value)])
    }
}

/// The environments of a run.
pub(super) type Environment<W> = Names<Value, Function<W>>;

impl<W: World> Prog<W> {
    /// The definitions as a function environment.
    pub(super) fn functions(&self) -> FunEnv<W> {
        self.definitions.iter().rev().cloned().collect()
    }
}
