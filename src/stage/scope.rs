//! The static effects of the thesis: the environment, the next free address and the next label.

use std::fmt;
use std::rc::Rc;

use rpds::RedBlackTreeMap;

use super::{BoxedMeta, Code, Meta, Routine, Stage, Store};
use crate::prelude::*;
use crate::syntax::{Deep, Diagnostic, Span, Symbol};
use crate::target::{Callee, Cell, Interface, Label};

/// The first free cell of the current activation record.
#[doc(alias = "Addr", alias = "SD")]
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct NextCell(pub Cell);

/// Runs `body` with `count` more cells taken.
#[inline]
pub fn with_cells<M: HasEnv<NextCell>, A: Value>(
    count: u32,
    body: impl Comp<M, A>,
) -> impl Comp<M, A> {
    local(move |next: &NextCell| NextCell(next.0.after(count)), body)
}

/// The first label that is not taken.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct NextLabel(pub Label);

/// Takes a label.
#[doc(alias = "newlabel")]
#[inline]
pub fn fresh_label<M: HasState<NextLabel>>() -> impl Comp<M, Label> {
    modify(|NextLabel(next): &mut NextLabel| std::mem::replace(next, Label(next.0 + 1)))
}

/// What a name stands for: a variable, an argument or a procedure.
#[non_exhaustive]
pub enum Binding<S: Stage> {
    /// A variable, in this cell. An `intvar` parameter may be another kind of binding, so use
    /// [`read`](Self::read) and [`assign`](Self::assign).
    Variable(Cell),
    /// A metacomputation that runs at each use. [`Binding::phrase`] makes one.
    #[doc(hidden)]
    Abstraction(Abstraction<S>),
}

type Apply<S> = Box<dyn Fn(Vec<Binding<S>>, Span) -> BoxedMeta<S>>;
type Accept<S> = Rc<dyn Fn(Code<S>, Span) -> BoxedMeta<S>>;

/// A procedure or an argument: given arguments and the place of use, a metacomputation.
pub struct Abstraction<S: Stage> {
    apply: Rc<Deep<Apply<S>>>,
    pub(crate) arity: usize,
    /// How to assign to it, if it stands for a variable.
    pub(crate) accept: Option<Accept<S>>,
    /// The subroutine that it only calls, if any, which can be passed on as it is.
    pub(crate) subroutine: Option<Callee<Routine<S::Dynamic>>>,
}

impl<S: Stage> Abstraction<S> {
    pub(crate) fn new<C: Meta<S>>(
        arity: usize,
        apply: impl FnOnce(Vec<Binding<S>>, Span) -> C + Value,
    ) -> Self {
        let apply: Apply<S> = Box::new(move |arguments, at| apply.clone()(arguments, at).boxed());
        Self {
            apply: Rc::new(Deep::new(apply)),
            arity,
            accept: None,
            subroutine: None,
        }
    }
}

impl<S: Stage> Binding<S> {
    /// A name whose every use means `meaning` of the place of use.
    pub fn phrase<C: Meta<S>>(meaning: impl FnOnce(Span) -> C + Value) -> Self {
        Self::Abstraction(Abstraction::new(0, move |_, at| meaning(at)))
    }
}

impl<S: Stage<Dynamic = D>, D: Store> Binding<S> {
    /// The meaning of the bare name at a place: a variable's value, for one.
    pub fn read(self, at: Span) -> impl Meta<S> {
        self.apply(Vec::new(), at)
    }

    /// The command that stores the result of `value` in the variable, as `:=` does. If this is not a
    /// variable, the program is rejected.
    pub fn assign(self, value: Code<S>, at: Span) -> impl Meta<S>
    where
        S: HasExcept<Diagnostic>,
    {
        mdo! {
            match self {
                Self::Variable(cell) => dynamic { i <- value; D::write(cell, i); D::skip() },
                Self::Abstraction(Abstraction { accept: Some(accept), .. }) => accept(value, at),
                Self::Abstraction(_) => throw(Diagnostic::new("this assigns to what is not a variable", at)),
            }
        }
    }

    pub(crate) fn apply(self, arguments: Vec<Self>, at: Span) -> impl Meta<S> {
        mdo! {
            match self {
                Self::Variable(cell) => dynamic { D::read(cell) },
                Self::Abstraction(Abstraction { apply, .. }) => apply(arguments, at),
            }
        }
    }
}

impl<S: Stage> Clone for Abstraction<S> {
    fn clone(&self) -> Self {
        Self {
            apply: self.apply.clone(),
            accept: self.accept.clone(),
            subroutine: self.subroutine.clone(),
            ..*self
        }
    }
}

impl<S: Stage> Clone for Binding<S> {
    fn clone(&self) -> Self {
        match self {
            Self::Variable(cell) => Self::Variable(*cell),
            Self::Abstraction(abstraction) => Self::Abstraction(abstraction.clone()),
        }
    }
}

impl<S: Stage> fmt::Debug for Binding<S> {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Variable(cell) => write!(formatter, "Variable({cell})"),
            Self::Abstraction(_) => formatter.write_str("Abstraction(..)"),
        }
    }
}

/// The environment: what each visible name stands for. Cloning it is cheap.
#[doc(alias = "Env")]
pub struct Scope<S: Stage>(RedBlackTreeMap<Symbol, Binding<S>>);

impl<S: Stage> Scope<S> {
    /// The scope of a program's top-level variables.
    pub fn of(interface: &Interface) -> Self {
        Self(
            interface
                .cells()
                .map(|(cell, variable)| (variable.name.as_str().into(), Binding::Variable(cell)))
                .collect(),
        )
    }

    /// This scope, with `name` standing for `binding`.
    #[must_use]
    pub fn with(&self, name: Symbol, binding: Binding<S>) -> Self {
        Self(self.0.insert(name, binding))
    }
}

impl<S: Stage> Clone for Scope<S> {
    fn clone(&self) -> Self {
        Self(self.0.clone())
    }
}

impl<S: Stage> fmt::Debug for Scope<S> {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.debug_map().entries(&self.0).finish()
    }
}

/// Runs `body` with `name` standing for `binding`.
#[inline]
pub fn bind_name<S: Stage + HasEnv<Scope<S>>, A: Value>(
    name: Symbol,
    binding: Binding<S>,
    body: impl Comp<S, A>,
) -> impl Comp<S, A> {
    local(move |scope: &Scope<S>| scope.with(name, binding), body)
}

/// What `name` stands for. If nothing, the program is rejected at the given place.
#[inline]
pub fn lookup<S: Stage + HasEnv<Scope<S>> + HasExcept<Diagnostic>>(
    name: Symbol,
    at: Span,
) -> impl Comp<S, Binding<S>> {
    let find = move |scope: &Scope<S>| {
        scope
            .0
            .get(&name)
            .cloned()
            .ok_or_else(|| Diagnostic::new(format!("`{name}` is not declared"), at))
    };
    bind(asks(find), or_throw)
}
