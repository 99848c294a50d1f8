//! The capabilities that are only an [`Operation`], for any monad of the library's that can perform one.

use std::sync::Arc;

use super::{Bits, Dynamic, Floats, Heap, HostCalls};
use crate::monad::{Comp, Value, map};
use crate::syntax::Span;
use crate::target::{
    BitOperator, Comparison, FloatFunction, FloatOperator, HostFunction, Operation,
};

/// Public only because it is in the bounds of public impls.
pub trait Performing: Dynamic {
    /// The operation's result, which is 0 if it has none.
    fn perform(
        operation: Operation,
        operands: impl AsRef<[Self::Value]> + Value,
        at: Span,
    ) -> impl Comp<Self, Self::Value>;
}

/// An operation that right code cannot make fault.
#[inline]
pub(super) fn unplaced<D: Performing, const COUNT: usize>(
    operation: Operation,
    operands: [D::Value; COUNT],
) -> impl Comp<D, D::Value> {
    D::perform(operation, operands, Span::default())
}

#[diagnostic::do_not_recommend]
impl<D: Performing> Floats for D {
    #[inline]
    fn float(operator: FloatOperator, left: D::Value, right: D::Value) -> impl Comp<D, D::Value> {
        unplaced(Operation::Float(operator), [left, right])
    }

    #[inline]
    fn float_function(function: FloatFunction, value: D::Value) -> impl Comp<D, D::Value> {
        unplaced(Operation::FloatFunction(function), [value])
    }

    #[inline]
    fn compare_floats(
        comparison: Comparison,
        left: D::Value,
        right: D::Value,
    ) -> impl Comp<D, D::Value> {
        unplaced(Operation::CompareFloats(comparison), [left, right])
    }
}

#[diagnostic::do_not_recommend]
impl<D: Performing> Bits for D {
    #[inline]
    fn bits(operator: BitOperator, left: D::Value, right: D::Value) -> impl Comp<D, D::Value> {
        unplaced(Operation::Bits(operator), [left, right])
    }
}

#[diagnostic::do_not_recommend]
impl<D: Performing> Heap for D {
    fn record(words: Vec<D::Value>, at: Span) -> impl Comp<D, D::Value> {
        D::perform(Operation::Record, words, at)
    }

    fn new_words(count: D::Value, word: D::Value, at: Span) -> impl Comp<D, D::Value> {
        D::perform(Operation::Words, [count, word], at)
    }

    fn new_bytes(count: D::Value, at: Span) -> impl Comp<D, D::Value> {
        D::perform(Operation::Bytes, [count], at)
    }

    fn text(bytes: Arc<[u8]>, at: Span) -> impl Comp<D, D::Value> {
        D::perform(Operation::Text(bytes), [], at)
    }

    #[inline]
    fn length(object: D::Value) -> impl Comp<D, D::Value> {
        unplaced(Operation::Length, [object])
    }

    #[inline]
    fn load(object: D::Value, index: D::Value) -> impl Comp<D, D::Value> {
        unplaced(Operation::Load, [object, index])
    }

    #[inline]
    fn store(object: D::Value, index: D::Value, word: D::Value) -> impl Comp<D, ()> {
        map(unplaced(Operation::Store, [object, index, word]), drop)
    }

    fn load_byte(object: D::Value, index: D::Value) -> impl Comp<D, D::Value> {
        unplaced(Operation::LoadByte, [object, index])
    }

    fn store_byte(object: D::Value, index: D::Value, byte: D::Value) -> impl Comp<D, ()> {
        map(unplaced(Operation::StoreByte, [object, index, byte]), drop)
    }
}

#[diagnostic::do_not_recommend]
impl<D: Performing> HostCalls for D {
    fn call_host(
        function: &'static HostFunction,
        arguments: Vec<D::Value>,
        at: Span,
    ) -> impl Comp<D, D::Value> {
        D::perform(Operation::Host(function), arguments, at)
    }
}
