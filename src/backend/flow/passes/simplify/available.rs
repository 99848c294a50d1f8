//! The results that need not be computed or loaded again, because a dominating instruction has them.

use super::Tied;
use crate::backend::flow::passes::dominators::Scoped;
use crate::backend::flow::passes::graph::{Atom, Instruction, Op};
use crate::target::Operation;

/// Names for the states of the heap and of the cells. Whatever may change one gives it a new name.
#[derive(Clone, Copy, Default)]
pub(super) struct Memory {
    heap: usize,
    cells: usize,
}

/// An operation, its operands, and the state that it reads.
type Key = (Op, [Option<Atom>; 2], usize);

pub(super) struct Available<'a> {
    results: Scoped<Key, Atom>,
    tied: &'a Tied,
    pub(super) memory: Memory,
    states: usize,
}

impl<'a> Available<'a> {
    pub(super) fn new(tied: &'a Tied) -> Self {
        Self {
            results: Scoped::new(),
            tied,
            memory: Memory::default(),
            states: 0,
        }
    }

    /// Enters a node, with the memory that its predecessor left if it has only one.
    pub(super) fn enter(&mut self, depth: usize, memory: Option<Memory>) {
        self.results.enter(depth);
        match memory {
            Some(memory) => self.memory = memory,
            None => self.forget_memory(),
        }
    }

    fn forget_heap(&mut self) {
        self.states += 1;
        self.memory.heap = self.states;
    }

    fn forget_memory(&mut self) {
        self.forget_heap();
        self.memory.cells = self.states;
    }

    fn key(&self, op: &Op, operands: &[Atom]) -> Option<Key> {
        let (op, state) = match *op {
            Op::Fitting(operator) => (Op::Checked(operator), 0),
            Op::Captured(_, index) => (Op::Captured(None, index), 0),
            Op::Read(_) => (op.clone(), self.memory.cells),
            Op::Perform(Operation::Load | Operation::LoadByte) => (op.clone(), self.memory.heap),
            _ if op.is_repeatable() => (op.clone(), 0),
            _ => return None,
        };
        Some((op, [0, 1].map(|place| operands.get(place).copied()), state))
    }

    pub(super) fn find(&self, instruction: &Instruction) -> Option<Atom> {
        self.results
            .get(&self.key(&instruction.op, &instruction.operands)?)
    }

    fn set(&mut self, op: &Op, operands: &[Atom], result: Atom) {
        if let Some(key) = self.key(op, operands) {
            self.results.set(key, result);
        }
    }

    /// Notes what an instruction gives, and what it changes.
    pub(super) fn note(&mut self, instruction: &Instruction) {
        const LOAD: &Op = &Op::Perform(Operation::Load);
        const LENGTH: &Op = &Op::Perform(Operation::Length);
        let (result, operands) = (
            Atom::Variable(instruction.result),
            &instruction.operands[..],
        );
        match instruction.op {
            Op::Write(cell) => self.set(&Op::Read(cell), &[], operands[0]),
            Op::Close(function) => {
                for (index, &atom) in (0..).zip(operands) {
                    let is_tied = |of| self.tied.contains(&(of, index));
                    if !is_tied(Some(function)) && !is_tied(None) {
                        self.set(&Op::Captured(None, index), &[result], atom);
                    }
                }
            }
            Op::Tie(_, index) => self.set(&Op::Captured(None, index), &operands[..1], operands[1]),
            Op::Perform(Operation::Record) => {
                self.set(LENGTH, &[result], Atom::Constant(operands.len() as i64));
                for (index, &atom) in (0..).zip(operands) {
                    self.set(LOAD, &[result, Atom::Constant(index)], atom);
                }
            }
            Op::Perform(Operation::Words | Operation::Bytes) => {
                self.set(LENGTH, &[result], operands[0]);
            }
            Op::Perform(Operation::Store) => {
                self.forget_heap();
                self.set(LOAD, &operands[..2], operands[2]);
            }
            Op::Perform(ref operation) if !operation.is_only_a_result() => self.forget_heap(),
            Op::Call(..) => self.forget_memory(),
            ref op => self.set(op, operands, result),
        }
    }
}
