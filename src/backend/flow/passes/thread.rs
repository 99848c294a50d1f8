//! Gives an edge its own copy of a short join whose branch its arguments decide, as after `a || b`.

use smallvec::SmallVec;

use super::duplicate::{Part, duplicate};
use super::graph::{Atom, Edge, Ending, Graph, Node, Variable};
use crate::backend::flow::RoutineId;

const MAX_COPIED: usize = 6;
const MAX_PARAMETERS: usize = 16;

/// Whether there was one.
pub(super) fn thread_jumps(owner: RoutineId, graph: &mut Graph) -> bool {
    let mut copies = vec![Vec::new(); graph.nodes.len()];
    // Copying the head of a loop would give the loop a second entrance.
    let mut is_head = vec![false; graph.nodes.len()];
    for (id, node) in graph.nodes.iter().enumerate() {
        for (place, edge) in node.edges.iter().enumerate() {
            is_head[edge.target] |= edge.target <= id;
            if decides(edge, &graph.nodes[edge.target]) {
                copies[edge.target].push(vec![(id, place)]);
            }
        }
    }
    let joins = copies.into_iter().enumerate();
    let parts: Vec<Part> = joins
        .filter(|(id, copies)| !is_head[*id] && !copies.is_empty())
        .map(|(id, copies)| Part {
            nodes: vec![id],
            copies,
        })
        .collect();
    if !parts.is_empty() {
        duplicate(owner, graph, &parts);
    }
    !parts.is_empty()
}

fn decides(edge: &Edge, join: &Node) -> bool {
    let is_short = join.size() <= MAX_COPIED && join.parameters.len() <= MAX_PARAMETERS;
    if !is_short || !matches!(join.ending, Ending::Branch(_)) {
        return false;
    }
    let passed = join.parameters.iter().zip(&edge.arguments);
    let mut constants: SmallVec<[Variable; 4]> = passed
        .filter(|(_, atom)| matches!(atom, Atom::Constant(_)))
        .map(|(&parameter, _)| parameter)
        .collect();
    let are_known = |atoms: &[Atom], constants: &[Variable]| {
        let mut variables = atoms.iter().filter_map(|atom| atom.variable());
        variables.all(|variable| constants.contains(&variable))
    };
    for instruction in &join.code {
        if instruction.op.is_call() {
            return false;
        }
        if instruction.op.is_repeatable() && are_known(&instruction.operands, &constants) {
            constants.push(instruction.result);
        }
    }
    !constants.is_empty() && are_known(&join.operands, &constants)
}
