//! Chooses each routine's registers, and removes the stores and copies that nothing reads.
//!
//! Only the registers are tracked, so a set is one word and the work is linear in the code.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use smallvec::SmallVec;

use super::{
    Block, BlockId, Exit, Expression, Flow, MAIN, Routine, RoutineId, Slot, Step, Value,
    loop_depths,
};

type Set = u64;

pub(super) struct Liveness {
    owner: RoutineId,
    /// For each slot, its bit, or none if it is not a register.
    bits: Vec<Set>,
    sbrs: Set,
    /// What halting reads.
    pub(super) results: Set,
    /// For each block, what is live on entering it.
    pub(super) entering: Vec<Set>,
}

/// For each routine. It makes explicit what a call sees of SBRS.
pub(super) fn solve(flow: &mut Flow) -> Vec<Liveness> {
    let mut solutions = solve_all(flow);
    let inherits_sbrs = |live: &Liveness| live.entering[0] & live.sbrs != 0;
    if solutions[MAIN + 1..].iter().any(inherits_sbrs) {
        pass_sbrs_into_calls(flow);
        solutions = solve_all(flow);
    }
    solutions
}

pub(super) fn prune(flow: &mut Flow) {
    let solutions = solve(flow);
    for (routine, liveness) in flow.routines.iter_mut().zip(solutions) {
        routine
            .blocks
            .iter_mut()
            .for_each(|block| liveness.prune(block));
    }
}

impl Flow {
    /// For each block of each routine, whether its last step sets a register that nothing reads after its exit.
    pub(crate) fn passing_results(&mut self) -> Vec<Vec<bool>> {
        let acc = self.acc();
        let routines = self.routines.iter_mut().enumerate().map(|(id, routine)| {
            let liveness = Liveness::of_registers(id, routine, acc);
            let is_passing = |block: &Block| match block.steps.last() {
                Some(&Step::Assign(slot, _)) => {
                    liveness.is_dead(slot, liveness.after_exit(&block.exit))
                }
                _ => false,
            };
            routine.blocks.iter().map(is_passing).collect()
        });
        routines.collect()
    }
}

fn solve_all(flow: &mut Flow) -> Vec<Liveness> {
    let acc = flow.acc();
    flow.routines
        .iter_mut()
        .enumerate()
        .map(|(id, routine)| Liveness::of(id, routine, acc))
        .collect()
}

/// SBRS is one register for the whole machine. If a subroutine can see what its caller left there,
/// the word travels through a slot of the main program.
fn pass_sbrs_into_calls(flow: &mut Flow) {
    let carrier = Slot {
        owner: MAIN,
        index: flow.routines[MAIN].shared.len(),
    };
    flow.routines[MAIN].shared.push(true);
    let copy = |to, from| Step::Assign(to, Expression::Copy(Value::Slot(from)));
    for (owner, routine) in flow.routines.iter_mut().enumerate() {
        let sbrs = Slot {
            owner,
            index: routine.sbrs,
        };
        for block in &mut routine.blocks {
            let steps = std::mem::take(&mut block.steps).into_iter();
            block.steps = steps
                .flat_map(|step| [step.call().map(|_| copy(carrier, sbrs)), Some(step)])
                .flatten()
                .collect();
            if let Exit::TailCall(_) = block.exit {
                block.steps.push(copy(carrier, sbrs));
            }
        }
        routine.blocks[0].steps.insert(0, copy(sbrs, carrier));
    }
}

impl Routine {
    /// For each block, a guess at how often it runs: eight times for each loop round it.
    pub(crate) fn frequencies(&self) -> Vec<u64> {
        let depths = loop_depths(&self.blocks).into_iter();
        depths.map(|nesting| 1 << (3 * nesting.min(8))).collect()
    }

    /// For each of its slots, how often it is mentioned, by those frequencies.
    pub(crate) fn weights(&mut self, owner: RoutineId) -> Vec<u64> {
        let (mut weights, frequencies) = (vec![0; self.shared.len()], self.frequencies());
        for (block, frequency) in self.blocks.iter_mut().zip(frequencies) {
            block.for_each_mention(|value| match value {
                Value::Slot(slot) if slot.owner == owner => weights[slot.index] += frequency,
                _ => {}
            });
        }
        weights
    }
}

/// SBRS, and the unshared slots with the greatest weights.
fn choose_registers(owner: RoutineId, routine: &mut Routine) -> Vec<usize> {
    let mut weights = routine.weights(owner);
    weights[routine.sbrs] = u64::MAX;
    let mut registers: Vec<usize> = (0..weights.len())
        .filter(|&index| !routine.shared[index])
        .collect();
    registers.sort_by_key(|&index| Reverse(weights[index]));
    registers.truncate(Set::BITS as usize);
    registers.sort_unstable();
    registers
}

impl Liveness {
    fn of(owner: RoutineId, routine: &mut Routine, acc: usize) -> Self {
        routine.registers = choose_registers(owner, routine);
        Self::of_registers(owner, routine, acc)
    }

    /// The slots that a set has, of a routine with these registers.
    pub(super) fn members(set: Set, registers: &[usize]) -> Vec<usize> {
        let numbered = registers.iter().enumerate();
        numbered
            .filter(|(bit, _)| set >> bit & 1 == 1)
            .map(|(_, &index)| index)
            .collect()
    }

    pub(super) fn of_registers(owner: RoutineId, routine: &mut Routine, acc: usize) -> Self {
        let mut bits = vec![0; routine.shared.len()];
        routine
            .registers
            .iter()
            .enumerate()
            .for_each(|(bit, &index)| bits[index] = 1 << bit);
        let results = if owner == MAIN {
            bits[..=acc].iter().sum()
        } else {
            0
        };
        let (blocks, sbrs) = (&mut routine.blocks, bits[routine.sbrs]);
        let mut liveness = Self {
            owner,
            bits,
            sbrs,
            results,
            entering: vec![0; blocks.len()],
        };
        let mut predecessors = vec![SmallVec::<[BlockId; 2]>::new(); blocks.len()];
        for (id, block) in blocks.iter().enumerate() {
            block
                .successors()
                .for_each(|next| predecessors[next].push(id));
        }
        let (mut pending, mut is_pending): (BinaryHeap<_>, _) =
            ((0..blocks.len()).collect(), vec![true; blocks.len()]);
        while let Some(id) = pending.pop() {
            is_pending[id] = false;
            let Block { steps, exit, .. } = &mut blocks[id];
            let live = steps
                .iter_mut()
                .rfold(liveness.before_exit(exit), |live, step| {
                    liveness.before(step, live)
                });
            if std::mem::replace(&mut liveness.entering[id], live) != live {
                let affected = predecessors[id].iter().copied();
                pending.extend(
                    affected.filter(|&before| !std::mem::replace(&mut is_pending[before], true)),
                );
            }
        }
        liveness
    }

    /// Whether this register is read before it is written, from the start of the block.
    pub(super) fn is_live(&self, index: usize, block: BlockId) -> bool {
        self.entering[block] & self.bits[index] != 0
    }

    pub(super) fn bit(&self, value: Value) -> Set {
        match value {
            Value::Slot(slot) if slot.owner == self.owner => self.bits[slot.index],
            _ => 0,
        }
    }

    fn is_dead(&self, slot: Slot, live: Set) -> bool {
        self.bit(Value::Slot(slot)) & !live != 0
    }

    fn after_exit(&self, exit: &Exit) -> Set {
        let halting = if matches!(exit, Exit::Halt) {
            self.results
        } else {
            0
        };
        exit.targets()
            .iter()
            .fold(halting, |live, &next| live | self.entering[next])
    }

    pub(super) fn before_exit(&self, exit: &mut Exit) -> Set {
        let mut live = self.after_exit(exit);
        exit.for_each_value(|value| live |= self.bit(*value));
        live
    }

    /// What keeps its value through the step, given what is live after it.
    pub(super) fn across(&self, step: &Step, mut live: Set) -> Set {
        if let Step::Assign(slot, _) = step {
            live &= !self.bit(Value::Slot(*slot));
        }
        for &(_, handler) in step.call().iter().flat_map(|call| &call.handlers) {
            live |= self.entering[handler] & !self.sbrs;
        }
        live
    }

    pub(super) fn before(&self, step: &mut Step, after: Set) -> Set {
        let mut live = self.across(step, after);
        step.for_each_value(|value| live |= self.bit(*value));
        live
    }

    fn prune(&self, block: &mut Block) {
        let leaving = self.after_exit(&block.exit);
        while let Some(&Step::Assign(
            slot,
            Expression::Copy(source @ (Value::Slot(_) | Value::Constant(_))),
        )) = block.steps.last()
            && self.is_dead(slot, leaving)
        {
            block.exit.for_each_value(|value| {
                *value = if *value == Value::Slot(slot) {
                    source
                } else {
                    *value
                }
            });
            block.steps.pop();
        }
        // The steps that stay gather at the end, so that the block keeps its allocation.
        let (mut live, steps) = (self.before_exit(&mut block.exit), &mut block.steps);
        let mut first_kept = steps.len();
        for index in (0..steps.len()).rev() {
            let (before, rest) = steps.split_at_mut(index);
            match (&rest[0], before.last_mut()) {
                (Step::Assign(slot, Expression::Copy(_) | Expression::Compare(..)), _)
                    if self.is_dead(*slot, live) => {}
                (Step::Assign(slot, Expression::Perform(perform)), _)
                    if perform.operation.is_only_a_result() && self.is_dead(*slot, live) => {}
                // `t := e; x := t` is `x := e`.
                (
                    Step::Assign(slot, Expression::Copy(Value::Slot(source))),
                    Some(Step::Assign(earlier, _)),
                ) if source == earlier && self.is_dead(*source, live) => {
                    *earlier = *slot;
                }
                _ => {
                    live = self.before(&mut rest[0], live);
                    first_kept -= 1;
                    steps.swap(index, first_kept);
                }
            }
        }
        steps.drain(..first_kept);
    }
}
