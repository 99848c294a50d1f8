//! The edges of a graph, side by side. A search that read them from the blocks would miss the cache at each.

use std::mem;
use std::ops::Range;

use super::graph::Graph;
use crate::target::Label;

/// The reachable blocks of each routine, in reverse postorder.
pub(super) type Orders = Vec<Vec<Label>>;

pub(super) struct Edges {
    /// For each block, where its targets start; and then where the last one's end.
    starts: Vec<usize>,
    targets: Vec<Label>,
}

impl Edges {
    pub(super) fn of(graph: &mut Graph) -> Self {
        let (mut starts, mut targets) = (vec![0], Vec::new());
        for label in (0..).map(Label).take(graph.blocks.len()) {
            targets.extend(graph.successors(label));
            starts.push(targets.len());
        }
        Self { starts, targets }
    }

    fn places(&self, label: Label) -> Range<usize> {
        self.starts[label.0 as usize]..self.starts[label.0 as usize + 1]
    }

    pub(super) fn leaving(&self, label: Label) -> &[Label] {
        &self.targets[self.places(label)]
    }

    /// Reads again the edges of a block that still has as many.
    pub(super) fn update(&mut self, graph: &mut Graph, label: Label) {
        let places = self.places(label);
        self.targets[places].copy_from_slice(&graph.successors(label));
    }

    pub(super) fn orders(&self, graph: &Graph) -> Orders {
        let (mut seen, mut path) = (vec![false; graph.blocks.len()], Vec::new());
        let orders = graph.routines.iter().map(|&(entry, _)| {
            let mut order = Vec::new();
            path.push((entry, self.places(entry)));
            seen[entry.0 as usize] = true;
            while let Some((label, unvisited)) = path.last_mut() {
                match unvisited.next_back().map(|place| self.targets[place]) {
                    Some(next) if mem::replace(&mut seen[next.0 as usize], true) => {}
                    Some(next) => path.push((next, self.places(next))),
                    None => {
                        order.push(*label);
                        path.pop();
                    }
                }
            }
            order.reverse();
            order
        });
        orders.collect()
    }
}
