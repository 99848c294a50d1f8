//! Names for the states of the heap and of the cells. Whatever may change a region gives it a new name.

use crate::backend::flow::passes::graph::{Atom, Graph, Instruction, Op};
use crate::target::Operation;

/// The first regions are the words at each low index of any object. The last of them has all the rest.
const LAST_INDEX: usize = 4;
/// What a load at an unknown index reads.
const WORDS: usize = 5;
pub(super) const BYTES: usize = 6;
pub(super) const CELLS: usize = 7;
/// Those that only the main program writes, which no call can change.
pub(super) const STEADY_CELLS: usize = 8;
/// A write says what its cell holds, and changes no other. So it renames the cells only at the next join.
const WRITES: usize = 9;
const REGIONS: usize = 10;

/// A bit for each region.
pub(super) type Regions = u16;
pub(super) const EVERYTHING: Regions = Regions::MAX;

#[derive(Clone, Copy, Default)]
pub(super) struct Memory(pub(super) [u32; REGIONS]);

pub(super) fn region_of(index: Atom) -> usize {
    match index {
        Atom::Constant(index) => usize::try_from(index).map_or(LAST_INDEX, |it| it.min(LAST_INDEX)),
        _ => WORDS,
    }
}

/// A host function cannot change an object.
pub(super) fn changed_by(instruction: &Instruction) -> Regions {
    match instruction.op {
        Op::Write(_) => 1 << WRITES,
        Op::Perform(Operation::Store) => match region_of(instruction.operands[1]) {
            WORDS => (2 << WORDS) - 1,
            region => 1 << region | 1 << WORDS,
        },
        Op::Perform(Operation::StoreByte) => 1 << BYTES,
        Op::Call(..) => (2 << CELLS) - 1,
        _ => 0,
    }
}

impl Memory {
    pub(super) fn rename(&mut self, regions: Regions, name: u32) {
        for (region, state) in self.0.iter_mut().enumerate() {
            if regions >> region & 1 == 1 {
                *state = name;
            }
        }
    }

    pub(super) fn differences(&self, other: &Self) -> Regions {
        (0..REGIONS).fold(0, |set, region| {
            set | Regions::from(self.0[region] != other.0[region]) << region
        })
    }

    /// At a join, where these regions differ between the ways into it.
    pub(super) fn merge(&mut self, mut regions: Regions, name: u32) {
        if regions >> WRITES & 1 == 1 {
            regions |= 1 << CELLS | 1 << STEADY_CELLS;
        }
        self.rename(regions, name);
    }
}

/// For each head of a loop, what the loop may change. Its nodes lie between the head and the last jump back to
/// the head, or to one of them.
pub(super) fn changed_in_loops(graph: &Graph) -> Vec<Regions> {
    let (mut changed, mut last_latches) =
        (vec![0; graph.nodes.len()], vec![None; graph.nodes.len()]);
    for (id, node) in graph.nodes.iter().enumerate() {
        for edge in node.edges.iter().filter(|edge| edge.target <= id) {
            last_latches[edge.target] = Some(id);
        }
    }
    let Some(first_head) = last_latches.iter().position(Option::is_some) else {
        return changed;
    };
    // The stretches after the current node, the nearest on top: the first node, the last, and the changes.
    let mut stretches: Vec<(usize, usize, Regions)> = Vec::new();
    for id in (first_head..graph.nodes.len()).rev() {
        let mut last = last_latches[id].unwrap_or(id);
        let mut regions = graph.nodes[id]
            .code
            .iter()
            .fold(0, |set, it| set | changed_by(it));
        while let Some(inner) = stretches.pop_if(|inner| inner.0 <= last) {
            (last, regions) = (last.max(inner.1), regions | inner.2);
        }
        stretches.push((id, last, regions));
        changed[id] = last_latches[id].map_or(0, |_| regions);
    }
    changed
}
