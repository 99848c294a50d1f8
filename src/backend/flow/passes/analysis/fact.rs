//! What the analysis can know of a value, and what one instruction tells it.

use rustc_hash::FxHashSet;

use crate::backend::flow::RoutineId;
use crate::backend::flow::passes::graph::{Atom, Called, Instruction, Node, Op, Variable};
use crate::backend::flow::passes::words::Words;
use crate::target::{BitOperator, Operation};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(in super::super) struct Fact {
    pub(in super::super) words: Words,
    pub(super) shape: Shape,
}

/// What a value is if it is a reference, with whatever tag.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Shape {
    NoReference,
    Closure(u32),
    /// An object of this length.
    Object(u32),
    Unknown,
}

impl Fact {
    /// It never gets a value.
    pub(super) const NEVER: Self = Self {
        words: Words::NONE,
        shape: Shape::NoReference,
    };
    pub(super) const ANYTHING: Self = Self {
        words: Words::ALL,
        shape: Shape::Unknown,
    };

    pub(super) fn new(words: Words, shape: Shape) -> Self {
        let shape = if words.has_references() {
            shape
        } else {
            Shape::NoReference
        };
        Self { words, shape }
    }

    pub(super) fn closure(function: RoutineId) -> Self {
        Self::new(Words::ANY_REFERENCE, Shape::Closure(function as u32))
    }

    pub(super) fn among(self, words: Option<Words>) -> Self {
        words.map_or(self, |words| Self::new(self.words.both(words), self.shape))
    }

    /// The function of which it is sure to be a closure.
    pub(in super::super) fn function(self) -> Option<RoutineId> {
        match self.shape {
            Shape::Closure(id) if self.words.has_only_references() => Some(id as RoutineId),
            _ => None,
        }
    }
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

/// Whether a closure among its operands can get, by this instruction, where it is no longer followed.
pub(super) fn loses_operands(instruction: &Instruction) -> bool {
    match (&instruction.op, &instruction.operands[..]) {
        (Op::Copy | Op::Write(_) | Op::Close(_) | Op::Captured(..) | Op::Tie(..), _) => false,
        (Op::Call(..) | Op::Compare(_) | Op::Perform(Operation::Bits(BitOperator::Below)), _) => {
            false
        }
        (
            Op::Perform(Operation::Bits(BitOperator::ShiftRight | BitOperator::ShiftRightSigned)),
            [_, Atom::Constant(32..64)],
        ) => false,
        _ => instruction.tagged().is_none(),
    }
}

/// The result of arithmetic or of an operation, from the facts about its deciding operands.
pub(super) fn outcome(instruction: &Instruction, [left, right]: [Fact; 2]) -> Fact {
    if left.words.is_empty() || right.words.is_empty() {
        return Fact::NEVER;
    }
    let (op, only) = (&instruction.op, left.words.range.only());
    let number = match (only, right.words.range.only(), left.shape) {
        (Some(left), Some(right), _) => op.calculate(&[left, right]),
        (Some(only), None, _) if instruction.operands.len() == 1 => op.calculate(&[only]),
        (.., Shape::Object(length)) if *op == Op::Perform(Operation::Length) => {
            left.words.has_only_references().then_some(length.into())
        }
        _ => None,
    };
    let object = |length: Option<u32>| length.map_or(Shape::Unknown, Shape::Object);
    let shape = match op {
        Op::Perform(Operation::Record) => object(instruction.operands.len().try_into().ok()),
        Op::Perform(Operation::Text(text)) => object(text.len().try_into().ok()),
        Op::Perform(Operation::Words | Operation::Bytes) => {
            object(only.and_then(|it| it.try_into().ok()))
        }
        _ if instruction.tagged().is_some() => left.shape,
        _ => Shape::Unknown,
    };
    let words = number.map_or_else(|| Words::result(op, left.words, right.words), Words::just);
    Fact::new(words, shape)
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
