//! Pieces of a routine that can be compiled alone, and what must be carried into one.

use rustc_hash::FxHashMap;

use super::liveness::Liveness;
use super::{
    Block, BlockId, Consumer, Exit, Expression, Flow, LINK, MAIN, Routine, RoutineId, Step, Value,
    roots, split, tidy,
};
use crate::target::{Fault, Label, Target};

/// For each block of a routine, the registers that are read before they are written.
pub(crate) struct LiveRegisters(Liveness);

impl LiveRegisters {
    /// Reaching an outer record reads the link, though no step names it.
    pub(crate) fn entering(&self, routine: &Routine, block: BlockId) -> Vec<usize> {
        let mut live = Liveness::members(self.0.entering[block], &routine.registers);
        if routine.linked && routine.registers.contains(&LINK) && !live.contains(&LINK) {
            live.push(LINK);
        }
        live
    }
}

impl Flow {
    /// The optimised graphs with their roots. No block is long, so an excerpt can be as small as it likes.
    pub(crate) fn in_short_blocks(target: &Target) -> Result<Self, Fault> {
        let mut flow = Self::optimized_for(target, Consumer::Compiler)?;
        for routine in &mut flow.routines {
            if routine.size() > split::MAX_WHOLE_SIZE {
                split::cut_long_blocks(routine);
            }
        }
        roots::find(&mut flow);
        Ok(flow)
    }

    pub(crate) fn live_registers(&self, id: RoutineId) -> LiveRegisters {
        let mut routine = self.routines[id].clone();
        LiveRegisters(Liveness::of_registers(id, &mut routine, self.acc()))
    }

    /// For each routine, whether a slot may hold the address of its record while none of its calls is in
    /// progress. Any other record can be moved between two steps. The main program's never is.
    pub(crate) fn anchored(&self) -> Vec<bool> {
        let mut anchored = vec![false; self.routines.len()];
        let blocks = self.routines.iter().flat_map(|routine| &routine.blocks);
        for step in blocks.flat_map(|block| &block.steps) {
            if let Step::Assign(_, Expression::Copy(Value::Link(callee))) = *step {
                anchored[self.routines[callee].parent] = true;
            }
        }
        anchored[MAIN] = false;
        anchored
    }
}

impl Routine {
    /// The routine that starts at `start` and goes on through the blocks that are not left out, and for each
    /// of its blocks the one that it copies. `replace` is asked once about each other block that is reached,
    /// the nearest first. It may give an exit to take the block's place.
    pub(crate) fn excerpt(
        &self,
        start: BlockId,
        mut replace: impl FnMut(BlockId) -> Option<Exit>,
    ) -> (Self, Vec<Option<BlockId>>) {
        let ending = |exit: Exit| Block {
            exit,
            ..Block::default()
        };
        // A label keeps the origin through the sorting.
        let copy = |block: BlockId| Block {
            label: Some(Label(block as u32)),
            ..self.blocks[block].clone()
        };
        let mut blocks = Vec::from_iter((start != 0).then(|| ending(Exit::Jump(1))));
        let mut places = FxHashMap::from_iter([(start, blocks.len())]);
        let mut done = blocks.len();
        blocks.push(copy(start));
        while done < blocks.len() {
            let mut block = std::mem::take(&mut blocks[done]);
            if block.label.is_some() {
                block.for_each_successor(|next| {
                    *next = *places.entry(*next).or_insert_with(|| {
                        blocks.push(replace(*next).map_or_else(|| copy(*next), ending));
                        blocks.len() - 1
                    });
                });
            }
            blocks[done] = block;
            done += 1;
        }
        let mut excerpt = Self {
            blocks,
            shared: self.shared.clone(),
            registers: self.registers.clone(),
            ..*self
        };
        tidy::sort_blocks(&mut excerpt);
        let labels = excerpt.blocks.iter_mut().map(|block| block.label.take());
        let origins = labels.map(|label| Some(label?.0 as BlockId)).collect();
        (excerpt, origins)
    }
}
