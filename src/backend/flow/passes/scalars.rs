//! Turns the fields of a record or a closure that never leaves its routine into variables.
//!
//! The object's variable must only be read and written at constant places. So it has no alias, and each
//! use means the object that was made last, even in a loop.

use super::graph::{Atom, Graph, Instruction, Op};
use super::promote::promote;
use crate::backend::flow::{RoutineId, Slot};
use crate::target::Operation;

/// Whether there was one.
pub(super) fn replace_objects(owner: RoutineId, graph: &mut Graph) -> bool {
    let makes_one =
        |it: &Instruction| matches!(it.op, Op::Close(_) | Op::Perform(Operation::Record));
    if !graph.instructions().any(makes_one) {
        return false;
    }
    // For each object that has not been seen to leave: whether it is a closure, and its length.
    let mut shapes: Vec<Option<(bool, usize)>> = vec![None; graph.variables];
    for instruction in graph.instructions() {
        if makes_one(instruction) {
            let is_closure = matches!(instruction.op, Op::Close(_));
            shapes[instruction.result] = Some((is_closure, instruction.operands.len()));
        }
    }
    for node in &mut graph.nodes {
        for instruction in &node.code {
            for (place, atom) in instruction.operands.iter().enumerate() {
                let Atom::Variable(object) = *atom else {
                    continue;
                };
                shapes[object].take_if(|&mut (is_closure, length)| {
                    let fits = |access: (bool, usize)| access.0 == is_closure && access.1 < length;
                    place > 0 || !field(instruction).is_some_and(fits)
                });
            }
        }
        for variable in node.last_uses().filter_map(|atom| atom.variable()) {
            shapes[variable] = None;
        }
    }
    if shapes.iter().all(Option::is_none) {
        return false;
    }
    let first_new = graph.cells;
    let first_cells = shapes.iter().map(|shape| {
        let (_, length) = (*shape)?;
        graph.cells += length;
        Some(graph.cells - length)
    });
    let first_cells: Vec<Option<usize>> = first_cells.collect();
    for id in 0..graph.nodes.len() {
        for mut instruction in std::mem::take(&mut graph.nodes[id].code) {
            let object = instruction.operands.first().and_then(|it| it.variable());
            if let Some(first) = first_cells[instruction.result] {
                for (index, &atom) in (first..).zip(&instruction.operands) {
                    let write = Op::Write(Slot { owner, index });
                    let write = graph.instruction(write, &[atom], instruction.at);
                    graph.nodes[id].code.push(write);
                }
                continue;
            } else if let Some(first) = object.and_then(|object| first_cells[object])
                && let Some((_, place)) = field(&instruction)
            {
                let index = first + place;
                if let (true, Some(&word)) =
                    (instruction.op.has_effect(), instruction.operands.last())
                {
                    let write = Op::Write(Slot { owner, index });
                    let write = graph.instruction(write, &[word], instruction.at);
                    graph.nodes[id].code.push(write);
                    instruction.become_copy(Atom::Constant(0));
                } else {
                    instruction.op = Op::Read(Slot { owner, index });
                    instruction.operands.clear();
                }
            }
            graph.nodes[id].code.push(instruction);
        }
    }
    promote(graph, |cell| cell.owner == owner && cell.index >= first_new);
    true
}

/// If it reads or writes a constant place of its first operand: whether that is a closure, and the place.
fn field(instruction: &Instruction) -> Option<(bool, usize)> {
    match (&instruction.op, &instruction.operands[..]) {
        (&Op::Captured(_, index) | &Op::Tie(_, index), _) => Some((true, index as usize)),
        (Op::Perform(Operation::Load | Operation::Store), &[_, Atom::Constant(index), ..]) => {
            Some((false, index.try_into().ok()?))
        }
        _ => None,
    }
}
