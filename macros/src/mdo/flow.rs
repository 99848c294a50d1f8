//! The control-flow graph of a block, built in the order of evaluation.

use std::mem;

pub type VariableId = usize;
pub type Node = usize;

#[derive(Clone, Copy, PartialEq)]
pub enum Event {
    Use(VariableId),
    Define(VariableId),
    Pass,
}

/// The nodes from which control reaches some place. There are none if it never does.
#[derive(Clone, Default)]
pub struct Arrivals(Vec<Node>);

impl Arrivals {
    pub fn extend(&mut self, others: Self) {
        self.0.extend(others.0);
        self.0.sort_unstable();
        self.0.dedup();
    }
}

#[derive(Default)]
pub struct Flow {
    events: Vec<Event>,
    predecessors: Vec<Vec<Node>>,
    successors: Vec<Vec<Node>>,
    /// How control reaches the code that is read next.
    pub here: Arrivals,
}

impl Flow {
    pub fn add(&mut self, event: Event) -> Node {
        let node = self.events.len();
        self.events.push(event);
        self.predecessors.push(Vec::new());
        self.successors.push(Vec::new());
        self.jump_to(node);
        self.here = Arrivals(vec![node]);
        node
    }

    pub fn jump_to(&mut self, target: Node) {
        for node in self.leave().0 {
            self.predecessors[target].push(node);
            self.successors[node].push(target);
        }
    }

    pub fn leave(&mut self) -> Arrivals {
        mem::take(&mut self.here)
    }

    pub fn is_reached(&self) -> bool {
        !self.here.0.is_empty()
    }

    /// The node that is added next.
    pub fn next_node(&self) -> Node {
        self.events.len()
    }

    /// For each node, whether the value that `variable` has after it may be used.
    pub fn liveness(&self, variable: VariableId) -> Vec<bool> {
        let mut live_after = vec![false; self.events.len()];
        let is_use = |node: &Node| self.events[*node] == Event::Use(variable);
        let mut live_before: Vec<Node> = (0..self.events.len()).filter(is_use).collect();
        while let Some(node) = live_before.pop() {
            for &earlier in &self.predecessors[node] {
                if !mem::replace(&mut live_after[earlier], true)
                    && self.events[earlier] != Event::Define(variable)
                {
                    live_before.push(earlier);
                }
            }
        }
        live_after
    }

    /// For each node, whether control gets there from `start` before `variable` has a new value.
    pub fn reached_from(&self, start: Node, variable: VariableId) -> Vec<bool> {
        let mut reached = vec![false; self.events.len()];
        let mut pending = vec![start];
        while let Some(node) = pending.pop() {
            for &later in &self.successors[node] {
                if self.events[later] != Event::Define(variable)
                    && !mem::replace(&mut reached[later], true)
                {
                    pending.push(later);
                }
            }
        }
        reached
    }
}
