//! The order of a routine's blocks. A branch that is taken ends its run, so the likely way should go straight on.

use super::test::{Question, Test};
use crate::backend::flow::{Block, BlockId, Exit};

/// Follows the likely way from each block for as long as that finds new ones. Blocks that lead only to faults
/// come last.
pub(super) fn order(blocks: &[Block], tests: &[Option<Test>]) -> Vec<BlockId> {
    let is_doomed = doomed(blocks);
    let (mut order, mut is_placed) = (Vec::new(), vec![false; blocks.len()]);
    let living = (0..blocks.len()).filter(|&id| id == 0 || !is_doomed[id]);
    for first in living.chain(0..blocks.len()) {
        let mut next = Some(first).filter(|&id| !is_placed[id]);
        while let Some(id) = next {
            is_placed[id] = true;
            order.push(id);
            let mut targets = blocks[id].exit.targets().iter().copied();
            let is_fit = |&next: &BlockId| !is_placed[next] && is_doomed[next] == is_doomed[id];
            let likely = tests[id].as_ref().and_then(likely);
            next = likely.filter(is_fit).or_else(|| targets.find(is_fit));
        }
    }
    order
}

/// Where a test probably leads, if its form says so. Otherwise that is taken to be the branch's first target.
fn likely(test: &Test) -> Option<BlockId> {
    let [yes, no] = test.targets;
    match test.question {
        Question::Inside(..) => Some(yes),
        // One negative word is most often a sentinel.
        Question::Within(_, range) if range.count == 1 && range.first < 0 => Some(no),
        _ => None,
    }
}

/// Whether each block leads only to faults. One in a loop is taken not to.
fn doomed(blocks: &[Block]) -> Vec<bool> {
    let mut is_doomed = vec![false; blocks.len()];
    for (id, block) in blocks.iter().enumerate().rev() {
        is_doomed[id] = match &block.exit {
            Exit::Fail(_) | Exit::Fault(_) => true,
            exit @ (Exit::Jump(_) | Exit::Branch(..)) => {
                exit.targets().iter().all(|&next| is_doomed[next])
            }
            _ => false,
        };
    }
    is_doomed
}
