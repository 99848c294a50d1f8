//! Strict: the connectives of Imp and little, which evaluate both operands.

use crate::block::prelude::*;

#[derive(Clone)]
pub(super) enum Strict<L> {
    And(Term<L>, Term<L>),
    Or(Term<L>, Term<L>),
}

impl<L: Language> Typed for Strict<L> {
    fn check(&self, checker: &mut Checker, _: Span) -> Checked {
        let (Self::And(left, right) | Self::Or(left, right)) = self;
        checker.expect(left, Type::Boolean)?;
        checker.expect(right, Type::Boolean)
    }
}

impl<S: Stage<Dynamic = D>, D: Branching, L: Semantics<S>> Equations<S> for Strict<L> {
    fn meaning(self, _: Span) -> impl Meta<S> {
        mdo! {
            match self {
                Self::And(left, right) => {
                    left <- meaning(left);
                    right <- meaning(right);
                    dynamic { a <- left; b <- right; D::branch(pure(a), pure(b), D::known(false)) }
                }
                Self::Or(left, right) => {
                    left <- meaning(left);
                    right <- meaning(right);
                    dynamic { a <- left; b <- right; D::branch(pure(a), D::known(true), pure(b)) }
                }
            }
        }
    }
}
