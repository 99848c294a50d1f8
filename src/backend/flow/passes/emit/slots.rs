//! Gives the variables slots: as few as it can, and the same one at both ends of an edge.
//!
//! Variables share a slot only if they are never live together. Floats keep apart from other words, so
//! that a back end can give a slot a float register. The search for where a variable is live has a
//! budget, and one that exceeds it gets a slot to itself.

use std::mem;

use smallvec::SmallVec;

use crate::backend::flow::passes::graph::{Atom, ENTRY, Graph, NodeId, Op};
use crate::backend::flow::passes::groups::Groups;
use crate::backend::flow::passes::lists::Lists;
use crate::target::{FloatFunction, Operation};

/// How many edges the searches may follow, for each instruction of the routine.
const BUDGET: usize = 32;
const LEAST_BUDGET: usize = 100_000;
/// How many slots are tried before a new one is taken.
const MAX_TRIED: usize = 64;
/// More stretches than this are merged into a lifetime all at once.
const MAX_INSERTED: usize = 8;

/// Where something is live: the start and the end of each stretch, in order. An instruction reads at an even
/// position, and writes at the next.
#[derive(Clone, Default)]
struct Lifetime(SmallVec<[(u32, u32); 2]>);

impl Lifetime {
    fn meets(&self, other: &Self) -> bool {
        if self.0.len() > other.0.len() {
            return other.meets(self);
        }
        self.0.iter().any(|&(start, end)| {
            let before = other.0[..other.place(end)].last();
            before.is_some_and(|&(_, other_end)| other_end > start)
        })
    }

    /// How many stretches start before `position`.
    fn place(&self, position: u32) -> usize {
        match self.0.last() {
            Some(&(last, _)) if last < position => self.0.len(),
            _ => self.0.partition_point(|&(start, _)| start < position),
        }
    }

    fn absorb(&mut self, mut other: Self) {
        if self.0.len() < other.0.len() {
            mem::swap(self, &mut other);
        }
        if other.0.len() > MAX_INSERTED {
            self.0.append(&mut other.0);
            self.0.sort();
        }
        for stretch in other.0 {
            self.0.insert(self.place(stretch.0), stretch);
        }
    }
}

/// The slot of each variable that is used, and how many there are. The routine's parameters have the first.
pub(super) fn assign(graph: &Graph) -> (Vec<Option<usize>>, usize) {
    let (mut lifetimes, mut is_float) = (lifetimes(graph), floats(graph));
    let mut groups = Groups::new(graph.variables);
    // The edges that close loops are taken most, so they come first.
    for closes_a_loop in [true, false] {
        for (id, node) in graph.nodes.iter().enumerate().rev() {
            for edge in (node.edges.iter()).filter(|edge| (edge.target <= id) == closes_a_loop) {
                let parameters = &graph.nodes[edge.target].parameters;
                for (&parameter, atom) in parameters.iter().zip(&edge.arguments) {
                    let Atom::Variable(argument) = *atom else {
                        continue;
                    };
                    let [kept, joined] = [parameter, argument].map(|it| groups.leader(it));
                    if kept != joined && !lifetimes[kept].meets(&lifetimes[joined]) {
                        let lifetime = mem::take(&mut lifetimes[joined]);
                        lifetimes[kept].absorb(lifetime);
                        is_float[kept] |= is_float[joined];
                        groups.join(kept, joined);
                    }
                }
            }
        }
    }
    let mut slots = vec![None; graph.variables];
    let (mut occupied, mut pools) = (Vec::<Lifetime>::new(), [Vec::new(), Vec::new()]);
    let parameters = graph.nodes[ENTRY].parameters.len();
    for (place, variable) in (graph.nodes.iter().flat_map(|it| it.definitions())).enumerate() {
        let first = groups.leader(variable);
        let lifetime = mem::take(&mut lifetimes[first]);
        if !lifetime.0.is_empty() {
            let pool: &mut Vec<usize> = &mut pools[usize::from(is_float[first])];
            let mut tried = pool[pool.len().saturating_sub(MAX_TRIED)..].iter().copied();
            let free = tried.find(|&slot| place >= parameters && !occupied[slot].meets(&lifetime));
            let slot = free.unwrap_or_else(|| {
                pool.push(occupied.len());
                occupied.push(Lifetime::default());
                occupied.len() - 1
            });
            occupied[slot].absorb(lifetime);
            slots[first] = Some(slot);
        }
        slots[variable] = slots[first];
    }
    (slots, occupied.len())
}

/// Whether each variable is made or used as a float.
fn floats(graph: &Graph) -> Vec<bool> {
    let mut is_float = vec![false; graph.variables];
    for instruction in graph.instructions() {
        let (takes, gives) = match instruction.op {
            Op::Perform(Operation::FloatFunction(FloatFunction::FromInteger)) => (false, true),
            Op::Perform(Operation::FloatFunction(FloatFunction::ToInteger)) => (true, false),
            Op::Perform(Operation::CompareFloats(_)) => (true, false),
            Op::Perform(Operation::Float(_) | Operation::FloatFunction(_)) => (true, true),
            _ => continue,
        };
        is_float[instruction.result] |= gives;
        for operand in instruction.operands.iter().filter_map(|it| it.variable()) {
            is_float[operand] |= takes;
        }
    }
    is_float
}

/// That of a result that nothing uses is empty.
fn lifetimes(graph: &Graph) -> Vec<Lifetime> {
    // Each is a node and a position. That of a use is the first at which the variable is no longer needed.
    let mut definitions: Vec<(NodeId, usize)> = vec![(ENTRY, 0); graph.variables];
    let mut uses: Lists<(NodeId, usize)> = Lists::new(graph.variables);
    let (mut starts, mut position) = (Vec::new(), 0);
    for (id, node) in graph.nodes.iter().enumerate() {
        starts.push(position);
        for &parameter in &node.parameters {
            definitions[parameter] = (id, position);
            uses.push(parameter, (id, position + 1));
        }
        let mut read = |atoms: &[Atom], position: usize| {
            for variable in atoms.iter().filter_map(|atom| atom.variable()) {
                uses.push(variable, (id, position + 1));
            }
        };
        for instruction in &node.code {
            position += 2;
            read(&instruction.operands, position);
            definitions[instruction.result] = (id, position + 1);
        }
        read(&node.operands, position + 2);
        for edge in &node.edges {
            read(&edge.arguments, position + 2);
        }
        position += 4;
    }
    starts.push(position);

    let (predecessors, mut budget) = (graph.predecessors(), LEAST_BUDGET + BUDGET * graph.size());
    // For each node, where the current variable stops being live in it, or 0.
    let mut ends = vec![0; graph.nodes.len()];
    let (mut pending, mut touched) = (Vec::new(), Vec::new());
    let lifetimes = definitions
        .into_iter()
        .enumerate()
        .map(|(variable, (home, birth))| {
            let mut is_complete = true;
            pending.extend(uses.iter(variable));
            while let Some((node, end)) = pending.pop() {
                if ends[node] == 0 {
                    touched.push(node);
                    let sources = &predecessors[node];
                    if node != home && budget < sources.len() {
                        is_complete = false;
                    } else if node != home {
                        budget -= sources.len();
                        pending.extend(sources.iter().map(|&source| (source, starts[source + 1])));
                    }
                }
                ends[node] = ends[node].max(end);
            }
            touched.sort_unstable();
            let mut stretches: SmallVec<[(u32, u32); 2]> = SmallVec::new();
            for node in touched.drain(..) {
                let start = if node == home { birth } else { starts[node] } as u32;
                let end = mem::take(&mut ends[node]) as u32;
                match stretches.last_mut() {
                    Some((_, last)) if *last == start => *last = end,
                    _ => stretches.push((start, end)),
                }
            }
            if !is_complete {
                stretches = SmallVec::from_slice(&[(0, position as u32)]);
            }
            Lifetime(stretches)
        });
    lifetimes.collect()
}
