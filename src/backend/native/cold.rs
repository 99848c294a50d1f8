//! Guesses which blocks seldom run, so that they are put out of the others' way.

use super::body::Plan;
use super::lazy::Region;
use super::needs::Needs;
use crate::backend::flow::{Block, BlockId, Callee, Exit, Expression, RoutineId, Step};
use crate::target::Operation;

/// Those that can only end in a fault or leave a region. Without a profile, also those that a branch skips
/// which make a call.
pub(super) fn blocks(plan: Plan<'_>, needs: &Needs) -> Vec<BlockId> {
    let (id, blocks) = (plan.id, &plan.routine.blocks);
    let mut faults = vec![false; blocks.len()];
    // Backwards, so a loop is never among them.
    for (index, block) in blocks.iter().enumerate().skip(1).rev() {
        faults[index] = match &block.exit {
            Exit::Fault(_) => true,
            Exit::TailCall(call) => Region::exit_of(call).is_some(),
            Exit::Fail(_) => needs.heap,
            Exit::Jump(_) | Exit::Branch(..) => block.successors().all(|next| faults[next]),
            _ => false,
        };
    }
    let mut cold: Vec<BlockId> = (0..blocks.len()).filter(|&index| faults[index]).collect();
    for block in blocks
        .iter()
        .filter(|_| needs.heap && plan.region.is_none())
    {
        if let Exit::Branch(.., [yes, no]) = block.exit {
            for [arm, other] in [[yes, no], [no, yes]] {
                let is_skipped = matches!(blocks[arm].exit, Exit::Jump(join) if join > arm && leads_to(blocks, other, join));
                if is_skipped
                    && blocks[arm]
                        .steps
                        .iter()
                        .any(|step| calls_elsewhere(id, step))
                {
                    cold.push(arm);
                }
            }
        }
    }
    cold
}

/// Whether control goes from one block to the other with nothing but copies.
fn leads_to(blocks: &[Block], from: BlockId, to: BlockId) -> bool {
    let is_copy = |step: &Step| matches!(step, Step::Assign(_, Expression::Copy(_)));
    from == to || blocks[from].exit.targets() == [to] && blocks[from].steps.iter().all(is_copy)
}

/// A routine's call of itself is its usual work.
fn calls_elsewhere(id: RoutineId, step: &Step) -> bool {
    let calls_host = step
        .perform()
        .is_some_and(|perform| matches!(perform.operation, Operation::Host(_)));
    calls_host
        || step
            .call()
            .is_some_and(|call| !matches!(call.callee, Callee::Known(callee) if callee == id))
}
