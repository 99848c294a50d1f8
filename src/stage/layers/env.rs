//! Environment: a cell that every control effect rolls back.

use std::marker::PhantomData;

use super::state::starting_as;
use super::{DynamicLayer, Handle, LayerBase, Restored};
use crate::prelude::*;
use crate::stage::Phrase;

/// One word that is set for the time that some code runs, and that the functions it calls see too.
#[derive(Clone, Copy, Debug)]
pub struct EnvLayer<K = ()> {
    first: i64,
    key: PhantomData<K>,
}

impl EnvLayer {
    /// The layer that starts as `first`.
    pub fn new(first: i64) -> Self {
        Self::keyed(first)
    }
}

impl<K> EnvLayer<K> {
    /// The same, told from others of its kind by the type `K`.
    pub fn keyed(first: i64) -> Self {
        let key = PhantomData;
        Self { first, key }
    }
}

impl<K: 'static> DynamicLayer for EnvLayer<K> {
    const WORDS: &[Restored] = &[Restored::Always];

    fn start<D: LayerBase>(&self, own: Handle<Self, D>) -> Phrase<D> {
        starting_as(self.first, &own)
    }
}

impl<K: 'static, D: LayerBase> Handle<EnvLayer<K>, D> {
    /// The environment.
    pub fn ask(&self) -> impl Comp<D, D::Value> + use<K, D> {
        self.read(0)
    }

    /// Runs `body` with `value` as the environment. `body` must not end in a tail call.
    pub fn local(&self, value: D::Value, body: impl Comp<D, D::Value>) -> Phrase<D> {
        let own = self.clone();
        mdo! {
            outer <- own.read(0);
            own.write(0, value);
            result <- body;
            own.write(0, outer);
            pure(result)
        }
        .boxed()
    }
}
