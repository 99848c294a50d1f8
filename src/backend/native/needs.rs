//! What a program needs beyond integers, so that one that needs nothing pays nothing.

use crate::backend::flow::{Callee, Exit, Flow, Routine, Step};
use crate::target::Operation;

pub(super) struct Needs {
    pub(super) floats: bool,
    /// Also for functions and calls of the host.
    pub(super) heap: bool,
    /// For each routine, whether closures of it are made.
    pub(super) closures: Vec<bool>,
    /// The most words that one step hands over through memory.
    pub(super) operands: usize,
}

impl Needs {
    pub(super) fn of(flow: &Flow) -> Self {
        let mut needs = Self {
            floats: false,
            heap: false,
            closures: vec![false; flow.routines.len()],
            operands: 0,
        };
        flow.routines.iter().for_each(|routine| needs.add(routine));
        needs
    }

    fn add(&mut self, routine: &Routine) {
        if routine.is_function {
            self.add_call(routine.signature.values);
        }
        for block in &routine.blocks {
            for perform in block.steps.iter().filter_map(Step::perform) {
                self.operands = self.operands.max(perform.operands.len());
                match perform.operation {
                    _ if perform.operation.is_on_floats() => self.floats = true,
                    Operation::Bits(_) => {}
                    Operation::Closure(id) => {
                        (self.heap, self.closures[id.0 as usize]) = (true, true)
                    }
                    _ => self.heap = true,
                }
            }
            for call in block.steps.iter().filter_map(Step::call) {
                self.heap |= matches!(call.callee, Callee::Closure);
                self.operands = self.operands.max(call.arguments.len());
            }
            match &block.exit {
                Exit::TailCall(call) => self.add_call(call.arguments.len()),
                Exit::Fault(failure) => self.operands = self.operands.max(failure.values.len()),
                _ => {}
            }
        }
    }

    fn add_call(&mut self, values: usize) {
        self.heap = true;
        self.operands = self.operands.max(values);
    }
}
