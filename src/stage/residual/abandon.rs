//! Writes `ABANDON` before the jumps that need it.
//!
//! A jump abandons the cells that were allocated since its target was made. That shows only when
//! such a cell is allocated again with no `DEALLOC` between, so only then is it written down, and
//! all other code stays as it is. `ABANDON` does nothing to a free cell, so it is right on every
//! path if it is needed on one.

use std::collections::{BTreeMap, BTreeSet};

use rustc_hash::{FxHashMap, FxHashSet};

use super::graph::{Graph, for_each_target};
use crate::target::{Cell, Instruction, Label};

/// An `ALLOC` or a `DEALLOC`. Its time is its index among those written.
#[derive(Clone, Copy)]
struct Change {
    block: Label,
    cell: Cell,
    allocates: bool,
}

/// What a path knows of the store.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Held {
    /// A checksum of the allocated cells, which spares the search where all paths agree on them.
    checksum: u64,
    /// For a target, the time when it was made.
    since: usize,
}

/// What the builder has written that concerns allocation.
#[derive(Clone, Default)]
pub(super) struct Ledger {
    changes: Vec<Change>,
    /// The blocks that end in a `throw` or a `jump`, with the time when its target was made.
    jumps: Vec<(Label, usize)>,
    /// From a target's making to an arrival with other cells. What is abandoned is allocated in one.
    unbalanced: Vec<(usize, usize)>,
}

impl Ledger {
    pub(super) fn change(&mut self, held: &mut Held, block: Label, cell: Cell, allocates: bool) {
        const ODD: u64 = 0x9E37_79B9_7F4A_7C15;
        let spread = (u64::from(cell.offset) + 1).wrapping_mul(ODD);
        let hash = (spread ^ (spread >> 29)).wrapping_mul(ODD);
        let signed = if allocates { hash } else { hash.wrapping_neg() };
        held.checksum = held.checksum.wrapping_add(signed);
        self.changes.push(Change {
            block,
            cell,
            allocates,
        });
    }

    /// For a target that is made now.
    pub(super) fn target(&self, held: Held) -> Held {
        Held {
            since: self.changes.len(),
            ..held
        }
    }

    /// Notes any arrival at a target.
    pub(super) fn arrive(&mut self, held: Held, target: Held) {
        if held.checksum != target.checksum {
            self.unbalanced.push((target.since, self.changes.len()));
        }
    }

    /// Notes that `block` ends in a `throw` or a `jump`.
    pub(super) fn jump(&mut self, block: Label, target: Held) {
        self.jumps.push((block, target.since));
    }

    /// The cells that some jump may abandon.
    fn suspects(&mut self) -> BTreeSet<Cell> {
        self.unbalanced.sort_unstable();
        let (mut cells, mut seen) = (BTreeSet::new(), 0);
        for &(start, end) in &self.unbalanced {
            let unseen = &self.changes[start.max(seen)..end.max(seen)];
            let allocations = unseen.iter().filter(|change| change.allocates);
            cells.extend(allocations.map(|change| change.cell));
            seen = seen.max(end);
        }
        cells
    }
}

/// What one block does to one cell.
struct Effect {
    allocates_first: bool,
    /// The time of the `ALLOC`, if that comes last.
    leaves: Option<usize>,
}

pub(super) fn write_abandons(graph: &mut Graph, mut ledger: Ledger) {
    if ledger.jumps.is_empty() || ledger.unbalanced.is_empty() {
        return;
    }
    let reachable: FxHashSet<Label> = graph.orders().into_iter().flatten().collect();
    let mut effects: BTreeMap<Cell, FxHashMap<Label, Effect>> = BTreeMap::new();
    let suspects = ledger.suspects();
    for (time, change) in ledger.changes.iter().enumerate() {
        if suspects.contains(&change.cell) && reachable.contains(&change.block) {
            let blocks = effects.entry(change.cell).or_default();
            let effect = blocks.entry(change.block).or_insert(Effect {
                allocates_first: change.allocates,
                leaves: None,
            });
            effect.leaves = change.allocates.then_some(time);
        }
    }
    // A raise frees what is newer than its `TRY`, so the `TRY` alone leads to the handler.
    let mut targets = vec![Vec::new(); graph.blocks.len()];
    for (block, targets) in graph.blocks.iter_mut().zip(&mut targets) {
        for (instruction, _) in &mut block.code {
            for_each_target(instruction, |target| targets.push(*target));
        }
    }
    let jumps: FxHashMap<Label, usize> = ledger.jumps.into_iter().collect();
    for (cell, effects) in effects {
        for (block, allocated) in between_allocations(&targets, &effects) {
            if jumps.get(&block).is_some_and(|&since| since <= allocated) {
                let code = &mut graph.block(block).code;
                let jump = code.len() - 1;
                code.insert(jump, (Instruction::Abandon(cell), code[jump].1));
            }
        }
    }
}

/// The blocks whose end is on a path from an `ALLOC` of the cell to another, with no `DEALLOC`
/// between. Each comes with the time of the newest `ALLOC` that reaches it.
fn between_allocations(
    targets: &[Vec<Label>],
    effects: &FxHashMap<Label, Effect>,
) -> Vec<(Label, usize)> {
    let mut pending: Vec<(usize, Label)> = effects
        .iter()
        .filter_map(|(&block, effect)| Some((effect.leaves?, block)))
        .collect();
    // The newest is followed first, and to its end.
    pending.sort_unstable();
    let mut allocated: FxHashMap<Label, usize> = FxHashMap::default();
    let mut sources: FxHashMap<Label, Vec<Label>> = FxHashMap::default();
    let mut clashing = Vec::new();
    while let Some((time, block)) = pending.pop() {
        if allocated.contains_key(&block) {
            continue;
        }
        allocated.insert(block, time);
        for &next in &targets[block.0 as usize] {
            match effects.get(&next) {
                Some(effect) if effect.allocates_first => clashing.push(block),
                Some(_) => {}
                None => {
                    sources.entry(next).or_default().push(block);
                    pending.push((time, next));
                }
            }
        }
    }
    let mut between = Vec::new();
    while let Some(block) = clashing.pop() {
        between.extend(allocated.remove(&block).map(|time| (block, time)));
        clashing.extend(sources.remove(&block).unwrap_or_default());
    }
    between
}
