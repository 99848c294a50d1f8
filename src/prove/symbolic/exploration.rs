//! What a symbolic run knows, and what it has found.

use std::cell::RefCell;
use std::collections::BTreeSet;
use std::rc::Rc;
use std::time::Instant;

use rustc_hash::FxHashMap;

use super::Place;
use super::calls::{Activation, Side, Specifications};
use super::conditions::Stop;
use super::control::{Escape, Target};
use super::findings::{Duty, Unexplained, View};
use super::forgetting::range;
use super::loops::LoopKey;
use super::path::Paths;
use super::state::{Addresses, Record, State};
use crate::prove::logic::{FALSE, Formula, Formulas, TRUE, Word};
use crate::prove::proof::ObligationKind;
use crate::prove::solver::Pruner;
use crate::prove::verdict::Obstacle;
use crate::syntax::{Span, Symbol};
use crate::target::{Cell, Label, Sort, Tag, Variable};

/// How far a run follows what depends on the starting state.
#[derive(Clone, Copy, PartialEq)]
pub(in crate::prove) struct Unrolling {
    /// The turns of each loop. With `None`, loops are cut at invariants, and calls at contracts.
    pub(in crate::prove) turns: Option<usize>,
    /// The levels of each recursion, and the recursive calls in all.
    pub(in crate::prove) levels: usize,
    pub(in crate::prove) calls: usize,
}

/// What a run is to do.
#[derive(Clone)]
pub(in crate::prove) struct Approach {
    pub(in crate::prove) unrolling: Unrolling,
    pub(in crate::prove) forbids_faults: bool,
    pub(in crate::prove) logical_sort: Sort,
    pub(in crate::prove) deadline: Instant,
}

/// What the code around the running phrase means for it.
#[derive(Clone, Default)]
pub(super) struct Surroundings {
    /// The points that it can leave for, the oldest first.
    pub(super) targets: Vec<Target>,
    pub(super) handlers: Vec<(Tag, Target)>,
    /// The labels whose code is running. A jump to one starts another turn of a loop.
    pub(super) entered: Vec<(Label, Target)>,
    /// In a condition, where a fault goes: it makes the condition false.
    pub(super) condition: Option<Target>,
    pub(super) is_unbounded: bool,
    /// How many loops, one inside another, the run is only finding out the changes of.
    pub(super) surveys: usize,
    pub(super) stops: Vec<Stop>,
    pub(super) side: Side,
}

/// How much had been found at some point.
#[derive(Clone, Copy)]
pub(super) struct Mark {
    pub(super) duties: usize,
    pub(super) evident: usize,
    unexplained: usize,
    /// The serial of the next escape.
    pub(super) serial: usize,
}

/// The state of the monad [`Symbolic`](super::Symbolic).
#[derive(Clone)]
pub struct Exploration {
    pub(in crate::prove) formulas: Formulas,
    pub(in crate::prove) duties: Vec<Duty>,
    /// The promises that were seen to hold with no solver.
    pub(in crate::prove) evident: BTreeSet<(Span, ObligationKind)>,
    /// Those of them that may yet be rolled back, the oldest first.
    pub(super) newly_evident: Vec<(Span, ObligationKind)>,
    pub(in crate::prove) unexplained: Vec<Unexplained>,
    /// The starting values of the top-level variables, and the logical variables.
    pub(in crate::prove) start: Vec<Word>,
    pub(in crate::prove) logical: Vec<(Symbol, Word)>,
    /// The starting states that meet the precondition, and its place.
    pub(in crate::prove) admitted: Formula,
    pub(in crate::prove) precondition: Option<Span>,
    /// Starting values, with bounds that hold wherever a duty fails.
    pub(in crate::prove) bounded: Vec<Word>,
    /// Whether it has cut a loop or a call, so that a duty may fail in a state that no run has.
    pub(in crate::prove) has_cut: bool,
    /// Whether it has relied on an invariant or a contract that the program gives.
    pub(in crate::prove) has_relied: bool,
    /// The first limit that was reached of those that a deeper unrolling would reach too.
    pub(in crate::prove) exhausted: Option<Obstacle>,

    pub(super) approach: Approach,
    pub(super) variables: Vec<Variable>,
    pub(super) text_start: usize,
    pub(super) paths: Paths,
    pub(super) state: State,
    pub(super) place: Option<Rc<Place>>,
    pub(super) around: Surroundings,
    pub(super) escapes: Vec<Escape>,
    /// Tells targets and escapes apart, and gives their order.
    pub(super) serial: usize,
    /// Whether a command has begun, and whether a variable has been declared.
    pub(super) has_started: bool,
    pub(super) has_declared: bool,
    /// How often a function with no definition has been applied.
    pub(super) undefined: usize,
    /// Where each condition was first met.
    pub(super) conditions: FxHashMap<Span, Rc<Place>>,
    /// What each loop has been seen to change.
    pub(super) changed_by: FxHashMap<LoopKey, Addresses>,
    /// The calls in progress, from the oldest; and by subroutine.
    pub(super) calls: Vec<Activation>,
    pub(super) active: FxHashMap<usize, Vec<Activation>>,
    pub(super) specifications: Specifications,
    /// How many calls and turns have been followed.
    pub(super) repetitions: usize,
    pub(super) pruner: Rc<RefCell<Pruner>>,
}

impl Exploration {
    /// A run from every value of these top-level `variables`.
    pub(in crate::prove) fn new(variables: &[Variable], approach: Approach) -> Self {
        let mut formulas = Formulas::default();
        let ranges = variables.iter().map(|variable| range(variable.sort));
        let start: Vec<_> = ranges
            .map(|(least, greatest)| formulas.unknown(Some(least), Some(greatest)))
            .collect();
        let mut exploration = Self {
            formulas,
            duties: Vec::new(),
            evident: BTreeSet::new(),
            newly_evident: Vec::new(),
            unexplained: Vec::new(),
            start: Vec::new(),
            logical: Vec::new(),
            admitted: TRUE,
            precondition: None,
            bounded: Vec::new(),
            has_cut: false,
            has_relied: false,
            exhausted: None,
            pruner: Rc::new(RefCell::new(Pruner::new(approach.deadline))),
            approach,
            variables: variables.to_vec(),
            text_start: 0,
            paths: Paths::default(),
            state: State::default(),
            place: None,
            around: Surroundings::default(),
            escapes: Vec::new(),
            serial: 0,
            has_started: false,
            has_declared: false,
            undefined: 0,
            conditions: FxHashMap::default(),
            changed_by: FxHashMap::default(),
            calls: Vec::new(),
            active: FxHashMap::default(),
            specifications: Specifications::default(),
            repetitions: 0,
        };
        exploration.start_from(start);
        exploration
    }

    /// Gives the top-level variables these starting values.
    pub(in crate::prove) fn start_from(&mut self, start: Vec<Word>) {
        let cells = start.iter().copied().map(Some).collect();
        self.state.records = vec![Rc::new(Record {
            cells,
            ..Record::default()
        })];
        (self.bounded, self.start) = (start.clone(), start);
    }

    pub(super) fn finish(&mut self) {
        self.duties.append(&mut self.specifications.duties);
        *self.pruner.borrow_mut() = Pruner::new(self.approach.deadline);
    }

    /// The place of the subterm that is running.
    pub(super) fn here(&self) -> Span {
        self.place.as_ref().map_or(Span::NOWHERE, |place| place.at)
    }

    pub(super) fn path(&self) -> Formula {
        self.paths.formula(self.state.path)
    }

    /// The variables that the condition at a place sees.
    pub(in crate::prove) fn names_at(&self, at: Span) -> Vec<(String, Cell)> {
        self.conditions
            .get(&at)
            .map_or(Vec::new(), |place| place.names())
    }

    pub(super) fn view(&self) -> View {
        let visible = self
            .state
            .display()
            .map(|index| self.state.records[index].clone());
        View {
            place: self.place.clone(),
            records: visible.collect(),
        }
    }

    /// Whether loops are cut at invariants, and calls at contracts.
    pub(super) fn cuts(&self) -> bool {
        self.approach.unrolling.turns.is_none()
    }

    /// Whether the promises here are checked in another turn, and not in this.
    pub(super) fn is_surveying(&self) -> bool {
        self.around.surveys > 0 || self.state.is_before_cut
    }

    /// Goes on with the runs in which `condition` holds.
    pub(super) fn assume(&mut self, condition: Formula) -> Option<()> {
        self.narrow(condition, false)
    }

    pub(super) fn narrow(&mut self, condition: Formula, is_test: bool) -> Option<()> {
        if condition == FALSE {
            return None;
        }
        self.state.path =
            self.paths
                .extend(self.state.path, condition, is_test, &mut self.formulas);
        self.state
            .learn(&self.formulas.facts(condition), &self.formulas);
        Some(())
    }

    /// Notes that `holds` must, and assumes that it does.
    pub(super) fn oblige(
        &mut self,
        kind: ObligationKind,
        at: Span,
        holds: Option<Formula>,
    ) -> Option<()> {
        if holds == Some(TRUE) && !self.is_surveying() {
            self.newly_evident
                .extend(self.evident.insert((at, kind)).then_some((at, kind)));
        } else if !self.is_surveying() {
            self.note(kind, at, None, holds);
        }
        self.assume(holds.unwrap_or(TRUE))
    }

    pub(super) fn note(
        &mut self,
        kind: ObligationKind,
        at: Span,
        subject: Option<Symbol>,
        holds: Option<Formula>,
    ) {
        let (path, view) = (self.path(), self.view());
        self.duties.push(Duty {
            kind,
            at,
            subject,
            path,
            holds,
            view,
        });
    }

    /// Goes on with the runs that do not fault here, which they do if `condition` holds.
    pub(super) fn fault_if(&mut self, condition: Formula, at: Span) -> Option<()> {
        let succeeds = self.formulas.not(condition);
        match self.around.condition {
            Some(target) if condition != FALSE => self.escape_if(condition, target, Word::known(0)),
            None if self.approach.forbids_faults => {
                return self.oblige(ObligationKind::NoFault, at, Some(succeeds));
            }
            _ => {}
        }
        self.assume(succeeds)
    }

    /// Gives up on the runs that get here, since the prover has no model of `what` they do.
    pub(super) fn unmodelled<A>(&mut self, what: &str) -> Option<A> {
        self.note(
            ObligationKind::Modelled,
            self.here(),
            Some(what.into()),
            Some(FALSE),
        );
        None
    }

    pub(super) fn mark(&self) -> Mark {
        Mark {
            duties: self.duties.len(),
            evident: self.newly_evident.len(),
            unexplained: self.unexplained.len(),
            serial: self.serial,
        }
    }

    /// Forgets what has been found since.
    pub(super) fn roll_back(&mut self, mark: Mark) {
        self.duties.truncate(mark.duties);
        for promise in self.newly_evident.drain(mark.evident..) {
            self.evident.remove(&promise);
        }
        self.unexplained.truncate(mark.unexplained);
        self.forget_escapes(mark, |_| true);
    }
}
