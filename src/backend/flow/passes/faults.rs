//! Gives the checks that fail with the same message at the same place one exit.

use rustc_hash::FxHashMap;

use super::clean::sort;
use super::graph::{Ending, Graph, NodeId};

pub(super) fn merge_faults(graph: &mut Graph) {
    let (mut firsts, mut places) = (FxHashMap::default(), Vec::<NodeId>::new());
    for (id, node) in graph.nodes.iter().enumerate() {
        let is_bare =
            node.parameters.is_empty() && node.code.is_empty() && node.operands.is_empty();
        places.push(match &node.ending {
            Ending::Fault(it) if is_bare => {
                *firsts.entry((it.at, &it.message, it.status)).or_insert(id)
            }
            _ => id,
        });
    }
    if places.iter().enumerate().any(|(id, &place)| id != place) {
        for edge in graph.nodes.iter_mut().flat_map(|node| &mut node.edges) {
            edge.target = places[edge.target];
        }
        sort(graph);
    }
}
