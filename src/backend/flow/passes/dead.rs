//! Removes the values that no effect depends on: results, parameters, captured values and cells.
//!
//! Nothing is needed until that is shown, so a closure that is only passed round a recursion goes too.

use super::clean::drop_parameters;
use super::graph::{Atom, Called, ENTRY, Ending, Instruction, Op, Program, keep_places};
use super::lists::Lists;
use super::numbering::{Item, Numbering};
use crate::backend::flow::RoutineId;
use crate::target::Operation;

struct Needs<'a> {
    program: &'a Program,
    numbering: &'a Numbering,
    /// For each item, what it needs. The last item stands for the program's effects.
    needs: Lists<u32>,
    /// How many captured values reach as far as any that is read or tied in an unknown closure.
    open: usize,
}

pub(super) fn remove_dead_values(program: &mut Program) {
    let numbering = Numbering::of(program);
    let is_needed = Needs::solve(program, &numbering);
    let needed_parameters = program.graphs.iter().enumerate().map(|(id, graph)| {
        let parameters = graph.nodes[ENTRY].parameters.iter();
        let needed = parameters.map(|&parameter| is_needed[numbering.variable(id, parameter)]);
        needed.collect()
    });
    let takes: Vec<Vec<bool>> = needed_parameters.collect();
    // The index that each captured value gets.
    let mut indices = vec![0; numbering.count];
    for id in 0..program.graphs.len() {
        let kept = numbering.captures(id).filter(|&item| is_needed[item]);
        kept.zip(0..)
            .for_each(|(item, index)| indices[item] = index);
    }
    for (id, graph) in program.graphs.iter_mut().enumerate() {
        let is_kept = |variable| is_needed[numbering.variable(id, variable)];
        drop_parameters(graph, is_kept);
        if program.roles[id].is_direct {
            graph.nodes[ENTRY].parameters.retain(|&it| is_kept(it));
        }
        for node in &mut graph.nodes {
            node.code.retain(|instruction| {
                // What it used may now stay inside the routine.
                let frees = matches!(
                    instruction.op,
                    Op::Write(_) | Op::Close(_) | Op::Perform(Operation::Record)
                );
                graph.is_settled &= is_kept(instruction.result) || !frees;
                is_kept(instruction.result)
            });
            for Instruction { op, operands, .. } in &mut node.code {
                match op {
                    Op::Close(function) => {
                        let first = numbering.captures(*function).start;
                        keep_places(operands, |place| is_needed[first + place]);
                    }
                    Op::Captured(Some(function), index) | Op::Tie(Some(function), index) => {
                        let item = numbering.captured(*function, *index);
                        *index = item.map_or(*index, |item| indices[item]);
                    }
                    _ => {}
                }
            }
            for (callee, arguments) in node.known_calls() {
                if program.roles[callee].is_direct {
                    keep_places(arguments, |place| takes[callee][place]);
                    continue;
                }
                for (argument, _) in arguments.iter_mut().zip(&takes[callee]).filter(|it| !it.1) {
                    *argument = Atom::Constant(0);
                }
            }
        }
    }
}

impl Needs<'_> {
    fn solve(program: &Program, numbering: &Numbering) -> Vec<bool> {
        let effects = numbering.count;
        let mut this = Needs {
            program,
            numbering,
            needs: Lists::new(effects + 1),
            open: 0,
        };
        (0..program.graphs.len()).for_each(|id| this.routine(id));
        for (id, role) in program.roles.iter().enumerate() {
            if !role.is_direct {
                numbering
                    .captures(id)
                    .take(this.open)
                    .for_each(|item| this.need(effects, item));
            }
        }
        let (mut is_needed, mut pending) = (vec![false; effects + 1], vec![effects]);
        while let Some(item) = pending.pop() {
            if !std::mem::replace(&mut is_needed[item], true) {
                pending.extend(this.needs.iter(item).map(|it| it as Item));
            }
        }
        is_needed
    }

    fn need(&mut self, item: Item, needed: Item) {
        self.needs.push(item, needed as u32);
    }

    fn add(&mut self, item: Item, routine: RoutineId, atoms: &[Atom]) {
        for variable in atoms.iter().filter_map(|atom| atom.variable()) {
            self.need(item, self.numbering.variable(routine, variable));
        }
    }

    fn pass(&mut self, routine: RoutineId, arguments: &[Atom], owner: RoutineId, node: usize) {
        let parameters = &self.program.graphs[owner].nodes[node].parameters;
        for (&argument, &parameter) in arguments.iter().zip(parameters) {
            let parameter = self.numbering.variable(owner, parameter);
            self.add(parameter, routine, &[argument]);
        }
    }

    fn routine(&mut self, id: RoutineId) {
        for node in &self.program.graphs[id].nodes {
            for instruction in &node.code {
                self.instruction(id, instruction);
            }
            match node.ending {
                Ending::TailCall(Called::Known(callee), _) => {
                    self.pass(id, &node.operands, callee, ENTRY);
                }
                _ => self.add(self.numbering.count, id, &node.operands),
            }
            for edge in &node.edges {
                self.pass(id, &edge.arguments, id, edge.target);
            }
        }
    }

    fn instruction(&mut self, id: RoutineId, instruction: &Instruction) {
        let result = self.numbering.variable(id, instruction.result);
        let mut needed_by = instruction.op.has_effect().then_some(self.numbering.count);
        match instruction.op {
            Op::Call(Called::Known(callee), _) => {
                self.pass(id, &instruction.operands, callee, ENTRY);
            }
            Op::Close(function) => {
                for (item, &atom) in self.numbering.captures(function).zip(&instruction.operands) {
                    self.add(item, id, &[atom]);
                }
            }
            _ => self.add(result, id, &instruction.operands),
        }
        match instruction.op {
            Op::Captured(None, index) | Op::Tie(None, index) => {
                self.open = self.open.max(index as usize + 1);
            }
            Op::Captured(Some(function), index) => {
                if let Some(item) = self.numbering.captured(function, index) {
                    self.need(result, item);
                }
            }
            Op::Read(cell) => self.need(result, self.numbering.cell(cell)),
            Op::Write(cell) if !self.program.is_result(cell) => {
                needed_by = Some(self.numbering.cell(cell))
            }
            Op::Tie(Some(function), index) => needed_by = self.numbering.captured(function, index),
            _ => {}
        }
        if let Some(item) = needed_by {
            self.need(item, result);
        }
    }
}
