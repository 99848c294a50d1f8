//! Removes the values that no effect depends on: results, parameters and captured values.
//!
//! Nothing is needed until that is shown, so a closure that is only passed round a recursion goes too.

use smallvec::SmallVec;

use super::clean::drop_parameters;
use super::graph::{Atom, Called, ENTRY, Ending, Instruction, Op, Program, keep_places};
use super::numbering::{Item, Numbering};
use crate::backend::flow::RoutineId;

struct Needs<'a> {
    program: &'a Program,
    numbering: &'a Numbering,
    /// For each item, what it needs. The last item stands for the program's effects.
    needs: Vec<SmallVec<[Item; 2]>>,
    /// Whether the captured values of an unknown closure are read or tied somewhere.
    is_open: bool,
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
            node.code.retain(|instruction| is_kept(instruction.result));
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
            needs: vec![SmallVec::new(); effects + 1],
            is_open: false,
        };
        (0..program.graphs.len()).for_each(|id| this.routine(id));
        for (id, role) in program.roles.iter().enumerate() {
            if this.is_open && !role.is_direct {
                this.needs[effects].extend(numbering.captures(id));
            }
        }
        let (mut is_needed, mut pending) = (vec![false; effects + 1], vec![effects]);
        while let Some(item) = pending.pop() {
            if !std::mem::replace(&mut is_needed[item], true) {
                pending.extend_from_slice(&this.needs[item]);
            }
        }
        is_needed
    }

    fn add(&mut self, item: Item, routine: RoutineId, atoms: &[Atom]) {
        let variables = atoms.iter().filter_map(|atom| atom.variable());
        self.needs[item].extend(variables.map(|it| self.numbering.variable(routine, it)));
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
            Op::Captured(None, _) | Op::Tie(None, _) => self.is_open = true,
            Op::Captured(Some(function), index) => {
                self.needs[result].extend(self.numbering.captured(function, index));
            }
            Op::Tie(Some(function), index) => needed_by = self.numbering.captured(function, index),
            _ => {}
        }
        if let Some(item) = needed_by {
            self.needs[item].push(result);
        }
    }
}
