//! The results that need not be computed or loaded again, because a dominating instruction has them.

use super::Changes;
use super::memory::{BYTES, CELLS, Memory, Regions, STEADY_CELLS, changed_by, region_of};
use crate::backend::flow::passes::dominators::Scoped;
use crate::backend::flow::passes::graph::{Atom, Instruction, Op, Variable};
use crate::target::Operation;

/// An operation, its operands, and the state that it reads.
type Key = (Op, [Option<Atom>; 2], u32);

pub(super) struct Available<'a> {
    results: Scoped<Key, Atom>,
    changes: &'a Changes,
    /// For each reference that was given a tag, what it was before. Both name the same object.
    untagged: Vec<Option<Variable>>,
    pub(super) memory: Memory,
    states: u32,
}

impl<'a> Available<'a> {
    pub(super) fn new(changes: &'a Changes, variables: usize) -> Self {
        Self {
            results: Scoped::new(),
            changes,
            untagged: vec![None; variables],
            memory: Memory::default(),
            states: 0,
        }
    }

    /// Enters a node, with the memory of one way into it and the regions that may differ on others.
    pub(super) fn enter(&mut self, depth: usize, memory: Memory, differing: Regions) {
        self.results.enter(depth);
        self.memory = memory;
        if differing != 0 {
            self.states += 1;
            self.memory.merge(differing, self.states);
        }
    }

    fn object(&self, atom: Atom) -> Atom {
        let untagged = atom.variable().and_then(|it| self.untagged[it]);
        untagged.map_or(atom, Atom::Variable)
    }

    fn key(&self, op: &Op, operands: &[Atom]) -> Option<Key> {
        let mut atoms = [0, 1].map(|place| operands.get(place).copied());
        let (op, region) = match *op {
            Op::Fitting(operator) => (Op::Checked(operator), None),
            Op::Captured(_, index) => (Op::Captured(None, index), None),
            Op::Read(cell) if self.changes.is_steady(cell) => (op.clone(), Some(STEADY_CELLS)),
            Op::Read(_) => (op.clone(), Some(CELLS)),
            Op::Perform(Operation::Load) => (op.clone(), Some(region_of(operands[1]))),
            Op::Perform(Operation::LoadByte) => (op.clone(), Some(BYTES)),
            _ if op.is_repeatable() => (op.clone(), None),
            _ => return None,
        };
        if let Op::Captured(..)
        | Op::Perform(Operation::Load | Operation::LoadByte | Operation::Length) = op
        {
            atoms[0] = Some(self.object(operands[0]));
        }
        Some((op, atoms, region.map_or(0, |it| self.memory.0[it])))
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
        if let regions @ 1.. = changed_by(instruction) {
            self.states += 1;
            self.memory.rename(regions, self.states);
        }
        if let Some(object) = instruction.tagged() {
            self.untagged[instruction.result] = self.object(object).variable();
        }
        match instruction.op {
            Op::Write(cell) => self.set(&Op::Read(cell), &[], operands[0]),
            Op::Close(function) => {
                for (index, &atom) in (0..).zip(operands) {
                    if !self.changes.may_tie(function, index) {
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
            Op::Perform(Operation::Store) => self.set(LOAD, &operands[..2], operands[2]),
            ref op => self.set(op, operands, result),
        }
    }
}
