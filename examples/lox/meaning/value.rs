//! A value is one word. A number is itself, and every other value is a NaN.
//!
//! The library's references are NaNs already, with 16 bits left free for a tag.

pub use metacomp::block::prelude::*;
pub use metacomp::stage::{Action, Function, ValueMachine as Machine, ValueStage, count_up};
pub use metacomp::target::{BitOperator::*, Cell, Comparison::*, Failure};

const REFERENCE: i64 = 0xFFFC << 48;

pub const NIL: i64 = -1;
pub const FALSE: i64 = -2;
pub const TRUE: i64 = -3;
/// What a global, a field or a method is before it is defined. No program sees it.
pub const ABSENT: i64 = -4;

pub const INSTANCE: i64 = 1;
/// The low byte of these two tags is an arity.
pub const CALLABLE: i64 = 0x100;
pub const METHOD: i64 = 0x200;
/// The other 15 bits of this tag are a hash, so most unequal strings differ in their tags.
pub const STRING: i64 = 0x8000;

pub fn tagged<D: Machine>(tag: i64, object: impl Action<D>) -> impl Action<D> {
    mdo! { r <- object; D::bits(Or, r, D::constant(tag << 32)) }
}

/// Whether `v` has this tag, but for its lowest `ignored` bits.
pub fn has_tag<D: Machine>(v: D::Value, tag: i64, ignored: i64) -> impl Action<D> {
    mdo! {
        top <- D::bits(ShiftRightSigned, v, D::constant(32 + ignored));
        is::<D>(top, (REFERENCE | tag << 32) >> (32 + ignored))
    }
}

/// The part of a tag that `mask` selects.
pub fn tag_of<D: Machine>(v: D::Value, mask: i64) -> impl Action<D> {
    mdo! { top <- D::bits(ShiftRightSigned, v, D::constant(32)); D::bits(And, top, D::constant(mask)) }
}

pub fn is<D: Machine>(v: D::Value, word: i64) -> impl Action<D> {
    D::compare(Equal, v, D::constant(word))
}

pub fn is_number<D: Machine>(v: D::Value) -> impl Action<D> {
    D::bits(Below, v, D::constant(REFERENCE))
}

pub fn is_string<D: Machine>(v: D::Value) -> impl Action<D> {
    has_tag::<D>(v, STRING, 15)
}

pub fn is_truthy<D: Machine>(v: D::Value) -> impl Action<D> {
    D::bits(Below, v, D::constant(FALSE))
}

pub fn boolean<D: Machine>(truth: impl Action<D>) -> impl Action<D> {
    D::branch(truth, D::known(TRUE), D::known(FALSE))
}

/// The hash of a string is the sum of the squares of its bytes, so `+` only adds two hashes.
pub fn string<D: Machine>(hash: impl Action<D>, bytes: impl Action<D>) -> impl Action<D> {
    mdo! {
        hash <- hash;
        hash <- D::bits(And, hash, D::constant(STRING - 1));
        hash <- D::bits(ShiftLeft, hash, D::constant(32));
        s <- tagged(STRING, bytes);
        D::bits(Or, s, hash)
    }
}

pub fn word<D: Machine>(object: D::Value, index: i64) -> impl Action<D> {
    D::load(object, D::constant(index))
}

pub fn set_word<D: Machine>(object: D::Value, index: i64, v: D::Value) -> impl Comp<D, ()> {
    D::store(object, D::constant(index), v)
}

/// A run-time error, unless `test` holds.
pub fn require<D: Machine>(test: impl Action<D>, error: &'static str, at: Span) -> impl Action<D> {
    D::branch(test, D::skip(), mdo! { fail::<D>(Failure::new(error, at)) })
}

pub fn undefined<D: Machine>(kind: &'static str, name: Symbol, at: Span) -> impl Action<D> {
    mdo! { fail::<D>(Failure::new(format!("Undefined {kind} '{name}'."), at)) }
}

pub fn fail<D: Machine>(failure: Failure<D::Value>) -> impl Action<D> {
    D::fault(failure.status(70))
}

/// The program's first cells hold two functions that all its sites share, a loop's counter, and the
/// length of a class's table.
pub const PRINT: Cell = global(0);
pub const ADD_FIELD: Cell = global(1);
pub const COUNTER: Cell = global(2);
pub const TABLE_LENGTH: Cell = global(3);

pub const fn global(offset: u32) -> Cell {
    Cell { level: 0, offset }
}
