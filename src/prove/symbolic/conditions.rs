//! Assertions, and the clauses of contracts.

use std::mem;
use std::rc::Rc;

use super::control::Target;
use super::exploration::{Exploration, Surroundings};
use super::state::State;
use super::{Place, Run, Symbolic};
use crate::prove::logic::{FALSE, Formula, TRUE, Word};
use crate::prove::proof::ObligationKind;
use crate::stage::Phrase;
use crate::syntax::{Span, Symbol};
use crate::target::Sort;

/// An assertion that a run has passed, which may be a loop's invariant.
pub(super) struct Passed {
    pub(super) condition: Phrase<Symbolic>,
    pub(super) at: Span,
    pub(super) place: Option<Rc<Place>>,
    pub(super) state: State,
    /// How many loops were being surveyed, which tells a loop's own assertions from those of a loop inside it.
    pub(super) surveys: usize,
}

/// An assertion at which a loop is cut, and what a run does there.
#[derive(Clone)]
pub(super) struct Stop {
    pub(super) assertion: Rc<Passed>,
    pub(super) action: Action,
}

#[derive(Clone, Copy)]
pub(super) enum Action {
    /// Proves it, and goes on.
    Check(ObligationKind),
    /// Proves it, and leaves for this target.
    Arrive(ObligationKind, Target),
    /// Assumes it, and counts from there on.
    Resume,
}

impl Exploration {
    pub(super) fn logical_variable(&mut self, name: Symbol) -> Word {
        if let Some((_, word)) = self.logical.iter().find(|(known, _)| *known == name) {
            return *word;
        }
        let least = (self.approach.logical_sort == Sort::Natural).then_some(0);
        let word = self.formulas.unknown(least, None);
        self.logical.push((name, word));
        word
    }

    /// The result of a function that has no definition. No proof goes through it.
    pub(super) fn undefined_function(&mut self, name: &str, at: Span) -> Word {
        let what = format!("the function `{name}`, which has no definition here");
        self.note(ObligationKind::Modelled, at, Some(what.into()), Some(FALSE));
        self.undefined += 1;
        self.formulas.unknown(None, None)
    }

    /// Keeps to the starting states in which `holds` does.
    pub(super) fn admit(&mut self, holds: Option<Formula>, at: Span) -> Option<()> {
        self.precondition.get_or_insert(at);
        self.admitted = FALSE;
        self.assume(holds.unwrap_or(TRUE))?;
        self.admitted = self.path();
        if self.duties.is_empty() {
            let main = &self.state.records[0];
            self.bounded = (0..self.start.len())
                .filter_map(|offset| main.word(offset))
                .collect();
        }
        Some(())
    }

    /// What to do at the assertion that is running, if a loop is cut there.
    fn stop(&self) -> Option<Action> {
        let is_here = |stop: &&Stop| {
            let Passed { place, state, .. } = &*stop.assertion;
            place.as_ref().map(Rc::as_ptr) == self.place.as_ref().map(Rc::as_ptr)
                && state.records.len() == self.state.records.len()
        };
        self.around
            .stops
            .iter()
            .rfind(is_here)
            .map(|stop| stop.action)
    }
}

impl Run<'_> {
    /// When `condition` is true. It runs on a copy of the cells, and is false where it faults. The inner
    /// `None` is for one that uses a function with no definition.
    pub(super) fn condition(
        &mut self,
        condition: &Phrase<Symbolic>,
        is_unbounded: bool,
    ) -> Option<Option<Formula>> {
        if let Some(place) = self.place.clone() {
            self.conditions.entry(place.at).or_insert(place);
        }
        let (records, undefined) = (self.state.records.clone(), self.undefined);
        let inside = Surroundings {
            is_unbounded,
            surveys: self.around.surveys,
            ..Surroundings::default()
        };
        let outside = mem::replace(&mut self.around, inside);
        let value = self.with_exit(|run, end| {
            run.around.condition = Some(end);
            let value = run.follow(condition)?;
            Some(Word::truth(run.formulas.holds(value)))
        });
        (self.around, self.state.records) = (outside, records);
        let holds = self.formulas.holds(value?);
        Some((self.undefined == undefined).then_some(holds))
    }

    pub(super) fn assertion(&mut self, condition: &Phrase<Symbolic>, at: Span) -> Option<()> {
        // A run of the program skips the condition, and so the assertions of whatever that calls.
        if self.around.condition.is_some() {
            return Some(());
        }
        let opens_text = !at.range().is_empty() && at.range().start == self.text_start;
        let is_first = self.precondition.is_none() && (opens_text || !self.has_started);
        let holds = self.condition(condition, true)?;
        self.has_started = true;
        // What it says of a new variable is no demand on the starting state.
        if is_first && (opens_text || !self.has_declared || holds != Some(FALSE)) {
            return self.admit(holds, at);
        }
        match self.stop().filter(|_| self.around.surveys == 0) {
            Some(Action::Resume) if self.state.is_before_cut => {
                self.state.is_before_cut = false;
                self.assume(holds.unwrap_or(TRUE))?;
            }
            None | Some(Action::Resume) => self.oblige(ObligationKind::Assertion, at, holds)?,
            Some(Action::Check(kind)) => self.oblige(kind, at, holds)?,
            Some(Action::Arrive(kind, target)) => {
                self.oblige(kind, at, holds)?;
                return self.escape(target, Word::known(0));
            }
        }
        if self.around.surveys > 0 {
            let passed = Passed {
                condition: condition.clone(),
                at,
                place: self.place.clone(),
                state: self.state.clone(),
                surveys: self.around.surveys,
            };
            let path = self.state.path;
            self.state.path = self.paths.pass(path, passed);
        }
        Some(())
    }
}
