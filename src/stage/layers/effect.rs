//! The library's layers as plain data, so that a stack can be chosen at run time.

use super::{
    ContLayer, EnvLayer, ExceptLayer, LayerBase, Layers, NondetLayer, OutputLayer, Stack,
    StateLayer,
};

/// One of the library's layers, with no key. A `Vec` of them is a [`Stack`], the top one first.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Effect {
    /// A [`StateLayer`] that starts as this word.
    State(i64),
    /// An [`EnvLayer`] that starts as this word.
    Env(i64),
    /// An [`OutputLayer`].
    Output,
    /// An [`ExceptLayer`].
    Except,
    /// A [`ContLayer`].
    Cont,
    /// A [`NondetLayer`].
    Nondet,
}

impl Stack for Vec<Effect> {
    fn layers<D: LayerBase>(&self) -> Layers<D> {
        let mut layers = Layers::new();
        for effect in self {
            layers = match *effect {
                Effect::State(first) => layers.with(StateLayer::new(first)),
                Effect::Env(first) => layers.with(EnvLayer::new(first)),
                Effect::Output => layers.with(OutputLayer::new()),
                Effect::Except => layers.with(ExceptLayer::new()),
                Effect::Cont => layers.with(ContLayer::new()),
                Effect::Nondet => layers.with(NondetLayer::new()),
            };
        }
        layers
    }
}
