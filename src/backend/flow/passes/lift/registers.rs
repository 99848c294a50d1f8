//! Follows the values of a routine's registers from block to block, so that they never become cells.
//!
//! The blocks come in reverse postorder. A join gets a parameter for each live register in which its edges
//! differ, and the head of a loop, whose edges are not all known yet, gets one for each that is live.

use crate::backend::flow::liveness::Liveness;
use crate::backend::flow::passes::graph::{Atom, Graph, NodeId};
use crate::backend::flow::passes::lists::Lists;
use crate::backend::flow::{Block, BlockId, Slot, Value};

/// An edge, by its source and its place there, and where its values start in [`Registers::carried`].
type Arrival = (NodeId, usize, usize);

pub(super) struct Registers<'a> {
    liveness: &'a Liveness,
    /// By bit. One that is read before it is written is 0.
    values: [Atom; u64::BITS as usize],
    arrivals: Lists<Arrival>,
    carried: Vec<Atom>,
    is_head: Vec<bool>,
}

fn bits(mut set: u64) -> impl Iterator<Item = usize> {
    std::iter::from_fn(move || {
        let bit = (set != 0).then(|| set.trailing_zeros() as usize);
        set &= set.wrapping_sub(1);
        bit
    })
}

impl<'a> Registers<'a> {
    pub(super) fn new(liveness: &'a Liveness, blocks: &[Block]) -> Self {
        let mut is_head = vec![false; blocks.len()];
        for (id, block) in blocks.iter().enumerate() {
            block
                .successors()
                .for_each(|next| is_head[next] |= next <= id);
        }
        Self {
            liveness,
            values: [Atom::Constant(0); _],
            arrivals: Lists::new(blocks.len()),
            carried: Vec::new(),
            is_head,
        }
    }

    /// The value of a slot, if it is a register. The program's results stay cells.
    pub(super) fn get(&mut self, slot: Slot) -> Option<&mut Atom> {
        let bit = self.liveness.bit(Value::Slot(slot)) & !self.liveness.results;
        self.values.get_mut(bit.trailing_zeros() as usize)
    }

    fn live(&self, block: BlockId) -> u64 {
        self.liveness.entering[block] & !self.liveness.results
    }

    /// Sends the values along each edge of `source`. They lead to blocks.
    pub(super) fn leave(&mut self, graph: &mut Graph, source: NodeId) {
        for (place, edge) in graph.nodes[source].edges.iter_mut().enumerate() {
            let values = bits(self.live(edge.target)).map(|bit| self.values[bit]);
            if self.is_head[edge.target] {
                edge.arguments.extend(values);
            } else {
                self.arrivals
                    .push(edge.target, (source, place, self.carried.len()));
                self.carried.extend(values);
            }
        }
    }

    pub(super) fn enter(&mut self, graph: &mut Graph, block: BlockId) {
        for (offset, bit) in bits(self.live(block)).enumerate() {
            let mut values = self
                .arrivals
                .iter(block)
                .map(|(.., start)| self.carried[start + offset]);
            if let Some(first) = values.next()
                && values.all(|value| value == first)
            {
                self.values[bit] = first;
                continue;
            }
            let parameter = graph.new_variable();
            graph.nodes[block].parameters.push(parameter);
            for (source, place, start) in self.arrivals.iter(block) {
                graph.nodes[source].edges[place]
                    .arguments
                    .push(self.carried[start + offset]);
            }
            self.values[bit] = Atom::Variable(parameter);
        }
    }
}
