//! Throwing and catching.

use crate::block::prelude::*;
use crate::stage::layers::{ExceptLayer, LayerBase, layer};
use crate::stage::{Usage, ValueStage};

/// The operations of an [`ExceptLayer`].
#[derive(Clone, Debug)]
#[non_exhaustive]
pub enum ExceptOp<L> {
    /// `throw e`, where a phrase of this type is wanted.
    Throw(Term<L>, Type),
    /// `try p catch x in p`
    Catch(Term<L>, Symbol, Term<L>),
}

impl<L: Language> Typed for ExceptOp<L> {
    fn check(&self, checker: &mut Checker, _: Span) -> Checked {
        match self {
            Self::Throw(error, wanted) => {
                checker.expect(error, Type::Integer).and(Ok(wanted.clone()))
            }
            Self::Catch(body, name, handler) => {
                let found = checker.check(body)?;
                checker.with(name, Type::Integer, |checker| {
                    checker.expect(handler, found)
                })
            }
        }
    }

    fn in_tail_position(&self) -> Option<Self> {
        let Self::Catch(body, name, handler) = self else {
            return None;
        };
        Some(Self::Catch(
            body.clone(),
            name.clone(),
            handler.in_tail_position(),
        ))
    }
}

impl<S: ValueStage<Dynamic = D>, D: LayerBase, L: Semantics<S>> Equations<S> for ExceptOp<L> {
    fn meaning(self, at: Span) -> impl Meta<S> {
        mdo! {
            errors <- layer::<ExceptLayer, S>(at);
            match self {
                Self::Throw(error, _) => {
                    error <- meaning(error);
                    dynamic { e <- error; errors.throw(e) }
                }
                Self::Catch(body, name, handler) => {
                    NextCell(cell) <- ask::<NextCell>();
                    let error = Binding::held(cell, Usage::default());
                    body <- meaning(body);
                    handler <- with_cells(1, bind_name(name, error, meaning(handler)));
                    dynamic {
                        errors.catch(body, move |e| mdo! {
                            D::alloc(cell); D::write(cell, e); v <- handler; D::free(cell); pure(v)
                        })
                    }
                }
            }
        }
    }
}
