//! What each instruction and each ending tells the analysis, once it is reached.

use std::mem;

use super::fact::{Shape, deciding_operands, loses_operands, outcome, placeholders};
use super::{Analysis, Fact, Guards, Place, Site, Task};
use crate::backend::flow::RoutineId;
use crate::backend::flow::passes::conditions::Condition;
use crate::backend::flow::passes::graph::{
    Atom, Called, ENTRY, Edge, Ending, Instruction, Node, Op,
};
use crate::backend::flow::passes::numbering::Item;
use crate::backend::flow::passes::words::Words;

impl Analysis<'_> {
    pub(super) fn reach(&mut self, place @ (routine, id): Place) {
        if mem::replace(&mut self.found.reached[routine][id].node, true) {
            return;
        }
        let graph = &self.program.graphs[routine];
        if id == ENTRY && graph.nodes.len() > 1 {
            self.found.guards[routine] = Some(Guards::of(graph));
        }
        let node = &graph.nodes[id];
        let placeholders = placeholders(node);
        for (index, instruction) in node.code.iter().enumerate() {
            if let Op::Close(function) = instruction.op {
                let items = self.found.numbering.captures(function);
                for ((index, &atom), item) in (0..).zip(&instruction.operands).zip(items) {
                    if !placeholders.contains(&(instruction.result, index)) {
                        self.flow(place, atom, item);
                    }
                }
            } else if loses_operands(instruction) {
                self.lose(place, &instruction.operands);
            }
            self.watch(
                place,
                index,
                &instruction.operands[..deciding_operands(instruction)],
            );
        }
        if let (Ending::Catch(_), Some(call)) = (&node.ending, node.code.last()) {
            self.join(self.item(routine, call.result), Fact::ANYTHING);
        }
        let subject = self.condition(place).map(|it| [Atom::Variable(it.subject)]);
        let deciding = match (&node.ending, &subject) {
            (_, Some(subject)) => subject,
            (Ending::Branch(_), _) => &node.operands[..],
            (Ending::TailCall(Called::Closure, _), _) => &node.operands[..1],
            _ => &[],
        };
        self.watch(place, node.code.len(), deciding);
    }

    /// Evaluates a site now, and again whenever one of these atoms can be more.
    fn watch(&mut self, (routine, node): Place, index: usize, deciding: &[Atom]) {
        let site = Site {
            routine: routine as u32,
            node: node as u32,
            index: index as u32,
        };
        for variable in deciding.iter().filter_map(|atom| atom.variable()) {
            let item = self.item(routine, variable);
            if self.found.facts[item] != Fact::ANYTHING {
                self.watchers.push(item, site);
            }
        }
        self.evaluate(site);
    }

    fn condition(&self, (routine, node): Place) -> Option<Condition> {
        self.found.guards[routine].as_ref()?.conditions[node]
    }

    pub(super) fn evaluate(&mut self, site: Site) {
        let place = (site.routine as usize, site.node as usize);
        let node = &self.program.graphs[place.0].nodes[place.1];
        match node.code.get(site.index as usize) {
            Some(instruction) => self.instruction(place, instruction),
            None => self.end(place, node),
        }
    }

    fn instruction(&mut self, place: Place, instruction: &Instruction) {
        let (result, operands) = (
            self.item(place.0, instruction.result),
            &instruction.operands[..],
        );
        match instruction.op {
            Op::Copy => self.flow(place, operands[0], result),
            Op::Read(cell) => self.connect(self.cell(cell), None, result),
            Op::Write(cell) => self.flow(place, operands[0], self.cell(cell)),
            Op::Close(function) => {
                self.add(
                    result,
                    Fact::new(Words::NEW_OBJECT, Shape::Closure(function as u32)),
                );
            }
            Op::Captured(function, index) => {
                if let Some(item) = self.captured(place, function, index, operands) {
                    self.connect(item, None, result);
                }
            }
            Op::Tie(function, index) => {
                if let Some(item) = self.captured(place, function, index, operands) {
                    self.flow(place, operands[1], item);
                }
            }
            Op::Call(called, _) => self.call(place, called, operands, result),
            _ => {
                let mut facts = [Fact::ANYTHING; 2];
                for (fact, &atom) in facts
                    .iter_mut()
                    .zip(&operands[..deciding_operands(instruction)])
                {
                    *fact = self.found.about(place, atom);
                }
                self.add(result, outcome(instruction, facts));
            }
        }
    }

    /// What a read or a tie with these operands reaches, unless the closure has no value yet.
    fn captured(
        &mut self,
        place: Place,
        function: Option<RoutineId>,
        index: u32,
        operands: &[Atom],
    ) -> Option<Item> {
        let closure = self.found.about(place, operands[0]);
        match function.or(closure.function()) {
            Some(id) => Some((self.found.numbering.captured(id, index)).unwrap_or(self.unknown)),
            None if closure.words.is_empty() => None,
            None => {
                self.lose(place, &operands[..1]);
                self.open(index, operands.len() > 1);
                Some(self.unknown)
            }
        }
    }

    fn call(&mut self, place: Place, called: Called, operands: &[Atom], result: Item) {
        let parameters = |id: RoutineId| &self.program.graphs[id].nodes[ENTRY].parameters;
        let callee = match called {
            Called::Known(id) => Some(id),
            Called::Passed(_) => None,
            Called::Closure => {
                let closure = self.found.about(place, operands[0]);
                if closure.words.is_empty() {
                    return;
                }
                closure
                    .function()
                    .filter(|&id| parameters(id).len() == operands.len())
            }
        };
        let Some(callee) = callee else {
            self.lose(place, operands);
            return self.join(result, Fact::ANYTHING);
        };
        for (index, (&atom, &parameter)) in operands.iter().zip(parameters(callee)).enumerate() {
            let parameter = self.item(callee, parameter);
            // The call may yet prove unknown, but it gets here only with a closure of this function.
            match (called, index) {
                (Called::Closure, 0) => self.join(parameter, self.found.about(place, atom)),
                _ => self.flow(place, atom, parameter),
            }
        }
        self.connect(self.result(callee), None, result);
        self.tasks.push(Task::Reach((callee, ENTRY)));
    }

    fn end(&mut self, place: Place, node: &Node) {
        match node.ending {
            Ending::Return => self.flow(place, node.operands[0], self.result(place.0)),
            Ending::TailCall(called, _) => {
                self.call(place, called, &node.operands, self.result(place.0))
            }
            Ending::Branch(test) => {
                let words = |atom: Atom| self.found.about(place, atom).words;
                let is_taken = match self.condition(place) {
                    Some(condition) => {
                        let subject = words(Atom::Variable(condition.subject));
                        [0, 1].map(|side| !condition.taking(side, subject).is_empty())
                    }
                    None => match [0, 1].map(|side| words(node.operands[side])) {
                        [left, right] if left.is_empty() || right.is_empty() => return,
                        [left, right] => (left.compare(test as u8, right))
                            .map_or([true; 2], |holds| [holds, !holds]),
                    },
                };
                for side in [1, 0] {
                    if is_taken[side]
                        && !mem::replace(
                            &mut self.found.reached[place.0][place.1].edges[side],
                            true,
                        )
                    {
                        self.take(place, side, &node.edges[side]);
                    }
                }
            }
            _ => {
                self.lose(place, &node.operands);
                node.edges.iter().for_each(|edge| self.take(place, 0, edge));
            }
        }
    }

    fn take(&mut self, place @ (routine, _): Place, side: usize, edge: &Edge) {
        let parameters = &self.program.graphs[routine].nodes[edge.target].parameters;
        for (&atom, &parameter) in edge.arguments.iter().zip(parameters) {
            let parameter = self.item(routine, parameter);
            match self.condition(place) {
                Some(condition) if atom == Atom::Variable(condition.subject) => {
                    let guard = self.found.guard(place, atom).unwrap_or(Words::ALL);
                    let subject = self.item(routine, condition.subject);
                    self.connect(subject, Some(condition.taking(side, guard)), parameter);
                }
                _ => self.flow(place, atom, parameter),
            }
        }
        self.tasks.push(Task::Reach((routine, edge.target)));
    }
}
