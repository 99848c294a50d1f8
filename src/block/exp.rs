//! Exp: integer expressions (the thesis's A.2).

use super::prelude::*;

/// Integer expressions.
#[derive(Clone, Debug)]
pub enum Exp<L> {
    /// `5`
    Literal(i64),
    /// `-e`
    Negate(Term<L>),
    /// `e + e`, and the other operators.
    Binary(Operator, Term<L>, Term<L>),
}

impl<L: Language> Typed for Exp<L> {
    fn check(&self, checker: &mut Checker, _: Span) -> Checked {
        match self {
            Self::Literal(_) => Ok(Type::Integer),
            Self::Negate(operand) => checker.expect(operand, Type::Integer),
            Self::Binary(_, left, right) => {
                checker.expect(left, Type::Integer)?;
                checker.expect(right, Type::Integer)
            }
        }
    }
}

impl<S: Stage<Dynamic = D>, D: Arithmetic, L: Semantics<S>> Equations<S> for Exp<L> {
    fn meaning(self, at: Span) -> impl Meta<S> {
        mdo! {
            match self {
                Self::Literal(number) => dynamic { D::known(number) },
                Self::Negate(operand) => {
                    operand <- meaning(operand);
                    dynamic { i <- operand; D::negate(i, at) }
                }
                Self::Binary(operator, left, right) => {
                    left <- meaning(left);
                    right <- meaning(right);
                    dynamic { i <- left; j <- right; D::binary(operator, i, j, at) }
                }
            }
        }
    }
}
