//! Leads an edge past a short join whose branch it decides, as after `a || b` or a test of a tag.

use super::clean::clean;
use super::duplicate::{Part, duplicate};
use super::graph::{Atom, Edge, Ending, Graph, Node, NodeId};
use crate::backend::flow::RoutineId;

const MAX_COPIED: usize = 6;
const MAX_PARAMETERS: usize = 16;

/// A run that takes the edge at `place` of `source` leaves its target by the edge at `onward`.
pub(super) struct Shortcut {
    pub(super) source: NodeId,
    pub(super) place: usize,
    pub(super) onward: usize,
}

pub(super) fn is_short(join: &Node) -> bool {
    join.size() <= MAX_COPIED
        && join.parameters.len() <= MAX_PARAMETERS
        && matches!(join.ending, Ending::Branch(_))
        && !join.code.iter().any(|it| it.op.is_call())
}

/// The shortcuts are in the order of a walk that takes a node after those that lead to it, and none leads to
/// the head of a loop, which would get a second entrance. A join that cannot just be skipped is copied, if that
/// is allowed. Says whether any edge moved, and leaves the graph clean.
pub(super) fn thread_jumps(
    owner: RoutineId,
    graph: &mut Graph,
    shortcuts: &[Shortcut],
    may_copy: bool,
) -> bool {
    if shortcuts.is_empty() {
        clean(graph);
        return false;
    }
    let (homes, is_seen_outside) = homes(graph);
    let (mut copied, mut has_skipped) = (Vec::new(), false);
    // From the last, so that an edge passes a whole chain of joins.
    for &Shortcut {
        source,
        place,
        onward,
    } in shortcuts.iter().rev()
    {
        let edge = &graph.nodes[source].edges[place];
        let (id, join) = (edge.target, &graph.nodes[edge.target]);
        if !is_short(join) {
            continue;
        }
        let next = &graph.nodes[join.edges[onward].target];
        let is_own = |atom: &Atom| atom.variable().is_some_and(|it| homes[it] == id);
        let ends_at_once =
            next.edges.is_empty() && next.code.is_empty() && !next.operands.iter().any(is_own);
        if (ends_at_once || !is_seen_outside[id])
            && let Some(past) = skipping(edge, join, onward)
        {
            (graph.nodes[source].edges[place], has_skipped) = (past, true);
        } else if may_copy {
            copied.push((id, source, place));
        }
    }
    copied.sort_unstable();
    let parts = copied
        .chunk_by(|one, other| one.0 == other.0)
        .map(|edges| Part {
            nodes: vec![edges[0].0],
            copies: edges
                .iter()
                .map(|&(_, source, place)| vec![(source, place)])
                .collect(),
        });
    match &parts.collect::<Vec<Part>>()[..] {
        [] => clean(graph),
        parts => duplicate(owner, graph, parts),
    }
    has_skipped || !copied.is_empty()
}

/// The node that defines each variable, and for each node, whether another uses what it defines.
fn homes(graph: &mut Graph) -> (Vec<NodeId>, Vec<bool>) {
    let (mut homes, mut is_seen) = (vec![0; graph.variables], vec![false; graph.nodes.len()]);
    for (id, node) in graph.nodes.iter_mut().enumerate() {
        node.definitions().for_each(|variable| homes[variable] = id);
        node.for_each_use(|atom| {
            if let Atom::Variable(variable) = *atom {
                is_seen[homes[variable]] |= homes[variable] != id;
            }
        });
    }
    (homes, is_seen)
}

/// The edge that does what `edge` and the join do, unless that needs the join's code.
fn skipping(edge: &Edge, join: &Node, onward: usize) -> Option<Edge> {
    let mut past = join.edges[onward].clone();
    let is_needed = |result| past.arguments.contains(&Atom::Variable(result));
    if (join.code.iter()).any(|it| it.op.has_effect() || is_needed(it.result)) {
        return None;
    }
    for atom in &mut past.arguments {
        if let Some(place) = join
            .parameters
            .iter()
            .position(|&it| *atom == Atom::Variable(it))
        {
            *atom = edge.arguments[place];
        }
    }
    Some(past)
}
