//! Makes the webs of one routine.

use std::collections::BTreeSet;

use rustc_hash::FxHashMap;

use super::super::needs::Needs;
use super::{FLOAT, INTEGER, NEITHER, RoutineWebs, Uses, Web, Webs};
use crate::backend::flow::{
    BlockId, Call, Callee, Exit, Expression, Flow, MAIN, Perform, Routine, RoutineId, Slot, Step,
    Value,
};
use crate::target::{FloatFunction, Operation};

/// An edge into a block, with the webs of the registers that were written in the block that it leaves.
type Edge = (BlockId, FxHashMap<usize, Web>);

impl Webs {
    pub(in super::super) fn of(flow: &Flow, needs: &Needs) -> Self {
        let mut webs = Self::default();
        if !needs.floats && !needs.heap {
            return webs;
        }
        for (routine, &has_closures) in flow.routines.iter().zip(&needs.closures) {
            webs.add_routine(routine, has_closures || routine.passed);
        }
        for (id, routine) in flow.routines.iter().enumerate() {
            walk(&mut webs, flow, id, routine);
        }
        webs.settled()
    }

    /// Those of some blocks of one routine, where all calls take and give plain words.
    pub(in super::super) fn alone(
        flow: &Flow,
        needs: &Needs,
        id: RoutineId,
        routine: &Routine,
    ) -> Self {
        let mut webs = Self {
            first: id,
            ..Self::default()
        };
        if needs.floats || needs.heap {
            webs.add_routine(routine, true);
            walk(&mut webs, flow, id, routine);
        }
        webs.settled()
    }

    fn add_routine(&mut self, routine: &Routine, is_plain: bool) {
        let result = self.add(1 + routine.signature.words(), NEITHER);
        let blocks = routine.blocks.iter();
        let steps = blocks
            .map(|block| self.add(block.steps.len(), NEITHER))
            .collect();
        let entering = vec![Vec::new(); routine.blocks.len()];
        self.routines.push(RoutineWebs {
            result,
            is_plain,
            steps,
            entering,
        });
    }

    fn settled(mut self) -> Self {
        for web in 0..self.parents.len() {
            let root = self.root(web);
            self.uses[web] = self.uses[root];
        }
        self
    }
}

fn walk(webs: &mut Webs, flow: &Flow, id: RoutineId, routine: &Routine) {
    let (block, step, written, reads) = Default::default();
    Walk {
        webs,
        flow,
        id,
        routine,
        block,
        step,
        written,
        reads,
    }
    .run();
}

struct Walk<'a> {
    webs: &'a mut Webs,
    flow: &'a Flow,
    id: RoutineId,
    routine: &'a Routine,
    block: BlockId,
    /// After a block's steps comes its exit.
    step: usize,
    /// The registers that the block has written so far.
    written: FxHashMap<usize, Web>,
    /// Each read of a register, with its block and step, in order.
    reads: Vec<(BlockId, usize, usize)>,
}

impl Walk<'_> {
    fn run(mut self) {
        let mut edges: Vec<Vec<Edge>> = vec![Vec::new(); self.routine.blocks.len()];
        for (id, block) in self.routine.blocks.iter().enumerate() {
            (self.block, self.step) = (id, 0);
            self.written.clear();
            for (step, result) in block.steps.iter().zip(self.own().steps[id]..) {
                self.step(step, result);
                for &(_, handler) in step.call().iter().flat_map(|call| &call.handlers) {
                    let mut written = self.written.clone();
                    written.insert(self.routine.sbrs, self.webs.add(1, NEITHER));
                    edges[handler].push((id, written));
                }
                if let Step::Assign(slot, _) = *step
                    && self.is_register(slot)
                {
                    self.written.insert(slot.index, result);
                }
                self.step += 1;
            }
            self.exit(&block.exit);
            for &next in block.exit.targets() {
                edges[next].push((id, self.written.clone()));
            }
        }
        self.follow(&edges);
        (0..edges.len())
            .rev()
            .for_each(|block| self.note_calls(block));
    }

    /// Goes backwards through the last block whose reads are left, to find what is live across its calls.
    fn note_calls(&mut self, id: BlockId) {
        let block = &self.routine.blocks[id];
        let mut live = BTreeSet::new();
        for &next in block.exit.targets() {
            live.extend(self.own().entering[next].iter().map(|entry| entry.0));
        }
        for (place, step) in block.steps.iter().enumerate().rev() {
            while let Some((.., index)) = self.reads.pop_if(|read| (read.0, read.1) > (id, place)) {
                live.insert(index);
            }
            if let Step::Assign(slot, _) = step
                && slot.owner == self.id
            {
                live.remove(&slot.index);
            }
            if let Some(call) = step.call() {
                for &(_, handler) in &call.handlers {
                    let needed = self.own().entering[handler].iter().map(|entry| entry.0);
                    live.extend(needed.filter(|&index| index != self.routine.sbrs));
                }
                let result = self.own().steps[id] + place;
                self.webs
                    .across
                    .insert(result, live.iter().copied().collect());
            }
        }
        self.reads
            .truncate(self.reads.partition_point(|read| read.0 < id));
    }

    /// Joins what is live on entering each block with what its edges bring.
    fn follow(&mut self, edges: &[Vec<Edge>]) {
        let (mut pending, mut done): (Vec<BlockId>, _) =
            ((0..edges.len()).collect(), vec![0; edges.len()]);
        while let Some(block) = pending.pop() {
            while let Some(&(index, web)) = self.own().entering[block].get(done[block]) {
                done[block] += 1;
                if block == 0 && self.id != MAIN && index < self.routine.signature.words() {
                    self.webs.join(web, self.own().result + 1 + index);
                }
                for (before, written) in &edges[block] {
                    let brought = written.get(&index).copied().unwrap_or_else(|| {
                        pending.push(*before);
                        self.entering(*before, index)
                    });
                    self.webs.join(web, brought);
                }
            }
        }
    }

    fn own(&self) -> &RoutineWebs {
        &self.webs.routines[self.id - self.webs.first]
    }

    fn is_register(&self, slot: Slot) -> bool {
        slot.owner == self.id && self.routine.registers.binary_search(&slot.index).is_ok()
    }

    fn entering(&mut self, block: BlockId, index: usize) -> Web {
        if let Some(&(_, web)) = self.own().entering[block]
            .iter()
            .find(|live| live.0 == index)
        {
            return web;
        }
        let web = self.webs.add(1, NEITHER);
        let own = self.id - self.webs.first;
        self.webs.routines[own].entering[block].push((index, web));
        web
    }

    fn read(&mut self, value: Value) -> Option<Web> {
        let Value::Slot(slot) = value else {
            return None;
        };
        if !self.is_register(slot) {
            return None;
        }
        self.reads.push((self.block, self.step, slot.index));
        let written = self.written.get(&slot.index).copied();
        Some(written.unwrap_or_else(|| self.entering(self.block, slot.index)))
    }

    fn treat(&mut self, values: &[Value], uses: Uses) {
        for &value in values {
            if let Some(web) = self.read(value) {
                self.webs.treat(web, uses);
            }
        }
    }

    fn pass(&mut self, value: Value, to: Web) {
        if let Some(web) = self.read(value) {
            self.webs.join(web, to);
        }
    }

    fn step(&mut self, step: &Step, result: Web) {
        match step {
            &Step::Assign(_, Expression::Copy(value)) => self.pass(value, result),
            &Step::Assign(
                _,
                Expression::Binary(_, left, right, _) | Expression::Compare(_, left, right),
            ) => {
                self.treat(&[left, right], INTEGER);
                self.webs.treat(result, INTEGER);
            }
            Step::Assign(_, Expression::Call(call)) => self.call(call, result),
            Step::Assign(_, Expression::Perform(perform)) | Step::Effect(perform) => {
                self.perform(perform, result);
            }
            Step::Print(line) => self.treat(line.value().copied().as_slice(), INTEGER),
            Step::Tick(_) | Step::Nest(..) => {}
        }
    }

    fn perform(&mut self, perform: &Perform, result: Web) {
        // How many operands come first as integers, how the rest are treated, and what it gives.
        let (integers, rest, gives) = match perform.operation {
            Operation::FloatFunction(FloatFunction::FromInteger) => (0, INTEGER, FLOAT),
            Operation::FloatFunction(FloatFunction::ToInteger) | Operation::CompareFloats(_) => {
                (0, FLOAT, INTEGER)
            }
            Operation::Float(_) | Operation::FloatFunction(_) => (0, FLOAT, FLOAT),
            Operation::Load | Operation::Captured(_) => (0, INTEGER, NEITHER),
            Operation::Record | Operation::Closure(_) => (0, NEITHER, INTEGER),
            Operation::Words | Operation::Tie(_) => (1, NEITHER, INTEGER),
            Operation::Store => (2, NEITHER, INTEGER),
            Operation::Host(_) => (0, NEITHER, NEITHER),
            _ => (0, INTEGER, INTEGER),
        };
        self.treat(&perform.operands[..integers], INTEGER);
        self.treat(&perform.operands[integers..], rest);
        self.webs.treat(result, gives);
    }

    fn call(&mut self, call: &Call, result: Web) {
        match call.callee {
            Callee::Known(id) if !self.webs.is_plain(id) => {
                let first = self.webs.routines[id - self.webs.first].result;
                self.webs.join(result, first);
                for (&argument, parameter) in call.arguments.iter().zip(first + 1..) {
                    self.pass(argument, parameter);
                }
            }
            Callee::Passed(code, _) => {
                self.treat(&[code], INTEGER);
                self.treat(&call.arguments, NEITHER);
            }
            _ => self.treat(&call.arguments, NEITHER),
        }
    }

    fn exit(&mut self, exit: &Exit) {
        let result = self.own().result;
        match exit {
            &Exit::Branch(_, left, right, _) => self.treat(&[left, right], INTEGER),
            &Exit::Return(value) => self.pass(value, result),
            &Exit::Raise(_, value, _) => self.treat(&[value], NEITHER),
            Exit::Fault(failure) => self.treat(&failure.values, NEITHER),
            Exit::TailCall(call) => {
                self.call(call, result);
                // A tail call cannot convert the result, so both sides must agree on its type.
                let is_plain = |id: RoutineId| self.webs.is_plain(id);
                let to_plain = !matches!(call.callee, Callee::Known(id) if !is_plain(id));
                if to_plain != is_plain(self.id) {
                    self.webs.treat(result, INTEGER);
                }
            }
            Exit::Halt => {
                for index in self.flow.results_in_registers(self.id) {
                    self.read(Value::Slot(Slot {
                        owner: self.id,
                        index,
                    }));
                }
            }
            Exit::Jump(_) | Exit::Fail(_) => {}
        }
    }
}
