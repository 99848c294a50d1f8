//! Capturing a continuation, and throwing to one.

use crate::block::prelude::*;
use crate::stage::ValueStage;
use crate::stage::layers::{ContLayer, LayerBase, layer};

/// The operations of a [`ContLayer`].
#[derive(Clone, Debug)]
#[non_exhaustive]
pub enum ContOp<L> {
    /// `callcc f`: calls the function with the current continuation.
    Callcc(Term<L>),
    /// `throw k e`, where a phrase of this type is wanted.
    Throw(Term<L>, Term<L>, Type),
}

impl<L: Language> Typed for ContOp<L> {
    fn check(&self, checker: &mut Checker, _: Span) -> Checked {
        match self {
            Self::Callcc(function) => checker.check(function),
            Self::Throw(_, _, wanted) => Ok(wanted.clone()),
        }
    }
}

impl<S: ValueStage<Dynamic = D>, D: LayerBase, L: Semantics<S>> Equations<S> for ContOp<L> {
    fn meaning(self, at: Span) -> impl Meta<S> {
        mdo! {
            control <- layer::<ContLayer, S>(at);
            match self {
                Self::Callcc(function) => {
                    function <- meaning(function);
                    dynamic { f <- function; D::tick(at); control.capture(move |k| D::apply(f, vec![k], at)) }
                }
                Self::Throw(continuation, value, _) => {
                    continuation <- meaning(continuation);
                    value <- meaning(value);
                    dynamic { k <- continuation; v <- value; control.resume(k, v) }
                }
            }
        }
    }
}
