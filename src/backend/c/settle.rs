//! Moves to its routine's record each register that would be copied to the shadow stack in many places.
//!
//! The collector sees a record whole, so such a slot needs no copies. Without this, a routine with many live
//! values has over a hundred statements for each allocation, and a C compiler crawls on it. A register stays if
//! loops use it much more often than it would be copied.

use crate::backend::flow::{Block, Expression, Routine, RoutineId, Step};

const MOST_COPIES: usize = 16;

fn root_sets(block: &mut Block) -> impl Iterator<Item = &mut Vec<usize>> {
    block.steps.iter_mut().filter_map(|step| match step {
        Step::Assign(_, Expression::Call(call)) => Some(&mut call.roots),
        Step::Assign(_, Expression::Perform(perform)) | Step::Effect(perform) => {
            Some(&mut perform.roots)
        }
        _ => None,
    })
}

pub(super) fn settle_common_roots(id: RoutineId, routine: &mut Routine) {
    let (uses, frequencies) = (routine.weights(id), routine.frequencies());
    // For each slot, in how many places it is copied, and how often.
    let mut copies = vec![(0, 0); routine.shared.len()];
    for (block, frequency) in routine.blocks.iter_mut().zip(frequencies) {
        for &mut index in root_sets(block).flatten() {
            copies[index] = (copies[index].0 + 1, copies[index].1 + frequency);
        }
    }
    let stays =
        |&index: &usize| copies[index].0 <= MOST_COPIES || uses[index] > 2 * copies[index].1;
    routine.registers.retain(stays);
    let sets = routine.blocks.iter_mut().flat_map(root_sets);
    sets.for_each(|roots| roots.retain(stays));
}
