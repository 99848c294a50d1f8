//! State: a cell.

use std::marker::PhantomData;

use super::{DynamicLayer, Handle, LayerBase, Restored};
use crate::prelude::*;
use crate::stage::Phrase;

/// One word of state, which the control layers listed after it roll back.
#[derive(Clone, Copy, Debug)]
pub struct StateLayer<K = ()> {
    first: i64,
    key: PhantomData<K>,
}

impl StateLayer {
    /// The layer that starts as `first`.
    pub fn new(first: i64) -> Self {
        Self::keyed(first)
    }
}

impl<K> StateLayer<K> {
    /// The same, told from others of its kind by the type `K`.
    pub fn keyed(first: i64) -> Self {
        let key = PhantomData;
        Self { first, key }
    }
}

impl<K: 'static> DynamicLayer for StateLayer<K> {
    const WORDS: &[Restored] = &[Restored::ByOrder];

    fn start<D: LayerBase>(&self, own: Handle<Self, D>) -> Phrase<D> {
        starting_as(self.first, &own)
    }
}

/// Gives a layer's only word its first value. It is 0 already.
pub(super) fn starting_as<L: 'static, D: LayerBase>(first: i64, own: &Handle<L, D>) -> Phrase<D> {
    let set = when(first != 0, own.write(0, D::constant(first)));
    mdo! { set; D::skip() }.boxed()
}

impl<K: 'static, D: LayerBase> Handle<StateLayer<K>, D> {
    /// The state.
    pub fn get(&self) -> impl Comp<D, D::Value> + use<K, D> {
        self.read(0)
    }

    /// Replaces the state.
    pub fn put(&self, value: D::Value) -> impl Comp<D, ()> + use<K, D> {
        self.write(0, value)
    }
}
