//! Copies the first turn of an innermost loop, if the loop computes or checks what does not change.
//!
//! That turn then dominates the others, so [`simplify`](super::simplify) removes those instructions from
//! the loop. Unlike moving them out, this keeps every fault where it was, and runs nothing in vain.

use rustc_hash::FxHashSet;

use super::dominators::Dominators;
use super::duplicate::{Part, duplicate};
use super::graph::{Graph, NodeId, Op, Variable};
use crate::backend::flow::RoutineId;

const MAX_LOOP: usize = 200;
/// A routine does not grow beyond this size, so that it is not cut into parts.
const MAX_ROUTINE: usize = 1500;

/// Whether there was one.
pub(super) fn peel_loops(owner: RoutineId, graph: &mut Graph) -> bool {
    let (dominators, mut size, mut parts) = (Dominators::of(graph), graph.size(), Vec::new());
    for head in 0..graph.nodes.len() {
        let Some(nodes) = innermost_loop(graph, &dominators, head) else {
            continue;
        };
        let added: usize = nodes.iter().map(|&id| graph.nodes[id].size()).sum();
        if size + added > MAX_ROUTINE || !repeats_itself(graph, &dominators, &nodes) {
            continue;
        }
        size += added;
        let mut entrances = Vec::new();
        for &source in dominators.predecessors[head]
            .iter()
            .filter(|&&it| it < head)
        {
            let edges = graph.nodes[source].edges.iter().enumerate();
            let entering = edges.filter(|(_, edge)| edge.target == head);
            entrances.extend(entering.map(|(place, _)| (source, place)));
        }
        parts.push(Part {
            nodes,
            copies: vec![entrances],
        });
    }
    if !parts.is_empty() {
        duplicate(owner, graph, &parts);
    }
    !parts.is_empty()
}

/// The nodes of the loop with this head, if it is short and has no call and no other loop in it.
fn innermost_loop(graph: &Graph, dominators: &Dominators, head: NodeId) -> Option<Vec<NodeId>> {
    let mut pending: Vec<NodeId> = latches(dominators, head).collect();
    if pending.is_empty() {
        return None;
    }
    let (mut nodes, mut size) = (vec![head], graph.nodes[head].size());
    while let Some(id) = pending.pop() {
        if nodes.contains(&id) {
            continue;
        }
        size += graph.nodes[id].size();
        if size > MAX_LOOP
            || !dominators.dominates(head, id)
            || latches(dominators, id).next().is_some()
        {
            return None;
        }
        nodes.push(id);
        pending.extend_from_slice(&dominators.predecessors[id]);
    }
    let mut code = nodes.iter().flat_map(|&id| &graph.nodes[id].code);
    let has_calls = code.any(|instruction| instruction.op.is_call());
    (size <= MAX_LOOP && !has_calls).then_some(nodes)
}

/// The nodes that jump back to `head`.
fn latches(dominators: &Dominators, head: NodeId) -> impl Iterator<Item = NodeId> {
    let sources = dominators.predecessors[head].iter().rev().copied();
    sources.take_while(move |&source| source >= head)
}

/// Whether every turn has an instruction whose outcome is the same each time.
fn repeats_itself(graph: &Graph, dominators: &Dominators, nodes: &[NodeId]) -> bool {
    let defined = nodes.iter().flat_map(|&id| graph.nodes[id].definitions());
    let changing: FxHashSet<Variable> = defined.collect();
    let is_in_every_turn =
        |id: NodeId| latches(dominators, nodes[0]).all(|latch| dominators.dominates(id, latch));
    let always = nodes.iter().filter(|&&id| is_in_every_turn(id));
    always.flat_map(|&id| &graph.nodes[id].code).any(|step| {
        let mut variables = step.operands.iter().filter_map(|atom| atom.variable());
        (step.op.is_repeatable() || matches!(step.op, Op::Nest(_)))
            && variables.all(|variable| !changing.contains(&variable))
    })
}
