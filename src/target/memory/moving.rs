//! Taking a function's record out of the store, and copying it back.

use super::{Memory, Record, Slot};

/// The cells of a function's record, and what it holds.
pub(crate) struct MovedRecord {
    cells: Box<[Slot]>,
    held: Box<[i64]>,
    /// The stamps of its abandoned cells, which the store may forget while they are away.
    abandoned: Box<[u64]>,
    clock: u64,
}

impl MovedRecord {
    /// What the collector must see.
    pub(crate) fn words(&self) -> impl Iterator<Item = i64> {
        let allocated = self.cells.iter().filter(|slot| slot.stamp != 0);
        allocated
            .map(|slot| slot.word)
            .chain(self.held.iter().copied())
    }

    pub(crate) fn bytes(&self) -> usize {
        size_of_val(&*self.cells) + size_of_val(&*self.held)
    }
}

impl<R: Clone> Memory<R> {
    /// Whether any call in progress is a subroutine's.
    pub(crate) fn is_in_subroutine(&self) -> bool {
        (1..=self.depth()).any(|depth| !self.record(depth).is_function)
    }

    /// Pops the current record, which must be a function's.
    pub(crate) fn move_out(&mut self) -> MovedRecord {
        let cells = &self.cells[self.current.first_cell..];
        let stamps = cells.iter().map(|slot| slot.stamp);
        let moved = MovedRecord {
            cells: cells.into(),
            abandoned: stamps
                .filter(|&stamp| self.abandoned.contains(stamp))
                .collect(),
            held: self.held().into(),
            clock: self.clock,
        };
        self.leave();
        moved
    }

    /// Pushes a copy of `moved`.
    pub(crate) fn move_in(&mut self, moved: &MovedRecord) {
        self.callers.push(self.current);
        self.current = Record {
            level: 1,
            is_function: true,
            parent: 0,
            first_cell: self.cells.len(),
            first_routine: self.routines.len(),
            first_held: self.held.len(),
        };
        self.cells.extend_from_slice(&moved.cells);
        self.held.extend_from_slice(&moved.held);
        for &stamp in &moved.abandoned {
            self.abandon_between(stamp - 1, stamp);
        }
        // In the REPL, it may come from an earlier run.
        self.clock = self.clock.max(moved.clock);
    }
}
