//! Choice and failure.

use crate::block::prelude::*;
use crate::stage::ValueStage;
use crate::stage::layers::{LayerBase, NondetLayer, layer};

/// The operations of a [`NondetLayer`].
#[derive(Clone, Debug)]
#[non_exhaustive]
pub enum NondetOp<L> {
    /// `amb p q`: `p`, and `q` if a later `fail` comes back.
    Amb(Term<L>, Term<L>),
    /// `fail`, where a phrase of this type is wanted.
    Fail(Type),
}

impl<L: Language> Typed for NondetOp<L> {
    fn check(&self, checker: &mut Checker, _: Span) -> Checked {
        match self {
            Self::Amb(first, second) => {
                let found = checker.check(first)?;
                checker.expect(second, found)
            }
            Self::Fail(wanted) => Ok(wanted.clone()),
        }
    }

    fn in_tail_position(&self) -> Option<Self> {
        let Self::Amb(first, second) = self else {
            return None;
        };
        Some(Self::Amb(
            first.in_tail_position(),
            second.in_tail_position(),
        ))
    }
}

impl<S: ValueStage<Dynamic = D>, D: LayerBase, L: Semantics<S>> Equations<S> for NondetOp<L> {
    fn meaning(self, at: Span) -> impl Meta<S> {
        mdo! {
            search <- layer::<NondetLayer, S>(at);
            match self {
                Self::Amb(first, second) => {
                    first <- meaning(first);
                    second <- meaning(second);
                    dynamic { search.or(first, second) }
                }
                Self::Fail(_) => dynamic { search.fail() },
            }
        }
    }
}
