//! What is true of each value in every run of the whole program.
//!
//! The analysis is optimistic: nothing is reached and no variable has a value until that is shown. A fact
//! changes at most twice, so the work is linear. When a closure goes where it is no longer followed, its
//! function *escapes*: it may then be called from anywhere, with anything.

use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use super::fact::{Fact, deciding_operands, outcome, placeholders};
use super::graph::{Atom, Called, ENTRY, Ending, Instruction, Node, NodeId, Op, Program};
use super::numbering::{Item, Numbering};
use crate::backend::flow::{MAIN, RoutineId, Slot};

/// An instruction, or the ending if the place is past them.
#[derive(Clone, Copy)]
struct Site {
    routine: RoutineId,
    node: NodeId,
    place: usize,
}

enum Task {
    Reach(RoutineId, NodeId),
    Spread(Item),
    Escape(RoutineId),
}

pub(super) struct Facts {
    numbering: Numbering,
    /// By item; then each routine's result, the unknown, and the cells.
    facts: Vec<Fact>,
    pub(super) is_reached: Vec<Vec<bool>>,
    pub(super) escapes: Vec<bool>,
}

struct Analysis<'a> {
    program: &'a Program,
    found: Facts,
    /// Where what flows is no longer followed.
    unknown: Item,
    cells: FxHashMap<Slot, Item>,
    /// For each item, those that get its value, and the sites whose outcome depends on it.
    flows: Vec<SmallVec<[Item; 2]>>,
    watchers: Vec<Vec<Site>>,
    tasks: Vec<Task>,
    /// Whether the captured values of an unknown closure are read or tied somewhere.
    is_open: bool,
}

impl Facts {
    pub(super) fn of(program: &Program) -> Self {
        let (numbering, routines) = (Numbering::of(program), program.graphs.len());
        let unknown = numbering.count + routines;
        let unreached = program.graphs.iter().map(|it| vec![false; it.nodes.len()]);
        let mut analysis = Analysis {
            program,
            found: Self {
                numbering,
                facts: vec![Fact::Never; unknown + 1],
                is_reached: unreached.collect(),
                escapes: vec![false; routines],
            },
            unknown,
            cells: FxHashMap::default(),
            flows: vec![SmallVec::new(); unknown + 1],
            watchers: vec![Vec::new(); unknown],
            tasks: vec![Task::Reach(MAIN, ENTRY)],
            is_open: false,
        };
        analysis.found.facts[unknown] = Fact::Anything;
        for (id, role) in program.roles.iter().enumerate() {
            if !role.is_function {
                analysis.tasks.push(Task::Escape(id));
            }
        }
        analysis.solve();
        analysis.found
    }

    pub(super) fn about(&self, routine: RoutineId, atom: Atom) -> Fact {
        match atom {
            Atom::Constant(number) => Fact::Constant(number),
            Atom::Variable(variable) => self.facts[self.numbering.variable(routine, variable)],
            Atom::Link(_) => Fact::Anything,
        }
    }
}

impl Analysis<'_> {
    fn solve(&mut self) {
        while let Some(task) = self.tasks.pop() {
            match task {
                Task::Reach(routine, node) => self.reach(routine, node),
                Task::Escape(routine) => self.escape(routine),
                Task::Spread(item) => {
                    for place in 0..self.flows[item].len() {
                        self.join(self.flows[item][place], self.found.facts[item]);
                    }
                    for place in 0..self.watchers.get(item).map_or(0, Vec::len) {
                        self.evaluate(self.watchers[item][place]);
                    }
                }
            }
        }
    }

    fn join(&mut self, item: Item, fact: Fact) {
        let before = self.found.facts[item];
        if fact == Fact::Never || fact == before {
            return;
        }
        if before != Fact::Never {
            for lost in [before, fact] {
                if let Fact::Closure(function) = lost {
                    self.tasks.push(Task::Escape(function));
                }
            }
        }
        self.found.facts[item] = match before {
            Fact::Anything => return,
            Fact::Never => fact,
            _ => Fact::Anything,
        };
        self.tasks.push(Task::Spread(item));
    }

    fn connect(&mut self, from: Item, to: Item) {
        self.flows[from].push(to);
        self.join(to, self.found.facts[from]);
    }

    fn flow(&mut self, routine: RoutineId, atom: Atom, to: Item) {
        match atom {
            Atom::Variable(variable) => self.connect(self.item(routine, variable), to),
            _ => self.join(to, self.found.about(routine, atom)),
        }
    }

    fn lose(&mut self, routine: RoutineId, atoms: &[Atom]) {
        for &atom in atoms {
            self.flow(routine, atom, self.unknown);
        }
    }

    fn item(&self, routine: RoutineId, variable: usize) -> Item {
        self.found.numbering.variable(routine, variable)
    }

    fn result(&self, routine: RoutineId) -> Item {
        self.found.numbering.count + routine
    }

    fn cell(&mut self, cell: Slot) -> Item {
        if cell.owner == MAIN && cell.index < self.program.results {
            return self.unknown;
        }
        *self.cells.entry(cell).or_insert_with(|| {
            self.found.facts.push(Fact::Never);
            self.flows.push(SmallVec::new());
            self.flows.len() - 1
        })
    }

    fn escape(&mut self, id: RoutineId) {
        let role = self.program.roles[id];
        if role.is_direct || std::mem::replace(&mut self.found.escapes[id], true) {
            return;
        }
        let parameters = &self.program.graphs[id].nodes[ENTRY].parameters;
        for (place, &parameter) in parameters.iter().enumerate() {
            let fact = match place {
                0 if role.is_function => Fact::Closure(id),
                _ => Fact::Anything,
            };
            self.join(self.item(id, parameter), fact);
        }
        self.connect(self.result(id), self.unknown);
        self.tasks.push(Task::Reach(id, ENTRY));
        if self.is_open {
            self.lose_captures(id);
        }
    }

    fn lose_captures(&mut self, function: RoutineId) {
        for item in self.found.numbering.captures(function) {
            self.join(item, Fact::Anything);
        }
    }

    fn open(&mut self) {
        if !std::mem::replace(&mut self.is_open, true) {
            for id in 0..self.program.graphs.len() {
                if self.found.escapes[id] {
                    self.lose_captures(id);
                }
            }
        }
    }

    fn reach(&mut self, routine: RoutineId, id: NodeId) {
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

    fn evaluate(&mut self, site: Site) {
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
