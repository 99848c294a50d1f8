//! Equations for telling values apart at run time, which a dynamically typed language needs.

use super::{Action, Arithmetic, Bits};
use crate::prelude::*;
use crate::target::heap::REFERENCE;
use crate::target::{BitOperator, Comparison};

/// Tags, in the 16 bits that a [reference](super::Heap) leaves free. Any monad with [`Bits`] has them.
///
/// A float needs none, since every reference is a NaN that arithmetic does not make. So are the integers from
/// -2^32 to -1, which can stand for constants such as `nil`: they are not floats, and have no tag.
///
/// Every operation on a reference ignores its tag. So a tagged object is loaded from as it is, and a tagged
/// closure is passed as it is to [`apply`](super::Functions::apply).
///
/// ```
/// use metacomp::block::prelude::*;
/// use metacomp::stage::{Action, Tags, ValueMachine};
///
/// const PAIR: i64 = 1;
/// const NIL: i64 = -1;
///
/// fn cons<D: ValueMachine>(head: D::Value, tail: D::Value, at: Span) -> impl Action<D> {
///     D::tagged(PAIR, D::record(vec![head, tail], at))
/// }
///
/// fn head_or_nil<D: ValueMachine>(v: D::Value) -> impl Action<D> {
///     D::branch(D::has_tag(v.clone(), PAIR), D::word(v, 0), D::known(NIL))
/// }
/// ```
pub trait Tags: Bits + Arithmetic {
    /// The reference that `object` gives, with the lowest 16 bits of `tag` added to those of its tag.
    fn tagged(tag: i64, object: impl Action<Self>) -> impl Action<Self> {
        mdo! { r <- object; Self::bits(BitOperator::Or, r, Self::constant((tag & 0xFFFF) << 32)) }
    }

    /// The bits of a reference's tag that `mask` selects.
    fn tag_bits(reference: Self::Value, mask: i64) -> impl Action<Self> {
        mdo! {
            top <- Self::bits(BitOperator::ShiftRightSigned, reference, Self::constant(32));
            Self::bits(BitOperator::And, top, Self::constant(mask & 0xFFFF))
        }
    }

    /// Whether the value is a reference with this tag.
    fn has_tag(value: Self::Value, tag: i64) -> impl Action<Self> {
        Self::has_tag_above(value, tag, 0)
    }

    /// The same, but for the tag's lowest `ignored` bits, of which there can be 16.
    fn has_tag_above(value: Self::Value, tag: i64, ignored: u8) -> impl Action<Self> {
        let shift = 32 + i64::from(ignored.min(16));
        mdo! {
            top <- Self::bits(BitOperator::ShiftRightSigned, value, Self::constant(shift));
            Self::is(top, (REFERENCE | (tag & 0xFFFF) << 32) >> shift)
        }
    }

    /// Whether the value can be the result of arithmetic on floats.
    fn is_float(value: Self::Value) -> impl Action<Self> {
        Self::bits(BitOperator::Below, value, Self::constant(REFERENCE))
    }

    /// Whether the value is this word.
    fn is(value: Self::Value, word: i64) -> impl Action<Self> {
        Self::compare(Comparison::Equal, value, Self::constant(word))
    }
}

impl<D: Bits + Arithmetic> Tags for D {}
