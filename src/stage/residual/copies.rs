//! After `t := x`, reads `x` instead of the temporary `t`, until either changes or the block ends.

use rustc_hash::FxHashMap;

use super::graph::{Placed, for_each_operand, result_of, temporary_in};
use crate::target::{Instruction, Operand, Place, Rhs};

/// Counts the instructions of all blocks from 1, so that nothing need be cleared between them.
type Time = usize;

pub(super) struct Copies {
    now: Time,
    /// For each temporary, when it was last written, and what it was then a copy of.
    temporaries: Vec<(Time, Option<Operand>)>,
    /// When each other cell, or SBRS, last changed.
    others: FxHashMap<Operand, Time>,
}

impl Copies {
    pub(super) fn new(temporaries: usize) -> Self {
        Self {
            now: 0,
            temporaries: vec![(0, None); temporaries],
            others: FxHashMap::default(),
        }
    }

    fn changed(&self, operand: Operand) -> Time {
        match (operand, temporary_in(operand)) {
            (Operand::Constant(_), _) => 0,
            (_, Some(number)) => self.temporaries[number].0,
            (_, None) => self.others.get(&operand).copied().unwrap_or(0),
        }
    }

    pub(super) fn forward(&mut self, block: &mut [Placed]) {
        let start = self.now;
        for (instruction, _) in block {
            self.now += 1;
            for_each_operand(instruction, |operand| {
                if let Some(number) = temporary_in(*operand)
                    && let (copied, Some(source)) = self.temporaries[number]
                    && copied > start
                    && self.changed(source) < copied
                {
                    *operand = source;
                }
            });
            let written = match (result_of(instruction).copied(), &*instruction) {
                (Some(Place::Cell(cell)), _)
                | (_, &(Instruction::Alloc(cell) | Instruction::Dealloc(cell))) => {
                    Operand::Cell(cell)
                }
                (Some(Place::Sbrs), _) => Operand::Sbrs,
                _ => continue,
            };
            let source = match *instruction {
                Instruction::Assign(_, Rhs::Simple(source)) => Some(source),
                _ => None,
            };
            match temporary_in(written) {
                Some(number) => self.temporaries[number] = (self.now, source),
                None => _ = self.others.insert(written, self.now),
            }
        }
    }
}
