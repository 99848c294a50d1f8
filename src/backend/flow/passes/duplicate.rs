//! Copies parts of a routine for some of the edges into them, where more is known than at a join.
//!
//! A run does the same in a copy as in the original. A variable that is used outside its part now has
//! several definitions, so it goes through a new cell, which is then [promoted](promote).

use std::mem;

use rustc_hash::FxHashMap;

use super::clean::clean;
use super::graph::{Atom, Ending, Graph, Instruction, NodeId, Op, Variable};
use super::promote::promote;
use crate::backend::flow::{RoutineId, Slot};
use crate::syntax::Span;

/// Nodes with no call, which are entered only at the first. No node is in two parts.
pub(super) struct Part {
    pub(super) nodes: Vec<NodeId>,
    /// For each copy, the edges that lead to it, by their source and their place there. The copy's own
    /// edges to the first node still lead to the original.
    pub(super) copies: Vec<Vec<(NodeId, usize)>>,
}

pub(super) fn duplicate(owner: RoutineId, graph: &mut Graph, parts: &[Part]) {
    let first_new = graph.cells;
    demote(owner, graph, parts);
    for part in parts {
        for entrances in &part.copies {
            let entry = copy(graph, &part.nodes);
            for &(source, place) in entrances {
                graph.nodes[source].edges[place].target = entry;
            }
        }
    }
    clean(graph);
    promote(graph, |cell| cell.owner == owner && cell.index >= first_new);
}

fn copy(graph: &mut Graph, nodes: &[NodeId]) -> NodeId {
    let entry = graph.nodes.len();
    let places: FxHashMap<NodeId, NodeId> = nodes.iter().copied().zip(entry..).skip(1).collect();
    let defined = nodes.iter().flat_map(|&id| graph.nodes[id].definitions());
    let names: FxHashMap<Variable, Variable> = defined.zip(graph.variables..).collect();
    graph.variables += names.len();
    for &id in nodes {
        let mut node = graph.nodes[id].clone();
        node.rename(|variable| *names.get(&variable).unwrap_or(&variable));
        for edge in &mut node.edges {
            edge.target = *places.get(&edge.target).unwrap_or(&edge.target);
        }
        graph.nodes.push(node);
    }
    entry
}

fn demote(owner: RoutineId, graph: &mut Graph, parts: &[Part]) {
    let (mut part_of, mut homes) = (vec![None; graph.nodes.len()], vec![None; graph.variables]);
    for (number, part) in parts.iter().enumerate() {
        for &id in &part.nodes {
            part_of[id] = Some(number);
            for variable in graph.nodes[id].definitions() {
                homes[variable] = Some(number);
            }
        }
    }
    let mut cells: FxHashMap<Variable, Slot> = FxHashMap::default();
    for (id, &part) in part_of.iter().enumerate() {
        let (mut node, mut code) = (mem::take(&mut graph.nodes[id]), Vec::new());
        let mut read = |atom: &mut Atom, code: &mut Vec<Instruction>| {
            if let Atom::Variable(variable) = *atom
                && homes[variable].is_some_and(|home| Some(home) != part)
            {
                let cell = *cells
                    .entry(variable)
                    .or_insert_with(|| graph.new_cell(owner));
                let read = graph.instruction(Op::Read(cell), &[], Span::default());
                *atom = Atom::Variable(read.result);
                code.push(read);
            }
        };
        for mut instruction in mem::take(&mut node.code) {
            (instruction.operands.iter_mut()).for_each(|atom| read(atom, &mut code));
            code.push(instruction);
        }
        let guarded_call = code.pop_if(|_| matches!(node.ending, Ending::Catch(_)));
        node.last_uses().for_each(|atom| read(atom, &mut code));
        code.extend(guarded_call);
        node.code = code;
        graph.nodes[id] = node;
    }
    for &id in parts.iter().flat_map(|part| &part.nodes) {
        for variable in graph.nodes[id].definitions().collect::<Vec<_>>() {
            if let Some(&cell) = cells.get(&variable) {
                let atom = Atom::Variable(variable);
                let write = graph.instruction(Op::Write(cell), &[atom], Span::default());
                graph.nodes[id].code.push(write);
            }
        }
    }
}
