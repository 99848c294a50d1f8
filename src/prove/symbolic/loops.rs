//! Loops, whether they are made of `repeat_while` or of jumps.
//!
//! A loop is its *turn*: code that comes back to the head, or leaves for some target. To cut it, the cells that
//! a turn changes are forgotten at the head, so that one turn stands for all. Which cells those are is found by
//! *surveys*, turns that note no promise, and is checked again in the turn that counts. What is then known of them is
//! the invariant: the last assertion that every turn passes, or else one that is inferred afterwards.

use std::rc::Rc;

use super::conditions::{Action, Passed, Stop};
use super::findings::{Changing, Unexplained};
#[cfg(test)]
use super::planted::Flaw;
use super::state::{Address, Addresses, State};
use super::{Run, Symbolic};
use crate::prove::logic::{FALSE, Formula, TRUE, Word};
use crate::prove::proof::ObligationKind::{InvariantOnEntry, InvariantPreserved};
use crate::stage::Phrase;
use crate::syntax::Span;
use crate::target::Label;

/// How far a loop in a condition is unrolled.
const TURNS_IN_CONDITIONS: usize = 64;

/// Runs from a loop's head, and gives `Some` if any run comes back to it.
type Turn<'a> = &'a dyn Fn(&mut Run<'_>) -> Option<()>;

/// The address of a loop's place, its label, and the trail of the calls that led there.
pub(super) type LoopKey = (usize, Option<Label>, u64);

struct Loop<'a> {
    turn: Turn<'a>,
    at: Span,
    entry: State,
    changed: Addresses,
}

impl Loop<'_> {
    /// Notes what has changed between the head and the end of a turn, and says whether any of it is news.
    fn grows(&mut self, head: &State, end: &State) -> bool {
        let known = self.changed.len();
        self.changed.extend(head.changes(end));
        #[cfg(test)]
        if Flaw::LoopKeepsAVariable.is_planted() {
            self.changed.remove(&Address::Cell(0, 0));
        }
        self.changed.len() > known
    }
}

enum Invariant {
    /// Nothing happens between it and the head, so it is Hoare's.
    AtHead(Rc<Passed>),
    /// It is elsewhere in the turn, as before the test of `repeat .. until`.
    Inside(Rc<Passed>),
    Missing,
}

impl Run<'_> {
    pub(super) fn repeat_while(
        &mut self,
        test: &Phrase<Symbolic>,
        body: &Phrase<Symbolic>,
        at: Span,
    ) -> Option<Word> {
        self.with_exit(|run, exit| {
            let turn = |run: &mut Run<'_>| {
                let test = run.follow(test)?;
                let goes_on = run.formulas.holds(test);
                let stops = run.formulas.not(goes_on);
                let before = run.state.clone();
                if run.narrow(stops, true).is_some() {
                    run.escape_if(TRUE, exit, Word::known(0));
                }
                run.state = before;
                run.narrow(goes_on, true)?;
                run.follow(body).map(drop)
            };
            run.repeat(&turn, None, at);
            None
        })
    }

    /// Every run that enters the loop ends in it, or leaves it for a target.
    pub(super) fn repeat(&mut self, turn: Turn<'_>, label: Option<Label>, at: Span) {
        self.has_started = true;
        // A run does not wait for a condition, so that one never ends must not count as a proof.
        let in_condition = self.around.condition.map(|_| TURNS_IN_CONDITIONS);
        match self.approach.unrolling.turns.or(in_condition) {
            Some(turns) => self.unroll(turn, turns),
            None => self.cut(turn, label, at),
        };
    }

    /// Only the turns that depend on the starting state count.
    fn unroll(&mut self, turn: Turn<'_>, mut turns: usize) -> Option<()> {
        loop {
            let tests = self.paths.tests(self.state.path);
            turn(self)?;
            self.may_repeat(true)?;
            if self.paths.tests(self.state.path) > tests {
                turns = turns.checked_sub(1).or_else(|| self.cut_off())?;
            }
        }
    }

    fn cut(&mut self, turn: Turn<'_>, label: Option<Label>, at: Span) -> Option<()> {
        let place = self
            .place
            .as_ref()
            .map_or(0, |place| Rc::as_ptr(place).addr());
        let key = (place, label, self.calls.last().map_or(0, |call| call.trail));
        let (entry, mark) = (self.state.clone(), self.mark());
        // What is known from an earlier visit keeps nested loops from taking exponential time.
        let known = self.changed_by.get(&key).cloned();
        if known.is_none() {
            // If no run comes back, this is no loop, and has been followed exactly.
            turn(self)?;
        }
        self.has_cut = true;
        let mut subject = Loop {
            turn,
            at,
            entry,
            changed: known.unwrap_or_default(),
        };
        loop {
            self.roll_back(mark);
            self.state = subject.entry.clone();
            self.may_repeat(false)?;
            let is_surveying = self.is_surveying();
            self.around.surveys += 1;
            self.havoc(&subject.changed);
            let head = self.state.clone();
            let comes_back = turn(self).is_some();
            self.around.surveys -= 1;
            if comes_back && subject.grows(&head, &self.state) {
                continue;
            }
            self.changed_by.insert(key, subject.changed.clone());
            if is_surveying {
                return None;
            }
            let invariant = if comes_back {
                self.invariant(&head, at)
            } else {
                Invariant::Missing
            };
            self.roll_back(mark);
            self.state = subject.entry.clone();
            self.keep_sorts(&subject.changed, at);
            let (head, end) = match invariant {
                Invariant::AtHead(invariant) => self.cut_at_head(&subject, invariant),
                Invariant::Inside(invariant) => self.cut_inside(&subject, &invariant),
                Invariant::Missing => self.cut_unexplained(&subject),
            }?;
            if !subject.grows(&head, &end) {
                return None;
            }
        }
    }

    /// At the end of a survey from `head`.
    fn invariant(&mut self, head: &State, at: Span) -> Invariant {
        let is_own = |passed: &&Rc<Passed>| {
            passed.surveys == 1
                && at.to(passed.at) == at
                && passed.state.records.len() == head.records.len()
        };
        let Some(last) = self
            .paths
            .passed(self.state.path, head.path)
            .find(is_own)
            .cloned()
        else {
            return Invariant::Missing;
        };
        self.has_relied = true;
        let is_last = self.paths.tests(last.state.path) == self.paths.tests(self.state.path)
            && self.state.changes(&last.state).is_empty();
        // It cannot be read at the head if it names a variable of the body.
        if is_last && self.read(&last).is_some() {
            Invariant::AtHead(last)
        } else {
            Invariant::Inside(last)
        }
    }

    fn read(&mut self, assertion: &Passed) -> Option<Option<Formula>> {
        self.condition(&assertion.condition, true)
    }

    /// A turn in which `assertion` is treated as `action` says.
    fn turn_until(
        &mut self,
        subject: &Loop<'_>,
        assertion: &Rc<Passed>,
        action: Action,
    ) -> Option<()> {
        let assertion = assertion.clone();
        self.around.stops.push(Stop { assertion, action });
        let came_back = (subject.turn)(self);
        self.around.stops.pop();
        came_back.inspect(|()| self.keep_sorts(&subject.changed, subject.at))
    }

    /// This and the next two give the states at the head and at the end of the turn that stands for all.
    fn cut_at_head(&mut self, subject: &Loop<'_>, invariant: Rc<Passed>) -> Option<(State, State)> {
        let holds = self.read(&invariant)?;
        #[cfg(test)]
        let holds = if Flaw::InvariantNeedsNoEntry.is_planted() {
            Some(TRUE)
        } else {
            holds
        };
        self.oblige(InvariantOnEntry, invariant.at, holds)?;
        self.havoc(&subject.changed);
        let head = self.state.clone();
        let holds = self.read(&invariant)?;
        self.assume(holds.unwrap_or(TRUE))?;
        self.turn_until(subject, &invariant, Action::Check(InvariantPreserved))?;
        let end = self.state.clone();
        // This is the assertion again. With it, the rule is right however the invariant was chosen.
        if let Some(holds) = self.read(&invariant) {
            self.oblige(InvariantPreserved, invariant.at, holds);
        }
        Some((head, end))
    }

    /// The first turn is run up to the invariant. Then any turn is run, and counts from the invariant on, with
    /// the next up to there. So a value that an equation holds across the invariant is that of any turn too.
    fn cut_inside(&mut self, subject: &Loop<'_>, invariant: &Rc<Passed>) -> Option<(State, State)> {
        let arrive = |run: &mut Self, kind| {
            run.with_exit(|run, target| {
                run.turn_until(subject, invariant, Action::Arrive(kind, target))?;
                run.unmodelled("a loop that can pass its invariant by")
            })
        };
        arrive(self, InvariantOnEntry)?;
        self.state.records = subject.entry.records.clone();
        self.havoc(&subject.changed);
        let (head, mark) = (self.state.clone(), self.mark());
        self.state.is_before_cut = true;
        let came_back = self.turn_until(subject, invariant, Action::Resume);
        self.forget_escapes(mark, |state| state.is_before_cut);
        came_back?;
        if self.state.is_before_cut {
            return self.unmodelled("a loop that can pass its invariant by");
        }
        let end = self.state.clone();
        arrive(self, InvariantPreserved);
        Some((head, end))
    }

    fn cut_unexplained(&mut self, subject: &Loop<'_>) -> Option<(State, State)> {
        let (entered, first_node) = (self.path(), self.formulas.nodes.len());
        let (mut steady, mut names) = (Vec::new(), Vec::new());
        for (name, cell, word) in self.view().variables() {
            let address = Address::Cell(self.state.visible(cell.level)?, cell.offset as usize);
            if subject.changed.contains(&address) {
                names.push((address, name));
            } else {
                steady.push((name, word.formula));
            }
        }
        self.havoc(&subject.changed);
        let (head, invariant) = (self.state.clone(), self.formulas.unknown_truth());
        self.assume(invariant)?;
        let end = (subject.turn)(self).map(|()| self.state.clone());
        let repeated = end.as_ref().map_or(FALSE, |_| self.path());
        if end.is_some() {
            self.keep_sorts(&subject.changed, subject.at);
        }
        let changing = |&address: &Address| {
            let Address::Cell(record, offset) = address else {
                return None;
            };
            let value = |state: &State| Some(state.records.get(record)?.word(offset)?.formula);
            let name = names
                .iter()
                .find(|(named, _)| *named == address)
                .map(|(_, name)| name.clone());
            Some(Changing {
                name: name.unwrap_or_else(|| {
                    match self.variables.get(offset).filter(|_| record == 0) {
                        Some(hidden) => format!("outer({})", hidden.name),
                        None => format!("<{record},{offset}>"),
                    }
                }),
                first: value(&subject.entry)?,
                head: value(&head)?,
                next: value(end.as_ref().unwrap_or(&head))?,
            })
        };
        let changing = subject.changed.iter().filter_map(changing).collect();
        self.unexplained.push(Unexplained {
            at: subject.at,
            invariant,
            first_node,
            entered,
            repeated,
            changing,
            steady,
        });
        Some((head, end?))
    }
}
