//! Restores the form that every pass expects: reachable nodes in reverse postorder, with no copies, no
//! parameter that always gets the same value, and no needless jump.

use std::mem;

use super::graph::{
    Atom, ENTRY, Edge, Ending, Graph, Instruction, Node, NodeId, Op, Variable, keep_places,
};
use super::lists::Lists;

/// A sweep finds the needless parameters of one more level of loops.
const MAX_SWEEPS: usize = 8;
/// An empty node is skipped only if that copies no more arguments than this to each edge.
const MAX_FORWARDED: usize = 16;

pub(super) fn clean(graph: &mut Graph) {
    sort(graph);
    remove_copies(graph);
    if graph.nodes.len() > 1 {
        let has_skipped = skip_empty_nodes(graph);
        if has_skipped {
            sort(graph);
        }
        let has_merged = merge_chains(graph);
        if has_merged {
            sort(graph);
        }
        if has_skipped || has_merged {
            remove_copies(graph);
        }
    }
    renumber(graph);
}

pub(super) fn sort(graph: &mut Graph) {
    let nodes = &mut graph.nodes;
    let (mut seen, mut order) = (vec![false; nodes.len()], Vec::with_capacity(nodes.len()));
    let mut path = Vec::with_capacity(nodes.len());
    path.push((ENTRY, nodes[ENTRY].edges.len()));
    while let Some((node, unvisited)) = path.last_mut() {
        if *unvisited == 0 {
            order.push(*node);
            path.pop();
            continue;
        }
        *unvisited -= 1;
        let next = nodes[*node].edges[*unvisited].target;
        if !mem::replace(&mut seen[next], true) {
            path.push((next, nodes[next].edges.len()));
        }
    }
    order.reverse();
    if order.iter().copied().eq(0..nodes.len()) {
        return;
    }
    let mut places = vec![0; nodes.len()];
    for (place, &node) in order.iter().enumerate() {
        places[node] = place;
    }
    *nodes = order.iter().map(|&id| mem::take(&mut nodes[id])).collect();
    for edge in nodes.iter_mut().flat_map(|node| &mut node.edges) {
        edge.target = places[edge.target];
    }
}

/// For each variable, an atom that it always equals.
struct Equals(Vec<Option<Atom>>);

impl Equals {
    fn find(&mut self, atom: Atom) -> Atom {
        let mut root = atom;
        while let Atom::Variable(variable) = root
            && let Some(next) = self.0[variable]
        {
            root = next;
        }
        let mut on_path = atom;
        while let Atom::Variable(variable) = on_path
            && let Some(next) = &mut self.0[variable]
        {
            on_path = mem::replace(next, root);
        }
        root
    }

    /// The only value among `arguments` that is not the parameter itself.
    fn only(&mut self, parameter: Variable, arguments: impl Iterator<Item = Atom>) -> Option<Atom> {
        let mut only = None;
        for argument in arguments {
            let argument = self.find(argument);
            if argument != Atom::Variable(parameter) && *only.get_or_insert(argument) != argument {
                return None;
            }
        }
        only
    }
}

fn remove_copies(graph: &mut Graph) {
    let (mut equals, mut has_copies) = (Equals(vec![None; graph.variables]), false);
    for node in &mut graph.nodes {
        node.code.retain(|instruction| {
            let is_copy = matches!(instruction.op, Op::Copy);
            if is_copy {
                (equals.0[instruction.result], has_copies) = (Some(instruction.operands[0]), true);
            }
            !is_copy
        });
    }
    let mut incoming: Lists<&Edge> = Lists::new(graph.nodes.len());
    for edge in graph.nodes.iter().flat_map(|node| &node.edges) {
        if !edge.arguments.is_empty() {
            incoming.push(edge.target, edge);
        }
    }
    for _ in 0..MAX_SWEEPS {
        let mut changed = false;
        for (id, node) in graph.nodes.iter().enumerate() {
            for (place, &parameter) in node.parameters.iter().enumerate() {
                if equals.0[parameter].is_none() {
                    let arguments = incoming.iter(id).map(|edge| edge.arguments[place]);
                    equals.0[parameter] = equals.only(parameter, arguments);
                    changed |= equals.0[parameter].is_some();
                }
            }
        }
        if !changed {
            break;
        }
        has_copies = true;
    }
    if !has_copies {
        return;
    }
    drop_parameters(graph, |parameter| equals.0[parameter].is_none());
    for node in &mut graph.nodes {
        node.for_each_use(|atom| *atom = equals.find(*atom));
    }
}

/// Drops the other parameters of the joins, with their arguments.
pub(super) fn drop_parameters(graph: &mut Graph, is_kept: impl Fn(Variable) -> bool) {
    for id in 0..graph.nodes.len() {
        if graph.nodes[id]
            .edges
            .iter()
            .all(|edge| edge.arguments.is_empty())
        {
            continue;
        }
        let mut edges = mem::take(&mut graph.nodes[id].edges);
        for edge in &mut edges {
            let parameters = &graph.nodes[edge.target].parameters;
            if !parameters.iter().all(|&parameter| is_kept(parameter)) {
                keep_places(&mut edge.arguments, |place| is_kept(parameters[place]));
            }
        }
        graph.nodes[id].edges = edges;
    }
    for node in &mut graph.nodes[ENTRY + 1..] {
        node.parameters.retain(|&parameter| is_kept(parameter));
    }
}

/// Leads each edge past a node that only hands its parameters on. Says whether there was one.
fn skip_empty_nodes(graph: &mut Graph) -> bool {
    let is_empty = |node: &Node| node.code.is_empty() && matches!(node.ending, Ending::Jump);
    if !graph.nodes[ENTRY + 1..].iter().any(is_empty) {
        return false;
    }
    let mut uses = vec![0_usize; graph.variables];
    for node in &mut graph.nodes {
        node.for_each_use(|atom| {
            if let Atom::Variable(variable) = *atom {
                uses[variable] += 1;
            }
        });
    }
    let only_forwards = |node: &Node| {
        let ([], Ending::Jump, [edge]) = (&node.code[..], &node.ending, &node.edges[..]) else {
            return false;
        };
        let is_only_forwarded = |&parameter: &Variable| {
            let own = edge.arguments.iter();
            own.filter(|&&atom| atom == Atom::Variable(parameter))
                .count()
                == uses[parameter]
        };
        edge.arguments.len() <= MAX_FORWARDED && node.parameters.iter().all(is_only_forwarded)
    };
    let is_skipped: Vec<bool> = graph.nodes.iter().map(only_forwards).collect();
    for id in (0..graph.nodes.len()).rev() {
        let mut edges = mem::take(&mut graph.nodes[id].edges);
        for edge in &mut edges {
            if edge.target <= id || !is_skipped[edge.target] {
                continue;
            }
            let skipped = &graph.nodes[edge.target];
            let mut onward = skipped.edges[0].clone();
            for atom in &mut onward.arguments {
                let mut parameters = skipped.parameters.iter();
                if let Some(place) = parameters.position(|&own| *atom == Atom::Variable(own)) {
                    *atom = edge.arguments[place];
                }
            }
            *edge = onward;
        }
        graph.nodes[id].edges = edges;
    }
    is_skipped[ENTRY + 1..].contains(&true)
}

/// Appends a node to the only one that leads to it. Says whether there was one.
fn merge_chains(graph: &mut Graph) -> bool {
    let (mut entrances, mut has_merged) = (vec![0_u32; graph.nodes.len()], false);
    for edge in graph.nodes.iter().flat_map(|node| &node.edges) {
        entrances[edge.target] += 1;
    }
    for id in 0..graph.nodes.len() {
        while let Ending::Jump = graph.nodes[id].ending
            && let next = graph.nodes[id].edges[0].target
            && entrances[next] == 1
        {
            append(graph, id, next);
            has_merged = true;
        }
    }
    has_merged
}

fn append(graph: &mut Graph, first: NodeId, second: NodeId) {
    let second = mem::take(&mut graph.nodes[second]);
    let node = &mut graph.nodes[first];
    for (&result, &atom) in second.parameters.iter().zip(&node.edges[0].arguments) {
        node.code.push(Instruction {
            result,
            op: Op::Copy,
            operands: [atom].into_iter().collect(),
            at: Default::default(),
        });
    }
    node.code.extend(second.code);
    (node.ending, node.operands, node.edges) = (second.ending, second.operands, second.edges);
}

/// Closes the gaps between the variables' numbers, once they are many.
fn renumber(graph: &mut Graph) {
    let defined = graph
        .nodes
        .iter()
        .map(|node| node.parameters.len() + node.code.len());
    if 2 * graph.variables <= 3 * defined.sum::<usize>() {
        return;
    }
    let (mut names, mut count) = (vec![None; graph.variables], 0);
    for node in &mut graph.nodes {
        node.rename(|variable| {
            *names[variable].get_or_insert_with(|| {
                count += 1;
                count - 1
            })
        });
    }
    graph.variables = count;
}
