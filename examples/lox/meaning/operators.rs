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
        mdo! { match self {
            Self::Nil => dynamic { D::known(NIL) },
            Self::Boolean(truth) => dynamic { D::known(if truth { TRUE } else { FALSE }) },
            Self::Number(number) => dynamic { pure(D::float_constant(number)) },
            Self::String(cell) => dynamic { D::read(cell) },
            Self::Not(x) => { x <- meaning(x); dynamic { a <- x; not(a) } }
            Self::Negate(x) => { x <- meaning(x); dynamic { a <- x; negate(a, at) } }
            Self::Add(x, y) => { x <- meaning(x); y <- meaning(y); dynamic { a <- x; b <- y; add(a, b, at) } }
            Self::Arithmetic(operator, x, y) => {
                x <- meaning(x); y <- meaning(y);
                dynamic { a <- x; b <- y; numbers(a, b, at); D::float(operator, a, b) }
            }
            Self::Compare(test, x, y) => {
                x <- meaning(x); y <- meaning(y);
                dynamic { a <- x; b <- y; numbers(a, b, at); boolean(D::compare_floats(test, a, b)) }
            }
            Self::Equal(x, y) => { x <- meaning(x); y <- meaning(y); dynamic { a <- x; b <- y; equal(a, b, at) } }
        } }
    }
}

fn boolean<D: Machine>(truth: impl Action<D>) -> impl Action<D> {
    D::branch(truth, D::known(TRUE), D::known(FALSE))
}

fn not<D: Machine>(a: D::Value) -> impl Action<D> {
    D::branch(is_truthy(a), D::known(FALSE), D::known(TRUE))
}

fn negate<D: Machine>(a: D::Value, at: Span) -> impl Action<D> {
    mdo! { require(D::is_float(a), "Operand must be a number.", at); D::float_function(FloatFunction::Negate, a) }
}

fn numbers<D: Machine>(a: D::Value, b: D::Value, at: Span) -> impl Action<D> {
    let error = "Operands must be numbers.";
    mdo! { require(D::is_float(a), error, at); require(D::is_float(b), error, at) }
}

fn add<D: Machine>(a: D::Value, b: D::Value, at: Span) -> impl Action<D> {
    let error = "Operands must be two numbers or two strings.";
    mdo! {
        let sum = mdo! { require(D::is_float(b), error, at); D::float(FloatOperator::Add, a, b) };
        D::branch(D::is_float(a), sum, mdo! {
            require(is_string(b), error, at); require(is_string(a), error, at);
            g <- D::tag_bits(a, HASH); h <- D::tag_bits(b, HASH);
            string(D::bits(WrappingAdd, g, h), concatenate(a, b, at))
        })
    }
}

fn equal<D: Machine>(a: D::Value, b: D::Value, at: Span) -> impl Action<D> {
    mdo! {
        let same_hash = mdo! { differing <- D::bits(Xor, a, b); D::bits(Below, differing, D::constant(1 << 32)) };
        let same_text = D::branch(same_hash, compare_texts(Equal, a, b, at), D::known(false));
        let same_string = D::branch(is_string(b), same_text, D::known(false));
        let same_object = D::branch(D::compare(Equal, a, b), D::known(true), same_string);
        boolean(D::branch(D::is_float(b), D::compare_floats(Equal, a, b), same_object))
    }
}
