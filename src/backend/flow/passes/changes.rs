//! What the program may change, from anywhere in it.

use rustc_hash::FxHashSet;

use super::graph::{Op, Program};
use crate::backend::flow::{MAIN, RoutineId, Slot};

#[derive(Default)]
pub(super) struct Changes {
    /// The captured values that may be tied, by function and index.
    tied: FxHashSet<(Option<RoutineId>, u32)>,
    /// The cells that a routine other than their owner uses, and those that it writes.
    shared: FxHashSet<Slot>,
    written: FxHashSet<Slot>,
    /// For each routine, whether it uses a cell that it owns.
    pub(super) has_own_cells: Vec<bool>,
}

impl Changes {
    pub(super) fn of(program: &Program) -> Self {
        let mut this = Self::default();
        for (id, graph) in program.graphs.iter().enumerate() {
            this.has_own_cells.push(false);
            for instruction in graph.instructions() {
                match instruction.op {
                    Op::Tie(function, index) => _ = this.tied.insert((function, index)),
                    Op::Read(cell) if cell.owner != id => _ = this.shared.insert(cell),
                    Op::Write(cell) if cell.owner != id => {
                        this.shared.insert(cell);
                        this.written.insert(cell);
                    }
                    Op::Read(_) | Op::Write(_) => this.has_own_cells[id] = true,
                    _ => {}
                }
            }
        }
        this
    }

    pub(super) fn may_tie(&self, function: RoutineId, index: u32) -> bool {
        self.tied.contains(&(Some(function), index)) || self.tied.contains(&(None, index))
    }

    pub(super) fn is_shared(&self, cell: Slot) -> bool {
        self.shared.contains(&cell)
    }

    /// Whether only the main program writes it.
    pub(super) fn is_steady(&self, cell: Slot) -> bool {
        cell.owner == MAIN && !self.written.contains(&cell)
    }
}
