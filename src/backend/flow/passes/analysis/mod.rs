//! What is true of each value in every run of the whole program.
//!
//! The analysis is optimistic: nothing is reached and no variable has a value until that is shown. Where
//! values meet, a fact that grows is widened, so it changes only a few times and the work is linear. Each use
//! of a variable sees only what passes the [branches above it](guards). When a closure goes where it is no
//! longer followed, its function *escapes*: it may then be called from anywhere, with anything.

mod fact;
mod guards;
mod rules;

use std::mem;

use rustc_hash::FxHashSet;

pub(super) use self::fact::Fact;
use self::fact::Shape;
use self::guards::Guards;
use super::graph::{Atom, ENTRY, NodeId, Program};
use super::lists::Lists;
use super::numbering::{Item, Numbering};
use super::words::Words;
use crate::backend::flow::{MAIN, RoutineId, Slot};

/// A node of some routine.
pub(super) type Place = (RoutineId, NodeId);

/// An instruction, or the ending if the index is past them.
#[derive(Clone, Copy)]
struct Site {
    routine: u32,
    node: u32,
    index: u32,
}

enum Task {
    Reach(Place),
    Spread(Item),
    Escape(RoutineId),
}

#[derive(Clone, Copy, Default)]
pub(super) struct Reached {
    pub(super) node: bool,
    /// Those of a branch.
    pub(super) edges: [bool; 2],
}

pub(super) struct Facts {
    numbering: Numbering,
    /// By item; then each routine's result, and the unknown.
    facts: Vec<Fact>,
    /// For each routine that is reached.
    guards: Vec<Option<Guards>>,
    pub(super) reached: Vec<Vec<Reached>>,
    pub(super) escapes: Vec<bool>,
}

struct Analysis<'a> {
    program: &'a Program,
    found: Facts,
    /// Where what flows is no longer followed.
    unknown: Item,
    /// For each item, those that get its value if it is among certain words.
    flows: Lists<(Item, Option<Words>)>,
    /// For each item, the sites whose outcome depends on it.
    watchers: Lists<Site>,
    is_spreading: Vec<bool>,
    tasks: Vec<Task>,
    /// The indices at which some unknown closure is read, and tied.
    opened: [FxHashSet<u32>; 2],
}

impl Facts {
    pub(super) fn of(program: &Program) -> Self {
        let (numbering, routines) = (Numbering::of(program), program.graphs.len());
        let unknown = numbering.count + routines;
        let unreached = program
            .graphs
            .iter()
            .map(|it| vec![Reached::default(); it.nodes.len()]);
        let mut analysis = Analysis {
            program,
            found: Self {
                numbering,
                facts: vec![Fact::NEVER; unknown + 1],
                guards: (0..routines).map(|_| None).collect(),
                reached: unreached.collect(),
                escapes: vec![false; routines],
            },
            unknown,
            flows: Lists::new(unknown + 1),
            watchers: Lists::new(unknown + 1),
            is_spreading: vec![false; unknown + 1],
            tasks: vec![Task::Reach((MAIN, ENTRY))],
            opened: Default::default(),
        };
        analysis.found.facts[unknown] = Fact::ANYTHING;
        for (id, role) in program.roles.iter().enumerate() {
            if !role.is_function {
                analysis.tasks.push(Task::Escape(id));
            }
        }
        analysis.solve();
        analysis.found
    }

    /// What holds wherever the atom is used.
    pub(super) fn anywhere(&self, routine: RoutineId, atom: Atom) -> Fact {
        match atom {
            Atom::Constant(number) => Fact::new(Words::just(number), Shape::Unknown),
            Atom::Variable(variable) => self.facts[self.numbering.variable(routine, variable)],
            Atom::Link(_) | Atom::Code(_) => Fact::ANYTHING,
        }
    }

    pub(super) fn about(&self, place: Place, atom: Atom) -> Fact {
        self.anywhere(place.0, atom).among(self.guard(place, atom))
    }

    fn guard(&self, (routine, node): Place, atom: Atom) -> Option<Words> {
        self.guards[routine].as_ref()?.at(node, atom.variable()?)
    }
}

impl Analysis<'_> {
    fn solve(&mut self) {
        while let Some(task) = self.tasks.pop() {
            match task {
                Task::Reach(place) => self.reach(place),
                Task::Escape(routine) => self.escape(routine),
                Task::Spread(item) => {
                    self.is_spreading[item] = false;
                    let mut cursor = self.flows.start(item);
                    while let Some((to, words)) = self.flows.next(&mut cursor) {
                        self.join(to, self.found.facts[item].among(words));
                    }
                    let mut cursor = self.watchers.start(item);
                    while let Some(site) = self.watchers.next(&mut cursor) {
                        self.evaluate(site);
                    }
                }
            }
        }
    }

    /// Adds to an item where values meet. Every cycle has one.
    fn join(&mut self, item: Item, mut fact: Fact) {
        let before = self.found.facts[item].words;
        if !before.is_empty() && before.either(fact.words) != before {
            fact.words = before.either(fact.words).widened();
        }
        self.add(item, fact);
    }

    fn add(&mut self, item: Item, fact: Fact) {
        let before = self.found.facts[item];
        let shape = match (before.shape, fact.shape) {
            (Shape::NoReference, shape) | (shape, Shape::NoReference) => shape,
            (first, second) if first == second => first,
            (first, second) => {
                for lost in [first, second] {
                    if let Shape::Closure(function) = lost {
                        self.tasks.push(Task::Escape(function as RoutineId));
                    }
                }
                Shape::Unknown
            }
        };
        let words = before.words.either(fact.words);
        self.found.facts[item] = Fact { words, shape };
        let is_watched =
            self.flows.iter(item).next().is_some() || self.watchers.iter(item).next().is_some();
        if is_watched
            && self.found.facts[item] != before
            && !mem::replace(&mut self.is_spreading[item], true)
        {
            self.tasks.push(Task::Spread(item));
        }
    }

    fn connect(&mut self, from: Item, words: Option<Words>, to: Item) {
        let fact = self.found.facts[from];
        if fact != Fact::ANYTHING {
            self.flows.push(from, (to, words));
        }
        self.join(to, fact.among(words));
    }

    fn flow(&mut self, place: Place, atom: Atom, to: Item) {
        match atom {
            Atom::Variable(variable) => {
                self.connect(
                    self.item(place.0, variable),
                    self.found.guard(place, atom),
                    to,
                );
            }
            _ => self.join(to, self.found.anywhere(place.0, atom)),
        }
    }

    fn lose(&mut self, place: Place, atoms: &[Atom]) {
        for &atom in atoms {
            if atom.variable().is_some()
                && self.found.anywhere(place.0, atom).shape != Shape::Unknown
            {
                self.flow(place, atom, self.unknown);
            }
        }
    }

    fn item(&self, routine: RoutineId, variable: usize) -> Item {
        self.found.numbering.variable(routine, variable)
    }

    fn result(&self, routine: RoutineId) -> Item {
        self.found.numbering.count + routine
    }

    fn cell(&self, cell: Slot) -> Item {
        if self.program.is_result(cell) {
            self.unknown
        } else {
            self.found.numbering.cell(cell)
        }
    }

    fn escape(&mut self, id: RoutineId) {
        let role = self.program.roles[id];
        if role.is_direct || mem::replace(&mut self.found.escapes[id], true) {
            return;
        }
        let parameters = &self.program.graphs[id].nodes[ENTRY].parameters;
        for (place, &parameter) in parameters.iter().enumerate() {
            let fact = match place {
                0 if role.is_function => Fact::closure(id),
                _ => Fact::ANYTHING,
            };
            self.join(self.item(id, parameter), fact);
        }
        self.connect(self.result(id), None, self.unknown);
        self.tasks.push(Task::Reach((id, ENTRY)));
        for (index, item) in (0..).zip(self.found.numbering.captures(id)) {
            for is_tie in [false, true] {
                if self.opened[usize::from(is_tie)].contains(&index) {
                    self.expose(item, is_tie);
                }
            }
        }
    }

    /// Reading a captured value from outside changes nothing that is known of it, but tying it does.
    fn expose(&mut self, captured: Item, is_tie: bool) {
        if is_tie {
            self.join(captured, Fact::ANYTHING);
        } else {
            self.connect(captured, None, self.unknown);
        }
    }

    fn open(&mut self, index: u32, is_tie: bool) {
        if self.opened[usize::from(is_tie)].insert(index) {
            for id in 0..self.program.graphs.len() {
                if self.found.escapes[id]
                    && let Some(item) = self.found.numbering.captured(id, index)
                {
                    self.expose(item, is_tie);
                }
            }
        }
    }
}
