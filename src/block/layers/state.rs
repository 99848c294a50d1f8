//! Reading and changing the state.

use crate::block::prelude::*;
use crate::stage::ValueStage;
use crate::stage::layers::{LayerBase, StateLayer, layer};

/// The operations of a [`StateLayer`].
#[derive(Clone, Debug)]
#[non_exhaustive]
pub enum StateOp<L> {
    /// `get`
    Get,
    /// `put e`, a command.
    Put(Term<L>),
}

impl<L: Language> Typed for StateOp<L> {
    fn check(&self, checker: &mut Checker, _: Span) -> Checked {
        match self {
            Self::Get => Ok(Type::Integer),
            Self::Put(value) => checker.expect(value, Type::Integer).and(Ok(Type::Command)),
        }
    }
}

impl<S: ValueStage<Dynamic = D>, D: LayerBase, L: Semantics<S>> Equations<S> for StateOp<L> {
    fn meaning(self, at: Span) -> impl Meta<S> {
        mdo! {
            state <- layer::<StateLayer, S>(at);
            match self {
                Self::Get => dynamic { state.get() },
                Self::Put(value) => {
                    value <- meaning(value);
                    dynamic { v <- value; state.put(v); D::skip() }
                }
            }
        }
    }
}
