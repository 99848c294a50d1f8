//! The stage of a language that has static layers of its own: those layers on top of [`Staging`]'s.
//!
//! `stack!` cannot say "these layers, and any other", since two impls of [`Has`] would overlap. But
//! `dyn Library<D>` implements its supertraits without an impl, and the compiler prefers those to the
//! blanket impl, as in [`Local`](crate::monad::Local).

use std::any::TypeId;

use super::crossing::{Side, cross};
use super::own_layers::{DeclaredLayer, OwnLayer, OwnLayers};
use super::slots::Slots;
use super::staging::{Budget, Watcher, budgeted};
use super::{Choices, Dynamic, Meta, NextCell, NextLabel, Phrase, Scope, Stage, Staging};
use crate::monad::{self, Context, Layer, Step, primitive};
use crate::prelude::*;
use crate::syntax::{Diagnostic, Span};

/// [`Staging`] with every layer that a language may declare. `language!` lets an equation use only
/// those that it does declare.
pub struct Layered<D: Dynamic> {
    scope: Scope<Self>,
    /// Its scope is not used, since a binding is code of one stage.
    base: Staging<D>,
}

/// Runs a layered language's equation, where a program expects one of [`Staging`].
pub fn stage_layered<D: Dynamic>(
    equation: impl FnOnce(&mut Context<Layered<D>>) -> Step<Phrase<D>> + Value,
    context: &mut Context<Staging<D>>,
) -> Step<Phrase<D>> {
    cross::<Staging<D>, Layered<D>>(primitive(equation).boxed()).step(context)
}

impl<D: Dynamic> Layered<D> {
    fn own(&mut self) -> &mut OwnLayers {
        &mut self.base.budget.own_layers
    }
}

impl<D: Dynamic> Stage for Layered<D> {
    type Dynamic = D;

    fn subterm(equation: impl Meta<Self>, at: Span) -> impl Meta<Self> {
        budgeted(equation, at, |watch, at, equation| {
            cross::<Self, Staging<D>>(watch(at, cross::<Staging<D>, Self>(equation)))
        })
    }
}

impl<D: Dynamic> Side for Layered<D> {
    fn assemble(scope: Scope<Self>, base: Staging<D>) -> Self {
        Self { scope, base }
    }

    fn base(&mut self) -> &mut Staging<D> {
        &mut self.base
    }

    fn scope(&self) -> &Scope<Self> {
        &self.scope
    }
}

/// A stage that takes a language's own layers.
pub trait Extensible: Stage {
    /// Runs the equation of the subterm at a place, in a language that declares these layers.
    fn with_layers<A>(
        layers: &[DeclaredLayer],
        at: Span,
        context: &mut Context<Self>,
        equation: impl FnOnce(&mut Context<Self>) -> Step<A>,
    ) -> Step<A>;
}

impl<D: Dynamic> Extensible for Layered<D> {
    fn with_layers<A>(
        layers: &[DeclaredLayer],
        at: Span,
        context: &mut Context<Self>,
        equation: impl FnOnce(&mut Context<Self>) -> Step<A>,
    ) -> Step<A> {
        // Any subterm may be the first of its language: `verify` mixes two.
        let own = context.layers_mut().own();
        own.declare(layers);
        own.thrown_at = None;
        let outcome = equation(context);
        let own = context.layers_mut().own();
        own.thrown_at = match outcome {
            Ok(_) => None,
            Err(_) => own.thrown_at.or(Some(at)),
        };
        outcome
    }
}

impl<D: Dynamic> Monad for Layered<D> {
    const CAPTURES: bool = false;
    const LAYERS: &[&str] = Staging::<D>::LAYERS;
    type Suspension = <Staging<D> as Monad>::Suspension;
    type SavedEnvironments = (Scope<Self>, <Staging<D> as Monad>::SavedEnvironments);
    type Answer<A: Value> = A;

    fn save_environments(&self) -> Self::SavedEnvironments {
        (self.scope.clone(), self.base.save_environments())
    }

    fn restore_environments(&mut self, (scope, others): Self::SavedEnvironments) {
        self.scope = scope;
        self.base.restore_environments(others);
    }

    fn clone_layers(&self) -> Self {
        Self::assemble(self.scope.clone(), self.base.clone_layers())
    }

    /// It only runs inside a `Staging`, whose handlers are in place.
    fn handle<A: Value>(body: impl Comp<Self, A>) -> impl Comp<Self, A> {
        body
    }
}

/// Finds the slot of `L`. It has no associated types, since generic code may be checked with one impl
/// and run with the other.
pub trait Reach<L: Layer, D: Dynamic> {
    fn slot<'a>(&self, stack: &'a mut Layered<D>) -> &'a mut L::Slot;
}

/// The layers that every language has.
pub trait Library<D: Dynamic>:
    Reach<Env<Scope<Layered<D>>>, D>
    + Reach<Env<NextCell>, D>
    + Reach<Env<Choices>, D>
    + Reach<Env<Watcher<D>>, D>
    + Reach<Except<Diagnostic>, D>
    + Reach<State<NextLabel>, D>
    + Reach<State<Budget>, D>
{
}

/// Reaches the library's layers.
struct Fields;

impl<D: Dynamic> Library<D> for Fields {}

impl<D: Dynamic> Reach<Env<Scope<Layered<D>>>, D> for Fields {
    fn slot<'a>(&self, stack: &'a mut Layered<D>) -> &'a mut Scope<Layered<D>> {
        &mut stack.scope
    }
}

macro_rules! in_base {
    ($($layer:ty),*) => {$(
        impl<D: Dynamic> Reach<$layer, D> for Fields {
            fn slot<'a>(&self, stack: &'a mut Layered<D>) -> &'a mut <$layer as Layer>::Slot {
                Has::<$layer>::slot(&mut stack.base)
            }
        }
    )*};
}

in_base!(Env<NextCell>, Env<Choices>, Env<Watcher<D>>);
in_base!(Except<Diagnostic>, State<NextLabel>, State<Budget>);

/// Keeps the blanket impl apart from those of [`Fields`].
pub trait Object {}
impl<D: Dynamic> Object for dyn Library<D> {}

impl<T: Object + ?Sized, L: OwnLayer, D: Dynamic> Reach<L, D> for T {
    fn slot<'a>(&self, stack: &'a mut Layered<D>) -> &'a mut L::Slot {
        if L::IS_LEXICAL {
            stack.scope.own_environments().get_mut::<L>()
        } else {
            stack.own().slots.get_mut::<L>()
        }
    }
}

impl<L: Layer, D: Dynamic> Has<L> for Layered<D>
where
    dyn Library<D>: Reach<L, D>,
{
    type Saved = (Self::SavedEnvironments, Slots);

    fn slot(&mut self) -> &mut L::Slot {
        <dyn Library<D> as Reach<L, D>>::slot(&Fields, self)
    }

    fn save(&self, _: &monad::Choices) -> Self::Saved {
        let own = self.base.budget.own_layers.save(TypeId::of::<L>());
        (self.save_environments(), own)
    }

    fn restore(&mut self, _: &mut monad::Choices, (environments, own): Self::Saved) {
        self.restore_environments(environments);
        self.own().restore(TypeId::of::<L>(), own);
    }

    /// Only a capture asks about the order of the library's layers, and none of them captures.
    fn is_above(&self, layer: TypeId) -> bool {
        let own = &self.base.budget.own_layers;
        own.is_above(TypeId::of::<L>(), layer)
    }
}
