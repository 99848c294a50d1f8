//! A value is one word. A number is itself, and every other value is a NaN.
//!
//! The library's references are NaNs already, with 16 bits left free for a tag.

pub use std::rc::Rc;

pub use metacomp::block::prelude::*;
pub use metacomp::stage::{Action, Function, Tags, ValueMachine as Machine, ValueStage, count_up};
pub use metacomp::target::{BitOperator::*, Cell, Comparison::*, Failure};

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
pub const HASH: i64 = STRING - 1;

pub fn is_string<D: Machine>(v: D::Value) -> impl Action<D> {
    D::has_tag_above(v, STRING, 15)
}

pub fn is_callable<D: Machine>(v: D::Value) -> impl Action<D> {
    D::has_tag_above(v, CALLABLE, 8)
}

pub fn callable<D: Machine>(code: Function<D>, words: Vec<D::Value>, at: Span) -> impl Action<D> {
    let tag = CALLABLE + i64::from(code.arity());
    D::tagged(tag, D::closure(code, words, at))
}

pub fn is_truthy<D: Machine>(v: D::Value) -> impl Action<D> {
    D::bits(Below, v, D::constant(FALSE))
}

/// The hash of a string is the sum of the squares of its bytes, so `+` only adds two hashes.
pub fn string<D: Machine>(hash: impl Action<D>, bytes: impl Action<D>) -> impl Action<D> {
    mdo! {
        h <- hash; h <- D::bits(And, h, D::constant(HASH)); h <- D::bits(ShiftLeft, h, D::constant(32));
        s <- D::tagged(STRING, bytes);
        D::bits(Or, s, h)
    }
}

/// The exit status after a run-time error.
pub const ERROR: u8 = 70;
pub const NOWHERE: Span = Span::NOWHERE;

/// A run-time error, unless `test` holds.
pub fn require<D: Machine>(test: impl Action<D>, error: &'static str, at: Span) -> impl Action<D> {
    mdo! { D::branch(test, D::skip(), mdo! { D::fault(Failure::new(error, at).status(ERROR)) }) }
}

pub fn undefined<D: Machine>(kind: &'static str, name: Symbol, at: Span) -> impl Action<D> {
    mdo! { D::fault(Failure::new(format!("Undefined {kind} '{name}'."), at).status(ERROR)) }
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
