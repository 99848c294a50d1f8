//! Finds the registers that the collector must see during each call and allocation.
//!
//! Every other slot is in a record, which a back end shows to the collector whole. Nothing moves, so a
//! register need only be copied out. Code that cannot reach an allocation has no roots.

use super::liveness::Liveness;
use super::{Callee, Exit, Expression, Flow, Step};

pub(super) fn find(flow: &mut Flow) {
    let collects = Collecting::of(flow);
    let acc = flow.acc();
    for (id, routine) in flow.routines.iter_mut().enumerate() {
        if !collects.0[id] {
            continue;
        }
        let liveness = Liveness::of_registers(id, routine, acc);
        for block in &mut routine.blocks {
            let mut live = liveness.before_exit(&mut block.exit);
            for step in block.steps.iter_mut().rev() {
                let across = liveness.across(step, live);
                live = liveness.before(step, live);
                match step {
                    Step::Assign(_, Expression::Call(call)) if collects.during(call.callee) => {
                        call.roots = Liveness::members(across, &routine.registers);
                    }
                    Step::Assign(_, Expression::Perform(perform)) | Step::Effect(perform)
                        if perform.operation.may_collect() =>
                    {
                        perform.roots = Liveness::members(live, &routine.registers);
                    }
                    _ => {}
                }
            }
        }
    }
}

/// Whether the collector may run during each routine, and last, during a call of an unknown one.
struct Collecting(Vec<bool>);

impl Collecting {
    fn of(flow: &Flow) -> Self {
        let unknown = flow.routines.len();
        let mut this = Self(vec![false; unknown + 1]);
        let (mut callers, mut pending) = (vec![Vec::new(); unknown + 1], Vec::new());
        for (id, routine) in flow.routines.iter().enumerate() {
            if routine.passed || routine.is_function {
                callers[id].push(unknown);
            }
            for block in &routine.blocks {
                let mut operations = block.steps.iter().filter_map(Step::perform);
                if operations.any(|perform| perform.operation.may_collect()) {
                    pending.push(id);
                }
                for call in block.steps.iter().filter_map(Step::call) {
                    callers[this.index(call.callee)].push(id);
                }
                if let Exit::TailCall(call) = &block.exit {
                    callers[this.index(call.callee)].push(id);
                }
            }
        }
        while let Some(id) = pending.pop() {
            this.0[id] = true;
            pending.append(&mut callers[id]);
        }
        this
    }

    fn index(&self, callee: Callee) -> usize {
        match callee {
            Callee::Known(id) => id,
            Callee::Passed(..) | Callee::Closure => self.0.len() - 1,
        }
    }

    fn during(&self, callee: Callee) -> bool {
        self.0[self.index(callee)]
    }
}
