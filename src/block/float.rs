//! Float: IEEE 754 doubles.

use super::prelude::*;
use crate::stage::Floats;
use crate::target::{FloatFunction, FloatOperator};

/// Floating-point expressions, of the type [`Type::float`]. None of them faults.
#[derive(Clone, Debug)]
pub enum Float<L> {
    /// `2.5`
    Literal(f64),
    /// `sqrt(e)`, and the other functions and conversions.
    Unary(FloatFunction, Term<L>),
    /// `e +. e`, and the other operators.
    Binary(FloatOperator, Term<L>, Term<L>),
    /// `e <. e`, and the other comparisons.
    Compare(Comparison, Term<L>, Term<L>),
}

impl Type {
    /// The type of a [`Float`].
    pub fn float() -> Self {
        Self::own("float", [], None)
    }
}

impl<L: Language> Typed for Float<L> {
    fn check(&self, checker: &mut Checker, _: Span) -> Checked {
        let (left, right, result) = match self {
            Self::Literal(_) => return Ok(Type::float()),
            Self::Unary(function, operand) => {
                let (from, to) = match function {
                    FloatFunction::FromInteger => (Type::Integer, Type::float()),
                    FloatFunction::ToInteger => (Type::float(), Type::Integer),
                    _ => (Type::float(), Type::float()),
                };
                return checker.expect(operand, from).and(Ok(to));
            }
            Self::Binary(_, left, right) => (left, right, Type::float()),
            Self::Compare(_, left, right) => (left, right, Type::Boolean),
        };
        checker.expect(left, Type::float())?;
        checker.expect(right, Type::float()).and(Ok(result))
    }
}

impl<S: Stage<Dynamic = D>, D: Floats, L: Semantics<S>> Equations<S> for Float<L> {
    fn meaning(self, _: Span) -> impl Meta<S> {
        mdo! {
            match self {
                Self::Literal(number) => dynamic { pure(D::float_constant(number)) },
                Self::Unary(function, operand) => {
                    operand <- meaning(operand);
                    dynamic { x <- operand; D::float_function(function, x) }
                }
                Self::Binary(operator, left, right) => {
                    left <- meaning(left);
                    right <- meaning(right);
                    dynamic { x <- left; y <- right; D::float(operator, x, y) }
                }
                Self::Compare(comparison, left, right) => {
                    left <- meaning(left);
                    right <- meaning(right);
                    dynamic { x <- left; y <- right; D::compare_floats(comparison, x, y) }
                }
            }
        }
    }
}
