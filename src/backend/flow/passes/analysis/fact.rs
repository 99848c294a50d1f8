//! What the analysis can know of a value, and what one instruction tells it.

use rustc_hash::FxHashSet;
use smallvec::SmallVec;

use crate::backend::flow::RoutineId;
use crate::backend::flow::passes::graph::{Atom, Called, Instruction, Node, Op, Variable};
use crate::target::Operation;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Fact {
    /// It never gets a value.
    Never,
    Constant(i64),
    Closure(RoutineId),
    /// An object of this length.
    Object(i64),
    Anything,
}

/// How many of its first operands its outcome depends on.
pub(super) fn deciding_operands(instruction: &Instruction) -> usize {
    match &instruction.op {
        Op::Call(Called::Closure, _) | Op::Tie(None, _) => 1,
        Op::Perform(Operation::Words | Operation::Bytes) => 1,
        Op::Captured(Some(_), _) => 0,
        op if op.is_repeatable() => instruction.operands.len(),
        _ => 0,
    }
}

/// The result of arithmetic or of an operation, from the facts about its deciding operands.
pub(super) fn outcome(instruction: &Instruction, facts: &[Fact]) -> Fact {
    match (&instruction.op, facts) {
        _ if facts.contains(&Fact::Never) => Fact::Never,
        (Op::Perform(Operation::Record), _) => Fact::Object(instruction.operands.len() as i64),
        (Op::Perform(Operation::Text(text)), _) => Fact::Object(text.len() as i64),
        (Op::Perform(Operation::Words | Operation::Bytes), &[Fact::Constant(count)]) => {
            Fact::Object(count)
        }
        (Op::Perform(Operation::Length), &[Fact::Object(length)]) => Fact::Constant(length),
        (op, _) => {
            let numbers = facts.iter().map(|fact| match *fact {
                Fact::Constant(number) => Some(number),
                _ => None,
            });
            let numbers: Option<SmallVec<[i64; 2]>> = numbers.collect();
            let result = numbers.and_then(|numbers| op.calculate(&numbers));
            result.map_or(Fact::Anything, Fact::Constant)
        }
    }
}

/// The captured values, by closure and index, that are sure to be tied, so that nothing reads them as they are.
pub(super) fn placeholders(node: &Node) -> FxHashSet<(Variable, u32)> {
    let (mut made, mut tied) = (FxHashSet::default(), FxHashSet::default());
    for instruction in &node.code {
        match (&instruction.op, instruction.operands.first()) {
            (Op::Close(_), _) => _ = made.insert(instruction.result),
            (&Op::Tie(_, index), Some(&Atom::Variable(closure))) if made.contains(&closure) => {
                tied.insert((closure, index));
            }
            // It may raise an exception.
            (Op::Call(..), _) => made = FxHashSet::default(),
            _ => {}
        }
    }
    tied
}
