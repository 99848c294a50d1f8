//! Where the slot of a local layer is.

use std::marker::PhantomData;

use crate::monad::{Has, Layer, Value};

/// Has the slot of the layer `L`, on top of the stack `M`.
pub trait Holder<L: Layer, M>: Value {
    /// What a rollback goes back to.
    type Kept: Value;

    fn slot<'a>(&'a mut self, outer: &'a mut M) -> &'a mut L::Slot;
    fn keep(&self) -> Self::Kept;
    fn roll_back(&mut self, kept: Self::Kept);
}

/// A slot of the layer's own.
pub struct Own<L: Layer>(pub(super) L::Slot);

impl<L: Layer, M> Holder<L, M> for Own<L> {
    type Kept = L::Slot;

    #[inline]
    fn slot<'a>(&'a mut self, _: &'a mut M) -> &'a mut L::Slot {
        &mut self.0
    }

    #[inline]
    fn keep(&self) -> L::Slot {
        self.0.clone()
    }

    #[inline]
    fn roll_back(&mut self, kept: L::Slot) {
        self.0 = kept;
    }
}

impl<L: Layer> Clone for Own<L> {
    #[inline]
    fn clone(&self) -> Self {
        Self(self.0.clone())
    }
}

/// A part of the slot of the outer layer `Whole`, with which it is rolled back.
pub struct View<Whole, Lens>(pub(super) Lens, pub(super) PhantomData<fn(Whole)>);

impl<Whole: Layer, L: Layer, M: Has<Whole>, Lens> Holder<L, M> for View<Whole, Lens>
where
    Lens: Fn(&mut Whole::Slot) -> &mut L::Slot + Value,
{
    type Kept = ();

    #[inline]
    fn slot<'a>(&'a mut self, outer: &'a mut M) -> &'a mut L::Slot {
        (self.0)(outer.slot())
    }

    fn keep(&self) {}

    fn roll_back(&mut self, (): ()) {}
}

impl<Whole, Lens: Clone> Clone for View<Whole, Lens> {
    #[inline]
    fn clone(&self) -> Self {
        Self(self.0.clone(), PhantomData)
    }
}
