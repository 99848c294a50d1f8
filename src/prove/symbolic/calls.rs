//! Calls. One is followed into its subroutine, unless that has a contract to stand for it.
//!
//! A contract is proved once, of any arguments and any state. A recursive call inside relies on it, which is
//! induction on the depth of the calls that end.

use std::hash::BuildHasher;
use std::mem;
use std::rc::Rc;

use rustc_hash::{FxBuildHasher, FxHashMap};

use super::exploration::Exploration;
use super::findings::Duty;
#[cfg(test)]
use super::planted::Flaw;
use super::state::{Address, Addresses, Record, State};
use super::{Run, Symbolic};
use crate::prove::logic::{TRUE, Word};
use crate::prove::proof::ObligationKind;
use crate::stage::{Annotation, Phrase, Ranges, Routine};
use crate::syntax::Span;
use crate::target::{Call, Promise};

/// Recursion is checked for a dead path at each of these first levels, then as it doubles.
const CHECKED_LEVELS: usize = 64;

/// A call in progress.
#[derive(Clone, Copy)]
pub(super) struct Activation {
    at: Span,
    /// A hash of the places of this call and those before it.
    pub(super) trail: u64,
    /// How many tests were on the path.
    tests: usize,
    /// How many of the calls of its subroutine that it is in came after a symbolic test.
    level: usize,
}

/// Whose part of a contract the run plays.
#[derive(Clone, Default)]
pub(super) enum Side {
    /// It follows the body, and proves both parts.
    #[default]
    Both,
    /// It assumes `requires`, and proves `ensures`.
    Callee,
    /// It proves `requires`, forgets what the body may change, and assumes `ensures`.
    Caller(Rc<Ranges>, Addresses),
    /// It makes no call.
    Neither,
}

/// The contracts that have been met.
#[derive(Clone, Default)]
pub(super) struct Specifications {
    /// What each one's body may change, by the address of its ranges.
    changed_by: FxHashMap<usize, Addresses>,
    /// They are kept apart, since they stand whatever becomes of the call that led to them.
    pub(super) duties: Vec<Duty>,
}

impl Exploration {
    /// Starts a call of a subroutine, unless the path is dead or is cut off here.
    fn enter(&mut self, subroutine: usize, at: Span) -> Option<()> {
        let tests = self.paths.tests(self.state.path);
        let caller = self
            .active
            .get(&subroutine)
            .and_then(|calls| calls.last())
            .copied();
        let is_symbolic = caller.is_some_and(|caller| caller.tests != tests);
        let level = caller.map_or(0, |caller| caller.level) + usize::from(is_symbolic);
        self.may_repeat(caller.is_some())?;
        if is_symbolic {
            let left = &mut self.approach.unrolling;
            if level > left.levels || left.calls == 0 {
                return self.cut_off();
            }
            left.calls -= 1;
            if (level <= CHECKED_LEVELS || level.is_power_of_two()) && self.is_dead() {
                return None;
            }
        }
        let place = self.place.as_ref().map(Rc::as_ptr);
        let trail = FxBuildHasher.hash_one((self.calls.last().map(|call| call.trail), place));
        let activation = Activation {
            at,
            trail,
            tests,
            level,
        };
        self.active.entry(subroutine).or_default().push(activation);
        self.calls.push(activation);
        Some(())
    }

    fn leave(&mut self, subroutine: usize) {
        self.active.entry(subroutine).or_default().pop();
        self.calls.pop();
    }

    /// The new record of a call, its code, and what tells its subroutine from the others.
    fn callee(
        &self,
        call: &Call<Routine<Symbolic>, Phrase<Symbolic>>,
        values: Vec<Option<Word>>,
    ) -> Option<(Record, Phrase<Symbolic>, usize)> {
        let callee = self.state.closure(&call.callee)?;
        let closures = call
            .routines
            .iter()
            .map(|passed| self.state.closure(passed));
        let record = Record {
            level: callee.routine.shape().ok()?.level,
            parent: callee.record,
            cells: values,
            closures: closures.collect::<Option<_>>()?,
            code: Vec::new(),
        };
        Some((
            record,
            callee.routine.body().ok()?,
            callee.routine.identity(),
        ))
    }

    fn unknown_in(&mut self, range: &std::ops::RangeInclusive<i64>) -> Word {
        if range.start() == range.end() {
            return Word::known(*range.start());
        }
        self.formulas
            .unknown(Some(*range.start()), Some(*range.end()))
    }
}

impl Run<'_> {
    pub(super) fn call(
        &mut self,
        call: &Call<Routine<Symbolic>, Phrase<Symbolic>>,
    ) -> Option<Word> {
        let values = call
            .values
            .iter()
            .map(|value| self.follow(value).map(Some))
            .collect::<Option<_>>()?;
        let Some((record, body, subroutine)) = self.callee(call, values) else {
            return self.unmodelled("a call that does not match its subroutine");
        };
        self.enter(subroutine, call.at)?;
        self.state.records.push(Rc::new(record));
        let value = self.follow(&body);
        self.leave(subroutine);
        value.inspect(|_| drop(self.state.records.pop()))
    }

    pub(super) fn annotated(
        &mut self,
        note: &Annotation,
        code: &Phrase<Symbolic>,
        at: Span,
    ) -> Option<Word> {
        match note {
            Annotation::Enclosed => {
                self.has_started = true;
                self.follow(code)
            }
            Annotation::Clause(promise) => self.clause(*promise, code, at).map(|()| Word::known(0)),
            Annotation::Specified(ranges) => self.specified(ranges, code, at),
            Annotation::Body => self.body(code),
            Annotation::Unmade => {
                if self.cuts() {
                    let state = self.state.clone();
                    self.on_side(Side::Neither, code);
                    self.state = state;
                }
                Some(Word::known(0))
            }
            Annotation::Undefined(function) => Some(self.undefined_function(function, at)),
        }
    }

    fn on_side(&mut self, side: Side, code: &Phrase<Symbolic>) -> Option<Word> {
        let outer = mem::replace(&mut self.around.side, side);
        let value = self.follow(code);
        self.around.side = outer;
        value
    }

    fn specified(
        &mut self,
        ranges: &Rc<Ranges>,
        code: &Phrase<Symbolic>,
        at: Span,
    ) -> Option<Word> {
        if !self.cuts() {
            return self.on_side(Side::Both, code);
        }
        (self.has_cut, self.has_relied) = (true, true);
        let key = Rc::as_ptr(ranges).addr();
        if !self.specifications.changed_by.contains_key(&key) {
            self.prove_contract(key, ranges, code, at);
        }
        if let Side::Neither = self.around.side {
            return None;
        }
        let changed = self.specifications.changed_by[&key].clone();
        self.on_side(Side::Caller(ranges.clone(), changed), code)
    }

    /// Runs the subroutine from any state, until its recursive calls have forgotten all that it changes.
    fn prove_contract(&mut self, key: usize, ranges: &Ranges, code: &Phrase<Symbolic>, at: Span) {
        let outer = (
            mem::take(&mut self.around),
            mem::take(&mut self.active),
            self.state.clone(),
        );
        let cells = ranges
            .parameters
            .iter()
            .map(|range| Some(self.unknown_in(range)))
            .collect();
        let own = Record {
            level: 1,
            cells,
            ..Record::default()
        };
        self.state = State {
            records: vec![outer.2.records[0].clone(), Rc::new(own)],
            ..State::default()
        };
        let variables: Addresses = (0..self.variables.len())
            .map(|offset| Address::Cell(0, offset))
            .collect();
        self.havoc(&variables);
        let (entry, mark) = (self.state.clone(), self.mark());
        self.specifications.changed_by.insert(key, Addresses::new());
        while self.on_side(Side::Callee, code).is_some() {
            let changes = entry.changes(&self.state);
            let changed = self.specifications.changed_by.entry(key).or_default();
            let known = changed.len();
            changed.extend(changes.intersection(&variables));
            if changed.len() == known {
                self.keep_sorts(&changes, at);
                break;
            }
            self.roll_back(mark);
            self.state = entry.clone();
        }
        let duties = self.duties.split_off(mark.duties);
        self.specifications.duties.extend(duties);
        self.newly_evident.truncate(mark.evident);
        let exploration: &mut Exploration = self;
        (exploration.around, exploration.active, exploration.state) = outer;
    }

    fn body(&mut self, code: &Phrase<Symbolic>) -> Option<Word> {
        let Side::Caller(ranges, changed) = self.around.side.clone() else {
            return self.on_side(Side::Both, code);
        };
        #[cfg(test)]
        let changed = if Flaw::CallKeepsVariables.is_planted() {
            Addresses::new()
        } else {
            changed
        };
        self.havoc(&changed);
        Some(self.unknown_in(&ranges.result))
    }

    fn clause(&mut self, promise: Promise, code: &Phrase<Symbolic>, at: Span) -> Option<()> {
        let (side, in_condition) = (self.around.side.clone(), self.around.condition.is_some());
        if in_condition && matches!((promise, &side), (Promise::Ensures, Side::Both)) {
            return Some(());
        }
        let holds = self.condition(code, false)?;
        match (promise, side) {
            (Promise::Precondition, _) => self.admit(holds, at),
            (Promise::Requires, Side::Callee) | (Promise::Ensures, Side::Caller(..)) => {
                self.assume(holds.unwrap_or(TRUE))
            }
            #[cfg(test)]
            (Promise::Requires, _) if Flaw::CallNeedsNoRequires.is_planted() => Some(()),
            (Promise::Requires, _) if in_condition => {
                let fails = self.formulas.not(holds.unwrap_or(TRUE));
                self.fault_if(fails, at)
            }
            (Promise::Requires, _) => {
                let call = self.calls.last().map_or(at, |call| call.at);
                self.oblige(ObligationKind::Requires, call, holds)
            }
            _ => self.oblige(ObligationKind::Ensures, at, holds),
        }
    }
}
