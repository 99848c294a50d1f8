//! Passes a record's fields to a join, not the record, so that [`scalars`](super::scalars) can remove it.
//!
//! The join makes a record of its own from them. That cannot be seen if all the records that meet at
//! joins, directly or not, are only ever read.

use std::mem;

use super::graph::{Atom, ENTRY, Ending, Graph, Op, Variable};
use super::groups::Groups;
use crate::syntax::Span;
use crate::target::Operation;

const MAX_FIELDS: usize = 8;

pub(super) fn unpack_records(graph: &mut Graph) {
    if !graph
        .instructions()
        .any(|it| matches!(it.op, Op::Perform(Operation::Record)))
    {
        return;
    }
    let lengths = lengths(graph);
    let length_of = |atom: Atom| lengths.get(atom.variable()?).copied().flatten();
    let mut parameters = graph.nodes.iter().flat_map(|node| &node.parameters);
    if parameters.all(|&parameter| lengths[parameter].is_none()) {
        return;
    }
    for id in 0..graph.nodes.len() {
        let (mut node, mut code) = (mem::take(&mut graph.nodes[id]), Vec::new());
        for parameter in mem::take(&mut node.parameters) {
            let Some(length) = lengths[parameter] else {
                node.parameters.push(parameter);
                continue;
            };
            let fields: Vec<Variable> = (0..length).map(|_| graph.new_variable()).collect();
            let atoms: Vec<Atom> = fields.iter().copied().map(Atom::Variable).collect();
            let mut record =
                graph.instruction(Op::Perform(Operation::Record), &atoms, Span::default());
            record.result = parameter;
            code.push(record);
            node.parameters.extend(fields);
        }
        code.append(&mut node.code);
        let guarded_call = code.pop_if(|_| matches!(node.ending, Ending::Catch(_)));
        for edge in &mut node.edges {
            for argument in mem::take(&mut edge.arguments) {
                let Some(length) = length_of(argument) else {
                    edge.arguments.push(argument);
                    continue;
                };
                for index in 0..length {
                    let field = [argument, Atom::Constant(index as i64)];
                    let load =
                        graph.instruction(Op::Perform(Operation::Load), &field, Span::default());
                    edge.arguments.push(Atom::Variable(load.result));
                    code.push(load);
                }
            }
        }
        code.extend(guarded_call);
        node.code = code;
        graph.nodes[id] = node;
    }
}

/// For each variable, the length of its records if they can be unpacked.
fn lengths(graph: &Graph) -> Vec<Option<usize>> {
    let (mut groups, mut spoiled) = (Groups::new(graph.variables), Vec::new());
    spoiled.extend(&graph.nodes[ENTRY].parameters);
    for node in &graph.nodes {
        spoiled.extend(node.operands.iter().filter_map(|atom| atom.variable()));
        for edge in &node.edges {
            for (&parameter, atom) in graph.nodes[edge.target]
                .parameters
                .iter()
                .zip(&edge.arguments)
            {
                match *atom {
                    Atom::Variable(argument) => groups.join(parameter, argument),
                    _ => spoiled.push(parameter),
                }
            }
        }
    }
    let mut lengths = vec![None; graph.variables];
    for instruction in graph.instructions() {
        let (length, group) = (
            instruction.operands.len(),
            groups.leader(instruction.result),
        );
        let is_record = instruction.op == Op::Perform(Operation::Record) && length <= MAX_FIELDS;
        if !is_record || *lengths[group].get_or_insert(length) != length {
            spoiled.push(group);
        }
    }
    for instruction in graph.instructions() {
        match (&instruction.op, &instruction.operands[..]) {
            (Op::Perform(Operation::Load), &[Atom::Variable(record), Atom::Constant(index)])
                if lengths[groups.leader(record)]
                    .is_some_and(|it| (0..it as i64).contains(&index)) => {}
            (_, operands) => spoiled.extend(operands.iter().filter_map(|atom| atom.variable())),
        }
    }
    for variable in spoiled {
        lengths[groups.leader(variable)] = None;
    }
    (0..graph.variables)
        .map(|variable| lengths[groups.leader(variable)])
        .collect()
}
