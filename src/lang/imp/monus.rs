//! Monus: the subtraction of natural numbers.

use crate::block::prelude::*;

/// `a - a`, which stops at 0.
#[derive(Clone)]
pub(super) struct Monus<L>(pub(super) Term<L>, pub(super) Term<L>);

impl<L: Language> Typed for Monus<L> {
    fn check(&self, checker: &mut Checker, _: Span) -> Checked {
        checker.expect(&self.0, Type::Integer)?;
        checker.expect(&self.1, Type::Integer)
    }
}

impl<S: Stage<Dynamic = D>, D: Arithmetic + Branching, L: Semantics<S>> Equations<S> for Monus<L> {
    fn meaning(self, at: Span) -> impl Meta<S> {
        let Self(left, right) = self;
        mdo! {
            left <- meaning(left);
            right <- meaning(right);
            dynamic {
                i <- left;
                j <- right;
                less <- D::compare(Comparison::Less, i, j);
                D::branch(pure(less), D::known(0), D::binary(Operator::Subtract, i, j, at))
            }
        }
    }
}
