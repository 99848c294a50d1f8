//! One range of numbers for all that the whole-program passes keep a fact about.

use std::ops::Range;

use super::graph::{Op, Program, Variable};
use crate::backend::flow::RoutineId;

/// A variable of some routine, or a value that the closures of some function capture.
pub(super) type Item = usize;

pub(super) struct Numbering {
    first_variables: Vec<Item>,
    captures: Vec<Range<Item>>,
    pub(super) count: usize,
}

impl Numbering {
    pub(super) fn of(program: &Program) -> Self {
        let mut widths = vec![0; program.graphs.len()];
        for instruction in program.graphs.iter().flat_map(|graph| graph.instructions()) {
            if let Op::Close(id) = instruction.op {
                widths[id] = widths[id].max(instruction.operands.len());
            }
        }
        let (mut first_variables, mut captures, mut count) = (Vec::new(), Vec::new(), 0);
        for (graph, width) in program.graphs.iter().zip(widths) {
            captures.push(count..count + width);
            first_variables.push(count + width);
            count += width + graph.variables;
        }
        Self {
            first_variables,
            captures,
            count,
        }
    }

    pub(super) fn variable(&self, routine: RoutineId, variable: Variable) -> Item {
        self.first_variables[routine] + variable
    }

    pub(super) fn captures(&self, function: RoutineId) -> Range<Item> {
        self.captures[function].clone()
    }

    /// None if no closure of the function has so many.
    pub(super) fn captured(&self, function: RoutineId, index: u32) -> Option<Item> {
        self.captures(function).nth(index as usize)
    }
}
