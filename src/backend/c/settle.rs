//! Moves to its routine's record each register that would be copied to the shadow stack in many places.
//!
//! The collector sees a record whole, so such a slot needs no copies. Without this, a routine with many live
//! values has over a hundred statements for each allocation, and a C compiler crawls on it.

use crate::backend::flow::{Expression, Routine, Step};

const MOST_COPIES: usize = 16;

fn root_sets(routine: &mut Routine) -> impl Iterator<Item = &mut Vec<usize>> {
    let steps = routine.blocks.iter_mut().flat_map(|block| &mut block.steps);
    steps.filter_map(|step| match step {
        Step::Assign(_, Expression::Call(call)) => Some(&mut call.roots),
        Step::Assign(_, Expression::Perform(perform)) | Step::Effect(perform) => {
            Some(&mut perform.roots)
        }
        _ => None,
    })
}

pub(super) fn settle_common_roots(routine: &mut Routine) {
    let mut copies = vec![0; routine.shared.len()];
    for &mut index in root_sets(routine).flatten() {
        copies[index] += 1;
    }
    let stays = |&index: &usize| copies[index] <= MOST_COPIES;
    routine.registers.retain(stays);
    root_sets(routine).for_each(|roots| roots.retain(stays));
}
