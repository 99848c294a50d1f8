//! The machine's instructions.

use super::values::Perform;
use crate::backend::flow::Signature;
use crate::syntax::Span;
use crate::target::{BitOperator, Comparison, Failure, Fault, FloatOperator, Line, Tag};

/// A word of the current record.
pub(super) type Register = u32;
/// An index into [`Code::ops`].
pub(super) type Address = u32;

/// Jumps and additions are most of what runs, so they are told apart by direct branches, which a
/// processor predicts better than the one indirect jump that the other ops share.
#[derive(Clone, Copy, Debug)]
#[repr(u8)]
pub(super) enum Instruction {
    /// Adds the step to the register, as the end of a loop that counts does, and jumps if the comparison
    /// then holds. A variant of its own for that would turn the direct branches into a table.
    If(Comparison, i16, Register, Operand, Address),
    /// The destination comes first.
    Add(Register, Register, Operand),
    Other(Op),
}

#[derive(Clone, Copy, Debug)]
pub(super) enum Operand {
    Register(Register),
    Small(i32),
}

impl From<Op> for Instruction {
    fn from(op: Op) -> Self {
        Self::Other(op)
    }
}

/// A destination comes first. Those that end in `Small` take a constant as their right operand.
#[derive(Clone, Copy, Debug)]
pub(super) enum Op {
    Copy(Register, Register),
    Constant(Register, i64),
    Subtract(Register, Register, Register),
    Multiply(Register, Register, Register),
    Divide(Register, Register, Register),
    Remainder(Register, Register, Register),
    MultiplySmall(Register, Register, i32),
    /// The divisor is positive, so it cannot fault.
    DivideSmall(Register, Register, i32),
    RemainderSmall(Register, Register, i32),
    /// By the power of two with this exponent.
    DivideShift(Register, Register, u32),
    RemainderShift(Register, Register, u32),
    Compare(Comparison, Register, Register, Register),
    /// Reads a word of the record that is reached by so many links, or of the main program's.
    Load {
        to: Register,
        hops: u32,
        index: u32,
    },
    LoadMain {
        to: Register,
        index: u32,
    },
    Store {
        from: Register,
        hops: u32,
        index: u32,
    },
    StoreMain {
        from: Register,
        index: u32,
    },
    /// The position of the record that is reached by so many links.
    Record {
        to: Register,
        hops: u32,
    },
    /// The callee's record starts at the register `record`, where its arguments already are.
    Call {
        result: Register,
        record: Register,
        entry: Address,
    },
    /// The routine's id is in the register before `record`. It must have this signature.
    CallPassed {
        result: Register,
        record: Register,
        signature: u32,
    },
    Return(Register),
    Tick,
    /// With an index into [`Code::lines`].
    Print(Register, u32),
    /// With an index into [`Code::tags`].
    Raise(Register, u32),
    /// With an index into [`Code::faults`].
    Fail(u32),
    Halt,
    Float(FloatOperator, Register, Register, Register),
    CompareFloats(Comparison, Register, Register, Register),
    Bits(BitOperator, Register, Register, Register),
    /// Of an object, at an index. Both are checked only against the heap's bounds.
    Element(Register, Register, Register),
    /// Likewise, where the index -1 is the length.
    Field(Register, Register, i32),
    /// The object, the index and the word.
    SetElement(Register, Register, Register),
    /// With an index into [`Code::performs`].
    Perform(Register, u32),
    /// As `Call`, where the closure is the first of so many values.
    Apply {
        result: Register,
        record: Register,
        values: u32,
    },
    /// Moves so many values from the record at `record` to the current one, and goes to the entry.
    TailCall {
        record: Register,
        values: u32,
        entry: Address,
    },
    TailApply {
        record: Register,
        values: u32,
    },
    /// With an index into [`Code::failures`].
    Fault(u32),
}

/// Where an exception that passes through a call is handled.
#[derive(Clone, Copy, Debug)]
pub(super) struct Handler {
    /// The address after the call.
    pub(super) resume: Address,
    pub(super) tag: Tag,
    pub(super) value: Register,
    pub(super) entry: Address,
}

#[derive(Clone, Debug, Default)]
pub(super) struct Code {
    pub(super) ops: Vec<Instruction>,
    /// The place of each op that can fault, in order of address.
    pub(super) places: Vec<(Address, Span)>,
    /// In order of [`Handler::resume`].
    pub(super) handlers: Vec<Handler>,
    /// The entry and the signature of each routine.
    pub(super) routines: Vec<(Address, Signature)>,
    /// For each routine, how many values it takes if it is a function, and otherwise 0.
    pub(super) functions: Vec<u32>,
    pub(super) performs: Vec<Perform>,
    pub(super) failures: Vec<Failure<Register>>,
    pub(super) signatures: Vec<Signature>,
    pub(super) lines: Vec<Line<()>>,
    pub(super) tags: Vec<Tag>,
    pub(super) faults: Vec<Fault>,
    /// The most registers that a routine uses, with the arguments of its calls.
    pub(super) widest: usize,
}

impl Code {
    /// The place of the op before `next`.
    pub(super) fn place(&self, next: usize) -> Span {
        self.places[self
            .places
            .partition_point(|&(address, _)| (address as usize) < next)
            - 1]
        .1
    }

    pub(super) fn handler(&self, resume: Address, tag: Tag) -> Option<&Handler> {
        let from = &self.handlers[self
            .handlers
            .partition_point(|handler| handler.resume < resume)..];
        from.iter()
            .take_while(|handler| handler.resume == resume)
            .find(|handler| handler.tag == tag)
    }
}
