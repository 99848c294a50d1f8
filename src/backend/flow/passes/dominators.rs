//! The dominator tree, by Cooper, Harvey and Kennedy's iteration, and tables whose scope is a subtree.

use std::hash::Hash;

use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use super::graph::{ENTRY, Graph, NodeId};

pub(super) struct Dominators {
    pub(super) predecessors: Vec<SmallVec<[NodeId; 2]>>,
    /// Each node with its depth, parents first. A node also follows the sources of its forward edges.
    pub(super) preorder: Vec<(NodeId, usize)>,
    places: Vec<usize>,
    /// How many nodes each one dominates.
    sizes: Vec<usize>,
}

impl Dominators {
    pub(super) fn of(graph: &Graph) -> Self {
        let (predecessors, count) = (graph.predecessors(), graph.nodes.len());
        let parents = parents(&predecessors);
        let mut sizes = vec![1; count];
        for node in (1..count).rev() {
            sizes[parents[node]] += sizes[node];
        }
        let (mut places, mut next_free) = (vec![0; count], vec![1; count]);
        let mut preorder = vec![(ENTRY, 0); count];
        for (node, &parent) in parents.iter().enumerate().skip(1) {
            places[node] = next_free[parent];
            next_free[parent] += sizes[node];
            next_free[node] = places[node] + 1;
            preorder[places[node]] = (node, preorder[places[parent]].1 + 1);
        }
        Self {
            predecessors,
            preorder,
            places,
            sizes,
        }
    }

    pub(super) fn dominates(&self, above: NodeId, below: NodeId) -> bool {
        (self.places[above]..self.places[above] + self.sizes[above]).contains(&self.places[below])
    }
}

fn parents(predecessors: &[SmallVec<[NodeId; 2]>]) -> Vec<NodeId> {
    const UNKNOWN: NodeId = NodeId::MAX;
    let mut parents = vec![UNKNOWN; predecessors.len()];
    parents[ENTRY] = ENTRY;
    let mut changed = true;
    while std::mem::take(&mut changed) {
        for (node, sources) in predecessors.iter().enumerate().skip(1) {
            let mut common = UNKNOWN;
            // From the last, so that a long chain of tests with one join is climbed only once.
            for mut other in sources.iter().rev().copied() {
                if parents[other] == UNKNOWN {
                    continue;
                }
                while common != UNKNOWN && common != other {
                    if common > other {
                        common = parents[common];
                    } else {
                        other = parents[other];
                    }
                }
                common = other;
            }
            changed |= std::mem::replace(&mut parents[node], common) != common;
        }
    }
    parents
}

/// During a walk in preorder, a table of what the current node and its dominators have put in.
pub(super) struct Scoped<K, V> {
    table: FxHashMap<K, V>,
    undo: Vec<(K, Option<V>)>,
    /// For each depth, how long `undo` was on entering it.
    marks: Vec<usize>,
}

impl<K: Clone + Eq + Hash, V: Copy> Scoped<K, V> {
    pub(super) fn new() -> Self {
        Self {
            table: FxHashMap::default(),
            undo: Vec::new(),
            marks: Vec::new(),
        }
    }

    pub(super) fn enter(&mut self, depth: usize) {
        if let Some(&mark) = self.marks.get(depth) {
            for (key, before) in self.undo.drain(mark..).rev() {
                match before {
                    Some(value) => self.table.insert(key, value),
                    None => self.table.remove(&key),
                };
            }
            self.marks.truncate(depth);
        }
        self.marks.push(self.undo.len());
    }

    pub(super) fn get(&self, key: &K) -> Option<V> {
        self.table.get(key).copied()
    }

    pub(super) fn set(&mut self, key: K, value: V) {
        let before = self.table.insert(key.clone(), value);
        self.undo.push((key, before));
    }
}
