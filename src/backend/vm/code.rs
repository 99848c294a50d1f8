//! An assembled program: its instructions, and tables of what does not fit in them.

use smallvec::SmallVec;

use super::op::Instruction;
use super::record::Position;
use crate::backend::flow::Signature;
use crate::syntax::Span;
use crate::target::{Failure, Fault, Line, Operation, Tag};

/// An index into [`Code::instructions`].
pub(super) type Address = u32;

/// Where a value is found.
#[derive(Clone, Copy, Debug)]
pub(super) enum Source {
    Constant(i64),
    Main(Position),
    /// In the record that so many links lead to.
    Outer(u32, Position),
    /// Where that record starts.
    Link(u32),
}

/// An operation that the dispatch loop leaves to the host: a rare one, or an allocation that may collect.
#[derive(Clone, Debug)]
pub(super) struct Perform {
    pub(super) operation: Operation,
    pub(super) operands: SmallVec<[Source; 2]>,
    /// Where the routine's record ends. Every word before that is a root.
    pub(super) width: Position,
    pub(super) at: Span,
}

/// Where an exception that passes through a call is handled.
#[derive(Clone, Copy, Debug)]
pub(super) struct Handler {
    pub(super) call: Address,
    pub(super) tag: Tag,
    pub(super) value: Position,
    pub(super) entry: Address,
}

/// Where a routine starts.
#[derive(Clone, Copy, Debug)]
pub(super) struct Entry {
    pub(super) address: Address,
    /// How many values it takes if it is a function, and otherwise 0.
    pub(super) values: u32,
    pub(super) signature: Signature,
}

#[derive(Clone, Debug, Default)]
pub(super) struct Code {
    pub(super) instructions: Vec<Instruction>,
    /// The place of each instruction that has one, in order of address.
    pub(super) places: Vec<(Address, Span)>,
    /// In order of [`Handler::call`].
    pub(super) handlers: Vec<Handler>,
    pub(super) routines: Vec<Entry>,
    pub(super) performs: Vec<Perform>,
    pub(super) failures: Vec<Failure<Source>>,
    pub(super) signatures: Vec<Signature>,
    pub(super) lines: Vec<Line<()>>,
    pub(super) tags: Vec<Tag>,
    pub(super) faults: Vec<Fault>,
    /// The most words that a routine uses, with the arguments of its calls.
    pub(super) widest: usize,
}

impl Code {
    pub(super) fn place(&self, address: Address) -> Span {
        self.places[self.places.partition_point(|&(it, _)| it < address)].1
    }

    pub(super) fn handler(&self, call: Address, tag: Tag) -> Option<&Handler> {
        let first = self.handlers.partition_point(|it| it.call < call);
        self.handlers[first..]
            .iter()
            .take_while(|handler| handler.call == call)
            .find(|handler| handler.tag == tag)
    }
}
