//! Literals and operators.

use metacomp::block::text::{compare_texts, concatenate};
use metacomp::target::{FloatFunction, FloatOperator};

use super::value::*;

#[derive(Clone)]
pub enum Operators<L> {
    Nil,
    Boolean(bool),
    Number(f64),
    /// The script makes each string literal once, in a cell of its own.
    String(Cell),
    Not(Term<L>),
    Negate(Term<L>),
    Add(Term<L>, Term<L>),
    Arithmetic(FloatOperator, Term<L>, Term<L>),
    /// `<` or `>`. As in clox, `a <= b` is `!(a > b)`.
    Compare(Comparison, Term<L>, Term<L>),
    Equal(Term<L>, Term<L>),
}

impl<L> Typed for Operators<L> {}

impl<S: Stage<Dynamic = D>, D: Machine, L: Semantics<S>> Equations<S> for Operators<L> {
    fn meaning(self, at: Span) -> impl Meta<S> {
        mdo! {
            match self {
                Self::Nil => dynamic { D::known(NIL) },
                Self::Boolean(truth) => dynamic { D::known(if truth { TRUE } else { FALSE }) },
                Self::Number(number) => dynamic { pure(D::float_constant(number)) },
                Self::String(cell) => dynamic { D::read(cell) },
                Self::Not(operand) => {
                    operand <- meaning(operand);
                    dynamic { a <- operand; D::branch(is_truthy::<D>(a), D::known(FALSE), D::known(TRUE)) }
                }
                Self::Negate(operand) => {
                    operand <- meaning(operand);
                    dynamic {
                        a <- operand;
                        require(is_number::<D>(a), "Operand must be a number.", at);
                        D::float_function(FloatFunction::Negate, a)
                    }
                }
                Self::Add(left, right) => {
                    left <- meaning(left);
                    right <- meaning(right);
                    dynamic { a <- left; b <- right; add::<D>(a, b, at) }
                }
                Self::Arithmetic(operator, left, right) => {
                    left <- meaning(left);
                    right <- meaning(right);
                    dynamic { a <- left; b <- right; numbers::<D>(a, b, at); D::float(operator, a, b) }
                }
                Self::Compare(test, left, right) => {
                    left <- meaning(left);
                    right <- meaning(right);
                    dynamic { a <- left; b <- right; numbers::<D>(a, b, at); boolean(D::compare_floats(test, a, b)) }
                }
                Self::Equal(left, right) => {
                    left <- meaning(left);
                    right <- meaning(right);
                    dynamic { a <- left; b <- right; boolean(equal::<D>(a, b, at)) }
                }
            }
        }
    }
}

fn numbers<D: Machine>(a: D::Value, b: D::Value, at: Span) -> impl Action<D> {
    let error = "Operands must be numbers.";
    mdo! { require(is_number::<D>(a), error, at); require(is_number::<D>(b), error, at) }
}

fn add<D: Machine>(a: D::Value, b: D::Value, at: Span) -> impl Action<D> {
    let error = "Operands must be two numbers or two strings.";
    mdo! {
        D::branch(
            is_number::<D>(a),
            mdo! { require(is_number::<D>(b), error, at); D::float(FloatOperator::Add, a, b) },
            mdo! {
                require(is_string::<D>(b), error, at);
                require(is_string::<D>(a), error, at);
                g <- tag_of::<D>(a, -1);
                h <- tag_of::<D>(b, -1);
                string(D::bits(WrappingAdd, g, h), concatenate::<D>(a, b, at))
            },
        )
    }
}

fn equal<D: Machine>(a: D::Value, b: D::Value, at: Span) -> impl Action<D> {
    mdo! {
        let same_hash = mdo! { differing <- D::bits(Xor, a, b); D::bits(Below, differing, D::constant(1 << 32)) };
        let same_text = D::branch(same_hash, compare_texts::<D>(Equal, a, b, at), D::known(false));
        let same_string = D::branch(is_string::<D>(b), same_text, D::known(false));
        let same_object = D::branch(D::compare(Equal, a, b), D::known(true), same_string);
        D::branch(is_number::<D>(b), D::compare_floats(Equal, a, b), same_object)
    }
}
