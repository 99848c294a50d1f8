//! The order of a routine's blocks, the jumps between them, and arithmetic on constants.

use std::mem;

use rustc_hash::FxHashSet;
use smallvec::SmallVec;

use super::{Block, BlockId, Exit, Expression, MAIN, Routine, Step, Value};

/// The longest test that is copied to the end of its loop.
const MAX_COPIED_STEPS: usize = 4;

/// Puts the reachable blocks in reverse postorder, a branch's first target first.
pub(super) fn sort_blocks(routine: &mut Routine) {
    let blocks = &mut routine.blocks;
    let visit = |block: BlockId| {
        (
            block,
            blocks[block].successors().collect::<SmallVec<[_; 2]>>(),
        )
    };
    let (mut seen, mut order, mut path) = (vec![false; blocks.len()], Vec::new(), vec![visit(0)]);
    while let Some((block, unvisited)) = path.last_mut() {
        match unvisited.pop() {
            Some(next) if mem::replace(&mut seen[next], true) => {}
            Some(next) => path.push(visit(next)),
            None => {
                order.push(*block);
                path.pop();
            }
        }
    }
    order.reverse();
    if order.iter().copied().eq(0..blocks.len()) {
        return;
    }
    let mut places = vec![0; blocks.len()];
    order
        .iter()
        .enumerate()
        .for_each(|(place, &block)| places[block] = place);
    *blocks = order
        .into_iter()
        .map(|block| mem::take(&mut blocks[block]))
        .collect();
    blocks
        .iter_mut()
        .for_each(|block| block.for_each_successor(|next| *next = places[*next]));
}

/// Does the arithmetic on constants that does not fault. A negative literal is such a subtraction.
pub(super) fn fold_constants(routine: &mut Routine) {
    for step in routine.blocks.iter_mut().flat_map(|block| &mut block.steps) {
        if let Step::Assign(_, expression) = step
            && let Expression::Binary(operator, Value::Constant(left), Value::Constant(right), _) =
                *expression
            && let Some(result) = operator.apply(left, right)
        {
            *expression = Expression::Copy(Value::Constant(result));
        }
    }
}

/// Removes the calls' handlers for a tag that never leaves a subroutine, such as that of a `return`.
pub(super) fn drop_idle_handlers(routines: &mut [Routine]) {
    let mut raised = FxHashSet::default();
    for block in routines[MAIN + 1..]
        .iter()
        .flat_map(|routine| &routine.blocks)
    {
        if let Exit::Raise(tag, ..) = block.exit {
            raised.insert(tag);
        }
    }
    for routine in routines {
        let mut has_dropped = false;
        for step in routine.blocks.iter_mut().flat_map(|block| &mut block.steps) {
            if let Step::Assign(_, Expression::Call(call)) = step {
                let before = call.handlers.len();
                call.handlers.retain(|(tag, _)| raised.contains(tag));
                has_dropped |= call.handlers.len() < before;
            }
        }
        if has_dropped {
            sort_blocks(routine);
        }
    }
}

/// Removes the jumps that need not be taken.
pub(super) fn straighten(routine: &mut Routine) {
    skip_empty_blocks(&mut routine.blocks);
    sort_blocks(routine);
    copy_short_tails(&mut routine.blocks);
    sort_blocks(routine);
    merge_chains(&mut routine.blocks);
    sort_blocks(routine);
}

fn skip_empty_blocks(blocks: &mut [Block]) {
    let mut destinations: Vec<BlockId> = (0..blocks.len()).collect();
    for (id, block) in blocks.iter().enumerate().rev() {
        if let ([], Exit::Jump(next)) = (&block.steps[..], &block.exit) {
            destinations[id] = destinations[*next];
        }
    }
    blocks
        .iter_mut()
        .for_each(|block| block.for_each_successor(|next| *next = destinations[*next]));
}

/// Replaces a jump to a short return, or back to a short loop test, with a copy of it.
fn copy_short_tails(blocks: &mut [Block]) {
    for id in (0..blocks.len()).rev() {
        let Exit::Jump(next) = blocks[id].exit else {
            continue;
        };
        let tail = &blocks[next];
        let saves_a_jump = matches!(tail.exit, Exit::Return(_))
            || next < id && matches!(tail.exit, Exit::Branch(..));
        if saves_a_jump
            && tail.steps.len() <= MAX_COPIED_STEPS
            && tail.steps.iter().all(|step| step.call().is_none())
        {
            let Block { steps, exit, .. } = tail.clone();
            blocks[id].steps.extend(steps);
            blocks[id].exit = exit;
        }
    }
}

/// Appends a block to the only one that leads to it.
fn merge_chains(blocks: &mut [Block]) {
    let mut entrances = vec![0_usize; blocks.len()];
    blocks
        .iter()
        .flat_map(Block::successors)
        .for_each(|next| entrances[next] += 1);
    for id in 0..blocks.len() {
        while let Exit::Jump(next) = blocks[id].exit
            && entrances[next] == 1
        {
            let Block { label, steps, exit } = mem::take(&mut blocks[next]);
            let block = &mut blocks[id];
            block.steps.extend(steps);
            (block.label, block.exit) = (block.label.or(label), exit);
        }
    }
}
