//! What each [`Operation`] does. Every mode but C comes here, at least for what is rare.

use super::heap::{Kind, Roots, Tracer};
use super::{Fault, FaultKind, Host, HostCall, Operation};
use crate::syntax::Span;

impl Host {
    /// The result of `operation`, which is 0 if it has none. An access is checked against its object's
    /// bounds. The operands need not be among the `roots`.
    #[inline]
    pub(crate) fn perform(
        &mut self,
        operation: &Operation,
        operands: &[i64],
        at: Span,
        roots: Roots<'_>,
    ) -> Result<i64, Fault> {
        let heap = &mut self.heap;
        let result = match (operation, operands) {
            (Operation::Length, &[object]) => heap.length(object),
            (Operation::Load, &[object, index]) => heap.load(object, Kind::Words, index),
            (Operation::LoadByte, &[object, index]) => heap.load(object, Kind::Bytes, index),
            (&Operation::Captured(index), &[closure]) => {
                heap.load(closure, Kind::Words, i64::from(index) + 1)
            }
            (Operation::Store, &[object, index, word]) => {
                heap.store(object, Kind::Words, index, word)
            }
            (Operation::StoreByte, &[object, index, byte]) => {
                heap.store(object, Kind::Bytes, index, byte)
            }
            (&Operation::Tie(index), &[closure, word]) => {
                heap.store(closure, Kind::Words, i64::from(index) + 1, word)
            }
            _ => match operation.calculate(operands) {
                Some(result) => Ok(result),
                None => return self.perform_collecting(operation, operands, at, roots),
            },
        };
        result.map_err(|kind| placed(kind, at))
    }

    /// The same, for an operation that [may collect](Operation::may_collect).
    pub(crate) fn perform_collecting(
        &mut self,
        operation: &Operation,
        operands: &[i64],
        at: Span,
        others: Roots<'_>,
    ) -> Result<i64, Fault> {
        let roots = &mut |tracer: &mut Tracer<'_>| {
            tracer.trace_all(operands.iter().copied());
            others(tracer);
        };
        let heap = &mut self.heap;
        let result = match (operation, operands) {
            (Operation::Record, words) => heap.record(None, words, roots),
            (Operation::Closure(label), words) => heap.record(Some(label.0.into()), words, roots),
            (Operation::Words, &[count, word]) => heap.filled(Kind::Words, count, word, roots),
            (Operation::Bytes, &[count]) => heap.filled(Kind::Bytes, count, 0, roots),
            (Operation::Text(text), []) => heap.text(text, roots),
            (Operation::Host(function), arguments) if arguments.len() == function.arity() => {
                HostCall::make(function, arguments, self, roots)
            }
            _ => return Err(operation.misused(operands.len(), at)),
        };
        result.map_err(|kind| placed(kind, at))
    }
}

/// As for a line that cannot be printed, a failure of the output has no place.
#[cold]
fn placed(kind: FaultKind, at: Span) -> Fault {
    if at.range().is_empty() || matches!(kind, FaultKind::Output(_)) {
        kind.into()
    } else {
        kind.at(at)
    }
}
