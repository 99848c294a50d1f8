//! The static effects of the thesis: the environment, the next free address and the next label.

use std::cmp::Ordering;
use std::fmt;
use std::rc::Rc;

use rpds::RedBlackTreeMap;

use super::{Binding, Stage};
use crate::monad::{Context, Step, primitive};
use crate::prelude::*;
use crate::syntax::{Diagnostic, Span, Symbol};
use crate::target::{Cell, Interface, Label};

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

/// The environment: what each visible name stands for. Cloning it is cheap.
#[doc(alias = "Env")]
pub struct Scope<S: Stage>(RedBlackTreeMap<Name, Binding<S>>);

/// A name in an order that is quick to test. A parser makes equal names share their text.
#[derive(Clone, PartialEq, Eq)]
struct Name(Symbol);

impl Ord for Name {
    #[inline]
    fn cmp(&self, other: &Self) -> Ordering {
        if Rc::ptr_eq(&self.0, &other.0) {
            return Ordering::Equal;
        }
        self.0.bytes().cmp(other.0.bytes())
    }
}

impl PartialOrd for Name {
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

impl<S: Stage> Scope<S> {
    /// The scope of a program's top-level variables.
    pub fn of(interface: &Interface) -> Self {
        Self(
            interface
                .cells()
                .map(|(cell, variable)| {
                    (Name(variable.name.as_str().into()), Binding::Variable(cell))
                })
                .collect(),
        )
    }

    /// This scope, with `name` standing for `binding`.
    #[must_use]
    pub fn with(&self, name: Symbol, binding: Binding<S>) -> Self {
        Self(self.0.insert(Name(name), binding))
    }

    #[inline]
    pub(crate) fn get(&self, name: &Symbol) -> Option<&Binding<S>> {
        self.0.get(&Name(name.clone()))
    }

    /// Whether one is a clone of the other.
    #[inline]
    pub(super) fn is(&self, other: &Self) -> bool {
        self.0.ptr_eq(&other.0)
    }
}

impl<S: Stage> Clone for Scope<S> {
    fn clone(&self) -> Self {
        Self(self.0.clone())
    }
}

impl<S: Stage> fmt::Debug for Scope<S> {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        let entries = self.0.iter().map(|(Name(name), binding)| (name, binding));
        formatter.debug_map().entries(entries).finish()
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
    primitive(
        move |context: &mut Context<S>| match context.slot::<Env<Scope<S>>>().get(&name) {
            Some(binding) => Ok(binding.clone()),
            None => undeclared(&name, at, context),
        },
    )
}

#[cold]
#[inline(never)]
fn undeclared<S: HasExcept<Diagnostic>, A: Value>(
    name: &str,
    at: Span,
    context: &mut Context<S>,
) -> Step<A> {
    throw(Diagnostic::new(format!("`{name}` is not declared"), at)).step(context)
}
