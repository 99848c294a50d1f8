//! Finds which registers are live where, and which values are floats.
//!
//! A web joins each read of a register with the writes that reach it, and goes on through copies, and through
//! the arguments and results of known calls. It is of floats if something treats it as a float and nothing as
//! an integer. That only chooses a kind of machine register: any word can be read as either.

use rustc_hash::FxHashMap;

use super::needs::Needs;
use crate::backend::flow::{
    BlockId, Call, Callee, Exit, Expression, Flow, MAIN, Perform, Routine, RoutineId, Slot, Step,
    Value,
};
use crate::target::{FloatFunction, Operation};

type Web = usize;
/// How a web is treated.
type Uses = u8;
const NEITHER: Uses = 0;
const FLOAT: Uses = 1;
const INTEGER: Uses = 2;

#[derive(Default)]
pub(super) struct Webs {
    parents: Vec<Web>,
    uses: Vec<Uses>,
    routines: Vec<RoutineWebs>,
}

#[derive(Default)]
struct RoutineWebs {
    /// The web of its result. Those of its arguments follow.
    result: Web,
    /// Whether it is called through a table. Then it takes and gives plain words, and no web crosses into it.
    is_plain: bool,
    /// For each block, the web of its first step's result. The others follow.
    steps: Vec<Web>,
    /// For each block, the registers that are live on entering it.
    entering: Vec<Vec<(usize, Web)>>,
}

/// An edge into a block, with the webs of the registers that were written in the block that it leaves.
type Edge = (BlockId, FxHashMap<usize, Web>);

impl Webs {
    pub(super) fn of(flow: &Flow, needs: &Needs) -> Self {
        let mut webs = Self::default();
        if !needs.floats && !needs.heap {
            return webs;
        }
        for (routine, &has_closures) in flow.routines.iter().zip(&needs.closures) {
            let is_plain = has_closures || routine.passed;
            let result = webs.add(1 + routine.signature.words(), NEITHER);
            let blocks = routine.blocks.iter();
            let steps = blocks
                .map(|block| webs.add(block.steps.len(), NEITHER))
                .collect();
            let entering = vec![Vec::new(); routine.blocks.len()];
            webs.routines.push(RoutineWebs {
                result,
                is_plain,
                steps,
                entering,
            });
        }
        for (id, routine) in flow.routines.iter().enumerate() {
            let (block, written) = Default::default();
            Walk {
                webs: &mut webs,
                flow,
                id,
                routine,
                block,
                written,
            }
            .run();
        }
        for web in 0..webs.parents.len() {
            let root = webs.root(web);
            webs.uses[web] = webs.uses[root];
        }
        webs
    }

    /// The registers that are live on entering the block, and whether each is a float.
    pub(super) fn entering(
        &self,
        id: RoutineId,
        block: BlockId,
    ) -> impl Iterator<Item = (usize, bool)> {
        let live = self
            .routines
            .get(id)
            .into_iter()
            .flat_map(move |webs| &webs.entering[block]);
        live.map(|&(index, web)| (index, self.uses[web] == FLOAT))
    }

    pub(super) fn step_gives_float(&self, id: RoutineId, block: BlockId, step: usize) -> bool {
        self.is_float(id, |webs| webs.steps[block] + step)
    }

    pub(super) fn returns_float(&self, id: RoutineId) -> bool {
        self.is_float(id, |webs| webs.result) && !self.routines[id].is_plain
    }

    pub(super) fn takes_float(&self, id: RoutineId, index: usize) -> bool {
        self.is_float(id, |webs| webs.result + 1 + index) && !self.routines[id].is_plain
    }

    fn is_float(&self, id: RoutineId, web: impl FnOnce(&RoutineWebs) -> Web) -> bool {
        self.routines
            .get(id)
            .is_some_and(|webs| self.uses[web(webs)] == FLOAT)
    }

    /// The first of `count` new webs.
    fn add(&mut self, count: usize, uses: Uses) -> Web {
        let first = self.parents.len();
        self.parents.extend(first..first + count);
        self.uses.resize(first + count, uses);
        first
    }

    fn root(&mut self, mut web: Web) -> Web {
        while self.parents[web] != web {
            self.parents[web] = self.parents[self.parents[web]];
            web = self.parents[web];
        }
        web
    }

    fn join(&mut self, one: Web, other: Web) {
        let (one, other) = (self.root(one), self.root(other));
        self.parents[one.max(other)] = one.min(other);
        self.uses[one.min(other)] |= self.uses[one.max(other)];
    }

    fn treat(&mut self, web: Web, uses: Uses) {
        let root = self.root(web);
        self.uses[root] |= uses;
    }
}

struct Walk<'a> {
    webs: &'a mut Webs,
    flow: &'a Flow,
    id: RoutineId,
    routine: &'a Routine,
    block: BlockId,
    /// The registers that the block has written so far.
    written: FxHashMap<usize, Web>,
}

impl Walk<'_> {
    fn run(mut self) {
        let mut edges: Vec<Vec<Edge>> = vec![Vec::new(); self.routine.blocks.len()];
        for (id, block) in self.routine.blocks.iter().enumerate() {
            self.block = id;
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
            }
            self.exit(&block.exit);
            for &next in block.exit.targets() {
                edges[next].push((id, self.written.clone()));
            }
        }
        self.follow(&edges);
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
        &self.webs.routines[self.id]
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
        self.webs.routines[self.id].entering[block].push((index, web));
        web
    }

    fn read(&mut self, value: Value) -> Option<Web> {
        let Value::Slot(slot) = value else {
            return None;
        };
        self.is_register(slot)
            .then(|| match self.written.get(&slot.index) {
                Some(&web) => web,
                None => self.entering(self.block, slot.index),
            })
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
            Callee::Known(id) if !self.webs.routines[id].is_plain => {
                let first = self.webs.routines[id].result;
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
                let is_plain = |id: RoutineId| self.webs.routines[id].is_plain;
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
