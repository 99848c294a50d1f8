//! Array: any number of values of one type, which can be changed.

use super::prelude::*;
use crate::stage::{Bits, Faults, Heap};
use crate::target::{BitOperator, Failure};

/// Arrays, of the type [`Type::array`]. A negative size or an index out of bounds is a fault, once all
/// the operands have been evaluated.
#[derive(Clone, Debug)]
pub enum Array<L> {
    /// `array(n, e)`: a new array of `n` copies of the value of `e`.
    Make(Term<L>, Term<L>),
    /// `length(a)`
    Length(Term<L>),
    /// `a[i]`, from 0.
    Get(Term<L>, Term<L>),
    /// `a[i] := e`
    Set(Term<L>, Term<L>, Term<L>),
}

impl Type {
    /// The type of an [`Array`].
    pub fn array(element: Self) -> Self {
        Self::own("array", [element], None)
    }
}

impl<L: Language> Typed for Array<L> {
    fn check(&self, checker: &mut Checker, _: Span) -> Checked {
        match self {
            Self::Make(size, element) => {
                checker.expect(size, Type::Integer)?;
                checker.check(element).map(Type::array)
            }
            Self::Length(array) => element_of(array, checker).and(Ok(Type::Integer)),
            Self::Get(array, index) => {
                let element = element_of(array, checker)?;
                checker.expect(index, Type::Integer).and(Ok(element))
            }
            Self::Set(array, index, value) => {
                let element = element_of(array, checker)?;
                checker.expect(index, Type::Integer)?;
                checker.expect(value, element).and(Ok(Type::Command))
            }
        }
    }
}

fn element_of<L: Language>(array: &Term<L>, checker: &mut Checker) -> Checked {
    Ok(checker.parts(array, "array", "an array")?.remove(0))
}

impl<S, D, L> Equations<S> for Array<L>
where
    S: Stage<Dynamic = D>,
    D: Arithmetic + Branching + Bits + Heap + Faults,
    L: Semantics<S>,
{
    fn meaning(self, at: Span) -> impl Meta<S> {
        mdo! {
            match self {
                Self::Make(size, element) => {
                    size <- meaning(size);
                    element <- meaning(element);
                    dynamic { n <- size; v <- element; check_size::<D>(n, at); D::new_words(n, v, at) }
                }
                Self::Length(array) => {
                    array <- meaning(array);
                    dynamic { a <- array; D::length(a) }
                }
                Self::Get(array, index) => {
                    array <- meaning(array);
                    index <- meaning(index);
                    dynamic { a <- array; i <- index; check_index::<D>(a, i, at); D::load(a, i) }
                }
                Self::Set(array, index, value) => {
                    array <- meaning(array);
                    index <- meaning(index);
                    value <- meaning(value);
                    dynamic { a <- array; i <- index; v <- value; check_index::<D>(a, i, at); D::store(a, i, v); D::skip() }
                }
            }
        }
    }
}

fn check_size<D: Arithmetic + Branching + Faults>(n: D::Value, at: Span) -> impl Comp<D, D::Value> {
    let is_negative = D::compare(Comparison::Less, n.clone(), D::constant(0));
    let fault = mdo! { D::fault(Failure::new("an array cannot have the size {}", at).with([n])) };
    D::branch(is_negative, fault, D::skip())
}

pub(super) fn check_index<D: Branching + Bits + Heap + Faults>(
    object: D::Value,
    i: D::Value,
    at: Span,
) -> impl Comp<D, D::Value> {
    const MESSAGE: &str = "the index {} is out of bounds: the length is {}";
    mdo! {
        n <- D::length(object);
        let is_within = D::bits(BitOperator::Below, i, n);
        D::branch(is_within, D::skip(), mdo! { D::fault(Failure::new(MESSAGE, at).with([i, n])) })
    }
}
