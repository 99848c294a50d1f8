//! What is true of each value in every run of the whole program.
//!
//! The analysis is optimistic: nothing is reached and no variable has a value until that is shown. A fact
//! changes at most twice, so the work is linear. When a closure goes where it is no longer followed, its
//! function *escapes*: it may then be called from anywhere, with anything.

mod fact;
mod rules;

use rustc_hash::FxHashMap;
use smallvec::SmallVec;

pub(super) use self::fact::Fact;
use super::graph::{Atom, ENTRY, NodeId, Program};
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
            Atom::Link(_) | Atom::Code(_) => Fact::Anything,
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
}
