//! One range of numbers for all that the whole-program passes keep a fact about.

use std::ops::Range;

use super::graph::{Op, Program, Variable};
use crate::backend::flow::{RoutineId, Slot};

/// A variable or a cell of some routine, or a value that the closures of some function capture.
pub(super) type Item = usize;

pub(super) struct Numbering {
    first_variables: Vec<Item>,
    first_cells: Vec<Item>,
    captures: Vec<Range<Item>>,
    pub(super) count: usize,
}

impl Numbering {
    pub(super) fn of(program: &Program) -> Self {
        let mut widths = vec![0; program.graphs.len()];
        let mut cells = widths.clone();
        for instruction in program.graphs.iter().flat_map(|graph| graph.instructions()) {
            match instruction.op {
                Op::Close(id) => widths[id] = widths[id].max(instruction.operands.len()),
                Op::Read(Slot { owner, index }) | Op::Write(Slot { owner, index }) => {
                    cells[owner] = cells[owner].max(index + 1);
                }
                _ => {}
            }
        }
        let mut this = Self {
            first_variables: Vec::new(),
            first_cells: Vec::new(),
            captures: Vec::new(),
            count: 0,
        };
        for (id, graph) in program.graphs.iter().enumerate() {
            let first_variable = this.count + widths[id];
            this.captures.push(this.count..first_variable);
            this.first_variables.push(first_variable);
            this.first_cells.push(first_variable + graph.variables);
            this.count = first_variable + graph.variables + cells[id];
        }
        this
    }

    pub(super) fn variable(&self, routine: RoutineId, variable: Variable) -> Item {
        self.first_variables[routine] + variable
    }

    pub(super) fn cell(&self, cell: Slot) -> Item {
        self.first_cells[cell.owner] + cell.index
    }

    pub(super) fn captures(&self, function: RoutineId) -> Range<Item> {
        self.captures[function].clone()
    }

    /// None if no closure of the function has so many.
    pub(super) fn captured(&self, function: RoutineId, index: u32) -> Option<Item> {
        self.captures(function).nth(index as usize)
    }
}
