//! Foreign: the block for what is DEC's own, host values and external functions.

use std::rc::Rc;

use crate::block::prelude::*;
use crate::lang::dec;
use crate::lang::dec::external::Import;

/// A dynamic monad with a host.
pub(super) trait Externals: Dynamic {
    fn embed(value: dec::Value) -> Self::Value;

    fn modify(
        external: Rc<Import>,
        arguments: Vec<Self::Value>,
        at: Span,
    ) -> impl Comp<Self, Self::Value>;
}

#[derive(Clone)]
pub(super) enum Foreign<L> {
    Val(dec::Value),
    Modify(Rc<Import>, Vec<Term<L>>),
}

impl<L: Language> Typed for Foreign<L> {
    fn check(&self, _: &mut Checker, at: Span) -> Checked {
        Err(Diagnostic::new(
            "only DEC's own type systems know host types",
            at,
        ))
    }
}

impl<S: Stage<Dynamic = D>, D: Externals, L: Semantics<S>> Equations<S> for Foreign<L> {
    fn meaning(self, at: Span) -> impl Meta<S> {
        mdo! {
            match self {
                Self::Val(value) => dynamic { pure(D::embed(value)) },
                Self::Modify(external, arguments) => {
                    arguments <- traverse(arguments, meaning);
                    dynamic { vs <- sequence(arguments); D::modify(external, vs, at) }
                }
            }
        }
    }
}
