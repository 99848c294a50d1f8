//! The operations that the dispatch loop leaves to a call: those that allocate, and the rare ones.

use std::cell::Cell;

use smallvec::SmallVec;

use super::code::Register;
use crate::syntax::Span;
use crate::target::heap::Tracer;
use crate::target::{Fault, Host, Operation};

/// An operation whose operands are in the registers from `first` on, after all others that are in use.
#[derive(Clone, Debug)]
pub(super) struct Perform {
    pub(super) operation: Operation,
    pub(super) first: Register,
    pub(super) count: usize,
    pub(super) at: Span,
}

impl Perform {
    /// Its result, in the record that starts at `base`. Every word of every record is a root.
    #[inline(never)]
    pub(super) fn run(
        &self,
        words: &[Cell<i64>],
        base: usize,
        host: &mut Host,
    ) -> Result<i64, Fault> {
        let (records, rest) = words.split_at(base + self.first as usize);
        let operands: SmallVec<[i64; 8]> = rest[..self.count].iter().map(Cell::get).collect();
        let roots = &mut |tracer: &mut Tracer<'_>| tracer.trace_all(records.iter().map(Cell::get));
        host.perform(&self.operation, &operands, self.at, roots)
    }
}
