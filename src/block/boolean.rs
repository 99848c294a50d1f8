//! Bool: truth values, comparisons and connectives (the thesis's A.2).

use super::prelude::*;

/// Boolean expressions.
#[derive(Clone, Debug)]
pub enum Bool<L> {
    /// `true`, `false`
    Literal(bool),
    /// `e <= e`, and the other comparisons.
    Compare(Comparison, Term<L>, Term<L>),
    /// `not b`
    Not(Term<L>),
    /// `b and b`, where the second runs only if the first is true.
    And(Term<L>, Term<L>),
    /// `b or b`, where the second runs only if the first is false.
    Or(Term<L>, Term<L>),
}

impl<L: Language> Typed for Bool<L> {
    fn check(&self, checker: &mut Checker, _: Span) -> Checked {
        let (left, right, operands) = match self {
            Self::Literal(_) => return Ok(Type::Boolean),
            Self::Not(operand) => return checker.expect(operand, Type::Boolean),
            Self::Compare(_, left, right) => (left, right, Type::Integer),
            Self::And(left, right) | Self::Or(left, right) => (left, right, Type::Boolean),
        };
        checker.expect(left, operands.clone())?;
        checker.expect(right, operands).and(Ok(Type::Boolean))
    }

    fn in_tail_position(&self) -> Option<Self> {
        Some(match self {
            Self::And(left, right) => Self::And(left.clone(), right.in_tail_position()),
            Self::Or(left, right) => Self::Or(left.clone(), right.in_tail_position()),
            _ => return None,
        })
    }
}

impl<S: Stage<Dynamic = D>, D: Arithmetic + Branching, L: Semantics<S>> Equations<S> for Bool<L> {
    fn meaning(self, _: Span) -> impl Meta<S> {
        mdo! {
            match self {
                Self::Literal(truth) => dynamic { D::known(truth) },
                Self::Compare(comparison, left, right) => {
                    left <- meaning(left);
                    right <- meaning(right);
                    dynamic { i <- left; j <- right; D::compare(comparison, i, j) }
                }
                Self::Not(operand) => {
                    operand <- meaning(operand);
                    dynamic { b <- operand; D::not(b) }
                }
                Self::And(left, right) => {
                    left <- meaning(left);
                    right <- meaning(right);
                    dynamic { D::branch(left, right, D::known(false)) }
                }
                Self::Or(left, right) => {
                    left <- meaning(left);
                    right <- meaning(right);
                    dynamic { D::branch(left, D::known(true), right) }
                }
            }
        }
    }
}
