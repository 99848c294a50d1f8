//! Reading the environment, and setting it for a time.

use crate::block::prelude::*;
use crate::stage::ValueStage;
use crate::stage::layers::{EnvLayer, LayerBase, layer};

/// The operations of an [`EnvLayer`].
#[derive(Clone, Debug)]
#[non_exhaustive]
pub enum EnvOp<L> {
    /// `ask`
    Ask,
    /// `local e in p`: `p`, with the value of `e` as the environment.
    Local(Term<L>, Term<L>),
}

impl<L: Language> Typed for EnvOp<L> {
    fn check(&self, checker: &mut Checker, _: Span) -> Checked {
        match self {
            Self::Ask => Ok(Type::Integer),
            Self::Local(value, body) => {
                checker.expect(value, Type::Integer)?;
                checker.check(body)
            }
        }
    }
}

impl<S: ValueStage<Dynamic = D>, D: LayerBase, L: Semantics<S>> Equations<S> for EnvOp<L> {
    fn meaning(self, at: Span) -> impl Meta<S> {
        mdo! {
            env <- layer::<EnvLayer, S>(at);
            match self {
                Self::Ask => dynamic { env.ask() },
                Self::Local(value, body) => {
                    value <- meaning(value);
                    body <- meaning(body);
                    dynamic { v <- value; env.local(v, body) }
                }
            }
        }
    }
}
