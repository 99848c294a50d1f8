//! The machine's instructions.

use super::record::Register;
use super::runs::Run;
use crate::target::{BitOperator, Comparison, FloatFunction, FloatOperator, Operator};

/// Every op has the same fields, so that a [`Run`] can read them without looking at the op.
#[derive(Clone, Copy, Debug)]
#[repr(align(32))]
pub(super) struct Instruction {
    pub(super) op: Op,
    /// What is executed when control comes here.
    pub(super) run: Run,
    /// The answer of its test on which it jumps.
    pub(super) when: bool,
    pub(super) to: Register,
    pub(super) from: [Register; 3],
    /// An address, or an index into one of the tables of the [`Code`](super::code::Code).
    pub(super) target: u32,
    pub(super) number: i64,
    pub(super) extra: i64,
}

impl Instruction {
    /// The registers that are not given are 0, which any op may read.
    pub(super) fn new(op: Op, to: Register, from: &[Register]) -> Self {
        Self {
            op,
            run: 0,
            when: true,
            to,
            from: [0, 1, 2].map(|place| from.get(place).copied().unwrap_or(0)),
            target: 0,
            number: 0,
            extra: 0,
        }
    }

    pub(super) fn target(self, target: u32) -> Self {
        Self { target, ..self }
    }

    pub(super) fn number(self, number: i64) -> Self {
        Self { number, ..self }
    }

    pub(super) fn extra(self, extra: i64) -> Self {
        Self { extra, ..self }
    }
}

/// Here `a`, `b` and `c` are the registers in [`Instruction::from`]. The right operand of an op whose name ends
/// in `By` is `number`. An access to the heap is checked only against the heap's bounds.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) enum Op {
    Move,
    Constant,
    /// The word at the position `target` of the main program's record.
    LoadMain,
    StoreMain,
    /// The same of the record that `number` links lead to.
    LoadOuter,
    StoreOuter,
    /// Where that record starts.
    Link,

    Integer(Operator),
    IntegerBy(Operator),
    /// By the power of two whose exponent is `number`.
    DivideByShift,
    RemainderByShift,
    Compare(Comparison),
    Float(FloatOperator),
    FloatBy(FloatOperator),
    OfFloat(FloatFunction),
    CompareFloats(Comparison),
    Bits(BitOperator),
    BitsBy(BitOperator),

    /// The word of `a` at the index `number`, where -1 is the length.
    Field,
    /// The word of `a` at the index `b`.
    Element,
    Byte,
    /// These three store `c`.
    SetField,
    SetElement,
    SetByte,
    /// A new object that holds `a`. If it cannot be had at once, this op and the next three are a `Perform`.
    Single,
    Pair,
    /// Of `number` words, the first of which are `a`, `b` and `c`. The next instructions set any others.
    Record,
    /// Of `a` copies of `b`.
    Words,

    Jump,
    /// Whether `a - number` is below `extra`, unsigned. Every comparison with a constant is this, and so is a
    /// test of the top bits. It ignores `when`, since the opposite of a range is a range.
    IfWithin,
    /// These two ignore `when` too.
    IfLess,
    IfNotLess,
    IfEqual,
    IfBelow,
    /// Whether `b` is below the length of `a`, which it leaves in `to`.
    IfInside,
    IfFloats(Comparison),
    /// Whether `a` is from `number` to `extra`, as floats.
    IfFloatWithin,

    /// The callee's record starts at the position `number`, and takes `extra` from the room for calls. Its first
    /// values are `a`, `b` and `c`; the others and the link are in place.
    Call,
    /// The same for the closure `a`, which must take `target` values.
    Apply,
    /// The same for the routine whose id is in the callee's first scratch register. `target` names its signature.
    CallPassed,
    /// The callee has this record. Of its `extra` values, those after `c` are where a `Call` would leave them.
    TailCall,
    TailApply,
    Return,
    /// Checks that there is room for `extra` calls.
    Nest,
    Tick,

    // The dispatch loop stops at each of these.
    Perform,
    Print,
    Raise,
    Fail,
    Fault,
    Halt,
}

impl Op {
    /// Whether its `target` is an address in its own routine.
    pub(super) fn is_jump(self) -> bool {
        use Op::*;
        matches!(
            self,
            Jump | IfWithin
                | IfLess
                | IfNotLess
                | IfEqual
                | IfBelow
                | IfInside
                | IfFloats(_)
                | IfFloatWithin
        )
    }
}
