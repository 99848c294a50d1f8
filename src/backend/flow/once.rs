//! Takes the code that runs at most once out of a huge main program, so that it need not be compiled.
//!
//! After [`split`](super::split) the main program is a loop that calls parts, and all that it knows is in
//! its record. So it can halt instead of calling a part, and a copy of it, which has that part, can go
//! on from the same record. Each copy sets a flag when it halts for that reason.

use std::mem;

use super::{Block, Callee, Exit, Expression, Flow, MAIN, Routine, Slot, Step, Value, tidy};

/// The parts that are in no loop and call nothing, as a program.
pub(crate) struct RunOnce {
    pub(crate) flow: Flow,
    /// The slot of the main program that is 1 if a halt was only a pause.
    pub(crate) paused: usize,
}

impl Flow {
    /// A routine that is left with no blocks is never called.
    pub(crate) fn take_what_runs_once(&mut self) -> Option<RunOnce> {
        let runs_once: Vec<bool> = self
            .routines
            .iter()
            .map(|routine| routine.runs_once)
            .collect();
        if !runs_once.contains(&true) {
            return None;
        }
        let main = &mut self.routines[MAIN];
        // The loop starts at the part that the record names, which at first is 0.
        main.blocks[0].steps.clear();
        main.shared.fill(true);
        main.registers.clear();
        let paused = main.shared.len();
        main.shared.push(true);
        let routines = self.routines.iter_mut().enumerate().map(|(id, routine)| {
            let blocks = mem::take(&mut routine.blocks);
            let mut copy = routine.clone();
            match id {
                MAIN => (copy.blocks, routine.blocks) = (blocks.clone(), blocks),
                _ if runs_once[id] => copy.blocks = blocks,
                _ => routine.blocks = blocks,
            }
            copy
        });
        let mut flow = Self {
            routines: routines.collect(),
            interface: self.interface.clone(),
            passed: self.passed.clone(),
        };
        pause_before(&mut self.routines[MAIN], paused, |part| runs_once[part]);
        pause_before(&mut flow.routines[MAIN], paused, |part| !runs_once[part]);
        Some(RunOnce { flow, paused })
    }
}

fn pause_before(main: &mut Routine, paused: usize, is_elsewhere: impl Fn(usize) -> bool) {
    let flag = Slot {
        owner: MAIN,
        index: paused,
    };
    for block in &mut main.blocks {
        let call = block.steps.first().and_then(Step::call);
        if call.is_some_and(|call| matches!(call.callee, Callee::Known(part) if is_elsewhere(part)))
        {
            *block = Block {
                steps: vec![Step::Assign(flag, Expression::Copy(Value::Constant(1)))],
                exit: Exit::Halt,
                label: None,
            };
        }
    }
    tidy::sort_blocks(main);
}
