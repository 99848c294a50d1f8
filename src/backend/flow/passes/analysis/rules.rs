//! What each instruction and each ending tells the analysis, once it is reached.

use smallvec::SmallVec;

use super::fact::{deciding_operands, outcome, placeholders};
use super::{Analysis, Fact, Site, Task};
use crate::backend::flow::RoutineId;
use crate::backend::flow::passes::graph::{
    Atom, Called, ENTRY, Ending, Instruction, Node, NodeId, Op,
};
use crate::backend::flow::passes::numbering::Item;

impl Analysis<'_> {
    pub(super) fn reach(&mut self, routine: RoutineId, id: NodeId) {
        if std::mem::replace(&mut self.found.is_reached[routine][id], true) {
            return;
        }
        let node = &self.program.graphs[routine].nodes[id];
        let placeholders = placeholders(node);
        for place in 0..=node.code.len() {
            let site = Site {
                routine,
                node: id,
                place,
            };
            let deciding = match node.code.get(place) {
                Some(instruction) => {
                    if let Op::Close(function) = instruction.op {
                        let items = self.found.numbering.captures(function);
                        for ((index, &atom), item) in (0..).zip(&instruction.operands).zip(items) {
                            if !placeholders.contains(&(instruction.result, index)) {
                                self.flow(routine, atom, item);
                            }
                        }
                    }
                    &instruction.operands[..deciding_operands(instruction)]
                }
                None => match node.ending {
                    Ending::Branch(_) => &node.operands[..],
                    Ending::TailCall(Called::Closure, _) => &node.operands[..1],
                    _ => &[],
                },
            };
            for variable in deciding.iter().filter_map(|atom| atom.variable()) {
                let item = self.item(routine, variable);
                self.watchers[item].push(site);
            }
            self.evaluate(site);
        }
    }

    pub(super) fn evaluate(&mut self, site: Site) {
        let node = &self.program.graphs[site.routine].nodes[site.node];
        let Some(instruction) = node.code.get(site.place) else {
            return self.end(site.routine, node);
        };
        if matches!(node.ending, Ending::Catch(_)) && site.place + 1 == node.code.len() {
            self.join(self.item(site.routine, instruction.result), Fact::Anything);
        }
        self.instruction(site.routine, instruction);
    }

    fn instruction(&mut self, routine: RoutineId, instruction: &Instruction) {
        let (result, operands) = (
            self.item(routine, instruction.result),
            &instruction.operands[..],
        );
        match instruction.op {
            Op::Copy => self.flow(routine, operands[0], result),
            Op::Read(cell) => {
                let cell = self.cell(cell);
                self.connect(cell, result);
            }
            Op::Write(cell) => {
                let cell = self.cell(cell);
                self.flow(routine, operands[0], cell);
            }
            Op::Close(function) => self.join(result, Fact::Closure(function)),
            Op::Captured(function, index) => {
                if let Some(item) = self.captured(routine, function, index, operands[0]) {
                    self.connect(item, result);
                }
            }
            Op::Tie(function, index) => {
                if let Some(item) = self.captured(routine, function, index, operands[0]) {
                    self.flow(routine, operands[1], item);
                }
            }
            Op::Call(called, _) => self.call(routine, called, operands, result),
            _ => {
                self.lose(routine, operands);
                let deciding = operands[..deciding_operands(instruction)].iter();
                let facts: SmallVec<[Fact; 2]> =
                    deciding.map(|&it| self.found.about(routine, it)).collect();
                self.join(result, outcome(instruction, &facts));
            }
        }
    }

    /// What an access to a closure reaches, unless the closure has no value yet.
    fn captured(
        &mut self,
        routine: RoutineId,
        function: Option<RoutineId>,
        index: u32,
        closure: Atom,
    ) -> Option<Item> {
        match function.map_or(self.found.about(routine, closure), Fact::Closure) {
            Fact::Never => None,
            Fact::Closure(id) => {
                Some((self.found.numbering.captured(id, index)).unwrap_or(self.unknown))
            }
            _ => {
                self.open();
                Some(self.unknown)
            }
        }
    }

    fn call(&mut self, routine: RoutineId, called: Called, operands: &[Atom], result: Item) {
        let parameters = |id: RoutineId| &self.program.graphs[id].nodes[ENTRY].parameters;
        let callee = match called {
            Called::Known(id) => Some(id),
            Called::Passed(_) => None,
            Called::Closure => match self.found.about(routine, operands[0]) {
                Fact::Never => return,
                Fact::Closure(id) if parameters(id).len() == operands.len() => Some(id),
                _ => None,
            },
        };
        let Some(callee) = callee else {
            self.lose(routine, operands);
            return self.join(result, Fact::Anything);
        };
        for (place, (&atom, &parameter)) in operands.iter().zip(parameters(callee)).enumerate() {
            let parameter = self.item(callee, parameter);
            // The call may yet prove unknown, but it gets here only with a closure of this function.
            match (called, place) {
                (Called::Closure, 0) => self.join(parameter, Fact::Closure(callee)),
                _ => self.flow(routine, atom, parameter),
            }
        }
        self.connect(self.result(callee), result);
        self.tasks.push(Task::Reach(callee, ENTRY));
    }

    fn end(&mut self, routine: RoutineId, node: &Node) {
        let mut taken = &node.edges[..];
        match node.ending {
            Ending::Return => self.flow(routine, node.operands[0], self.result(routine)),
            Ending::TailCall(called, _) => {
                self.call(routine, called, &node.operands, self.result(routine));
            }
            _ => self.lose(routine, &node.operands),
        }
        if let Ending::Branch(test) = node.ending {
            match [0, 1].map(|side| self.found.about(routine, node.operands[side])) {
                [Fact::Never, _] | [_, Fact::Never] => return,
                [Fact::Constant(left), Fact::Constant(right)] => {
                    taken = &taken[usize::from(!test.holds(left, right))..][..1];
                }
                _ => {}
            }
        }
        for edge in taken {
            let parameters = &self.program.graphs[routine].nodes[edge.target].parameters;
            for (&atom, &parameter) in edge.arguments.iter().zip(parameters) {
                self.flow(routine, atom, self.item(routine, parameter));
            }
            self.tasks.push(Task::Reach(routine, edge.target));
        }
    }
}
