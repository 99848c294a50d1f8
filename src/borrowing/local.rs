//! Layers for part of a computation.
//!
//! The body of one runs in a context of its own, into which the outer layers are moved for that
//! time. A reference to them would put a lifetime in the body's type that no caller can name.

use std::{fmt, mem};

use super::layer::Layer;
use super::rollback::Marks;
use super::{Comp, Context, Monad, primitive};

/// What can be added to the stack `M` for part of a computation.
pub trait Added<M> {
    /// What it holds.
    type Held;

    /// The layer that the body sees.
    type Offered: Layer;

    /// The slot of that layer.
    fn slot<'a>(
        own: &'a mut Self::Held,
        outer: &'a mut M,
    ) -> &'a mut <Self::Offered as Layer>::Slot;
}

impl<L: Layer, M> Added<M> for L {
    type Held = L::Slot;
    type Offered = L;

    #[inline]
    fn slot<'a>(own: &'a mut L::Slot, _: &'a mut M) -> &'a mut L::Slot {
        own
    }
}

/// The stack `M` with the layer `L` listed first: where the body of [`run_state`](super::run_state)
/// and its kin runs.
///
/// It has every layer of `M`, with two exceptions, which [`lift`] reaches. `L` hides a layer of the
/// same type. And two layers of one kind, such as two states, are told apart only if neither borrows;
/// otherwise the compiler says that a lifetime must outlive `'static`.
pub struct Local<L: Added<M>, M> {
    pub(super) own: L::Held,
    pub(super) outer: M,
}

impl<L: Added<M>, M: Monad> Monad for Local<L, M> {
    const LAYERS: &'static [&'static str] = M::LAYERS;
    type Answer<A> = A;
    type Raised = (Option<<L::Offered as Layer>::Raised>, M::Raised);
    type Marks = (Marks<L::Held>, M::Marks);

    fn handle<A>(body: impl Comp<Self, A>) -> impl Comp<Self, A> {
        body
    }
}

impl<L: Added<M>, M> fmt::Debug for Local<L, M> {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.write_str("Local(..)")
    }
}

/// Runs `body` with a layer that holds `own`, and returns what it holds at the end too.
#[inline]
pub(super) fn with_layer<L: Added<M>, M: Monad, A>(
    own: L::Held,
    body: impl Comp<Local<L, M>, A>,
) -> impl Comp<M, (A, L::Held)> {
    primitive(move |context: &mut Context<M>| {
        let outer = context.take_layers();
        let mut inner = Context {
            layers: Some(Local { own, outer }),
            raised: (None, mem::take(&mut context.raised)),
            marks: (Marks::default(), mem::take(&mut context.marks)),
            guard: context.guard,
        };
        let give_back = |inner: &mut Context<Local<L, M>>, context: &mut Context<M>| {
            let Local { own, outer } = inner.take_layers();
            context.layers = Some(outer);
            context.raised = mem::take(&mut inner.raised.1);
            context.marks = mem::take(&mut inner.marks.1);
            context.guard = inner.guard;
            own
        };
        let (outcome, context) = inner.protect(
            context,
            |inner| body.step(inner),
            |inner, context| drop(give_back(inner, context)),
        );
        let own = give_back(&mut inner, context);
        Ok((outcome?, own))
    })
}

/// Runs a computation of the outer stack inside a local layer, which it does not see.
///
/// Operations need no `lift`. It is for a function that is written for one stack, and for a layer
/// that the [`Local`] one hides.
///
/// ```
/// use metacomp::borrowing::prelude::*;
///
/// stack! { struct App { n: State<u8> } }
/// let both = run_state(2_u8, zip(get::<u8>(), lift(get::<u8>())));
/// assert_eq!(App { n: 1 }.run(both).value, ((2, 1), 2));
/// ```
#[inline]
pub fn lift<L: Added<M>, M: Monad, A>(comp: impl Comp<M, A>) -> impl Comp<Local<L, M>, A> {
    primitive(move |context: &mut Context<Local<L, M>>| {
        let Local { own, outer } = context.take_layers();
        let mut lifted = Context {
            layers: Some(outer),
            raised: mem::take(&mut context.raised.1),
            marks: mem::take(&mut context.marks.1),
            guard: context.guard,
        };
        let mut give_back = |lifted: &mut Context<M>, own| {
            let outer = lifted.take_layers();
            context.layers = Some(Local { own, outer });
            context.raised.1 = mem::take(&mut lifted.raised);
            context.marks.1 = mem::take(&mut lifted.marks);
            context.guard = lifted.guard;
        };
        let (outcome, own) = lifted.protect(own, |lifted| comp.step(lifted), &mut give_back);
        give_back(&mut lifted, own);
        outcome
    })
}
