//! Turns cells that only their own routine uses into variables.
//!
//! A join gets a parameter for each cell that is live there, and [`clean`] removes those that always get
//! the same value. A cell that is written in one node, which dominates its reads, needs none. The search
//! for where a cell is live has a budget, and a cell that exceeds it stays a cell.

use rustc_hash::FxHashMap;

use super::clean::clean;
use super::dominators::{Dominators, Scoped};
use super::graph::{Atom, Graph, NodeId, Op};
use crate::backend::flow::Slot;

/// How many edges the searches may follow, for each instruction of the routine.
const BUDGET: usize = 32;
const LEAST_BUDGET: usize = 50_000;

struct Mentions {
    cell: Slot,
    /// The nodes that read it before they write it.
    readers: Vec<NodeId>,
    writers: Vec<NodeId>,
}

pub(super) fn promote(graph: &mut Graph, is_private: impl Fn(Slot) -> bool) {
    let cells = mentions(graph, is_private);
    if cells.is_empty() {
        return;
    }
    let dominators = Dominators::of(graph);
    let mut search = Search {
        dominators: &dominators,
        budget: LEAST_BUDGET + BUDGET * graph.size(),
        written: vec![None; graph.nodes.len()],
        live: vec![None; graph.nodes.len()],
    };
    let mut joined: Vec<Vec<Slot>> = vec![Vec::new(); graph.nodes.len()];
    // The promoted cells. One that is read before it is written is 0.
    let mut contents: Scoped<Slot, Atom> = Scoped::new();
    for mentions in &cells {
        if let Some(joins) = search.joins(mentions) {
            contents.set(mentions.cell, Atom::Constant(0));
            for join in joins {
                joined[join].push(mentions.cell);
            }
        }
    }
    for &(id, depth) in &dominators.preorder {
        contents.enter(depth);
        for &cell in &joined[id] {
            let parameter = graph.new_variable();
            graph.nodes[id].parameters.push(parameter);
            contents.set(cell, Atom::Variable(parameter));
        }
        let node = &mut graph.nodes[id];
        for instruction in &mut node.code {
            match instruction.op {
                Op::Read(cell) if let Some(atom) = contents.get(&cell) => {
                    instruction.become_copy(atom);
                }
                Op::Write(cell) if contents.get(&cell).is_some() => {
                    contents.set(cell, instruction.operands[0]);
                    instruction.op = Op::Copy;
                }
                _ => {}
            }
        }
        for edge in &mut node.edges {
            let cells = joined[edge.target].iter();
            edge.arguments
                .extend(cells.filter_map(|cell| contents.get(cell)));
        }
    }
    clean(graph);
    graph.is_settled = false;
}

fn mentions(graph: &Graph, is_private: impl Fn(Slot) -> bool) -> Vec<Mentions> {
    let (mut cells, mut places) = (Vec::new(), FxHashMap::default());
    for (id, node) in graph.nodes.iter().enumerate() {
        for instruction in &node.code {
            let (Op::Read(cell) | Op::Write(cell)) = instruction.op else {
                continue;
            };
            if !is_private(cell) {
                continue;
            }
            let place = *places.entry(cell).or_insert_with(|| {
                cells.push(Mentions {
                    cell,
                    readers: Vec::new(),
                    writers: Vec::new(),
                });
                cells.len() - 1
            });
            let Mentions {
                readers, writers, ..
            } = &mut cells[place];
            match instruction.op {
                _ if writers.last() == Some(&id) => {}
                Op::Write(_) => writers.push(id),
                _ if readers.last() == Some(&id) => {}
                _ => readers.push(id),
            }
        }
    }
    cells
}

struct Search<'a> {
    dominators: &'a Dominators,
    budget: usize,
    /// For each node, the last cell that was found to be written in it, and to be live on entering it.
    written: Vec<Option<Slot>>,
    live: Vec<Option<Slot>>,
}

impl Search<'_> {
    /// The joins that need a parameter for the cell, unless they are too costly to find.
    fn joins(&mut self, mentions: &Mentions) -> Option<Vec<NodeId>> {
        if let [writer] = mentions.writers[..]
            && (mentions.readers.iter())
                .all(|&reader| reader != writer && self.dominators.dominates(writer, reader))
        {
            return Some(Vec::new());
        }
        let cell = Some(mentions.cell);
        for &writer in &mentions.writers {
            self.written[writer] = cell;
        }
        let (mut joins, mut pending) = (Vec::new(), mentions.readers.clone());
        while let Some(node) = pending.pop() {
            if std::mem::replace(&mut self.live[node], cell) == cell {
                continue;
            }
            let sources = &self.dominators.predecessors[node];
            self.budget = self.budget.checked_sub(sources.len())?;
            if sources.len() > 1 {
                joins.push(node);
            }
            pending.extend(sources.iter().filter(|&&from| self.written[from] != cell));
        }
        Some(joins)
    }
}
