//! Capturing a continuation, and throwing to one.

use crate::block::prelude::*;
use crate::stage::ValueStage;
use crate::stage::layers::{ContLayer, LayerBase, layer};

/// The operations of a [`ContLayer`].
#[derive(Clone, Debug)]
#[non_exhaustive]
pub enum ContOp<L> {
    /// `callcc f`: calls the function with the current continuation, by value.
    Callcc(Term<L>),
    /// What [`Term::in_tail_position`] makes of a `Callcc`: its call ends the running function.
    TailCallcc(Term<L>),
    /// `throw k e`, where a phrase of this type is wanted.
    Throw(Term<L>, Term<L>, Type),
}

impl Type {
    /// The type of a [continuation](ContOp) that waits for a value of the type `awaited`.
    pub fn continuation(awaited: Self) -> Self {
        Self::own("cont", [awaited], None)
    }
}

impl<L: Language> Typed for ContOp<L> {
    fn check(&self, checker: &mut Checker, _: Span) -> Checked {
        match self {
            Self::Callcc(function) | Self::TailCallcc(function) => {
                let mut parts = checker.parts(function, "fun", "a function")?;
                let result = parts.remove(parts.len() - 1);
                let wanted = Type::continuation(result.clone());
                if parts != [wanted.clone()] {
                    let message = format!("this function must take one argument, a `{wanted}`");
                    return Err(Diagnostic::new(message, function.span()));
                }
                Ok(result)
            }
            Self::Throw(continuation, value, wanted) => {
                let awaited = checker
                    .parts(continuation, "cont", "a continuation")?
                    .remove(0);
                checker.expect(value, awaited).and(Ok(wanted.clone()))
            }
        }
    }

    fn in_tail_position(&self) -> Option<Self> {
        let Self::Callcc(function) = self else {
            return None;
        };
        Some(Self::TailCallcc(function.clone()))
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
                Self::TailCallcc(function) => {
                    function <- meaning(function);
                    dynamic { f <- function; D::tick(at); control.capture(move |k| D::tail_apply(f, vec![k], at)) }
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
