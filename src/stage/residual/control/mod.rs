//! First-class continuations, as closures, exceptions and tail calls.

use super::Residualizer;
use super::operations::build;
use crate::prelude::*;
use crate::stage::{Branching, Continuations, Functions};
use crate::syntax::Span;
use crate::target::{Cell, Operand};

/// A cell that no record has. Until [`lower`] runs, an operation is a call of such a mark.
const fn mark(offset: u32) -> Operand {
    Operand::Cell(Cell {
        level: u32::MAX,
        offset,
    })
}

const DELIMIT: Operand = mark(0);
/// It returns the continuation, and later each value that it is resumed with.
const CAPTURE: Operand = mark(1);
/// Just after a capture: whether it has returned the continuation.
const IS_FRESH: Operand = mark(2);
const RESUME: Operand = mark(3);

impl Continuations for Residualizer {
    fn delimit(closure: Operand, at: Span) -> impl Comp<Self, Operand> {
        marked(Self::apply(DELIMIT, vec![closure], at))
    }

    fn capture<C: Comp<Self, Operand>>(
        body: impl FnOnce(Operand) -> C + Value,
        at: Span,
    ) -> impl Comp<Self, Operand> {
        mdo! {
            word <- marked(Self::apply(CAPTURE, Vec::new(), at));
            Self::branch(pure(IS_FRESH), bind(pure(word), body), pure(word))
        }
    }

    fn resume(continuation: Operand, value: Operand, at: Span) -> impl Comp<Self, Operand> {
        marked(Self::tail_apply(RESUME, vec![continuation, value], at))
    }
}

fn marked(call: impl Comp<Residualizer, Operand>) -> impl Comp<Residualizer, Operand> {
    bind(build(|builder| builder.graph.has_marks = true), |()| call)
}
