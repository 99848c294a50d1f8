//! Runs a program in the interpreter and checks its promises there. The solver is not trusted to refute.

use std::cell::RefCell;
use std::io;
use std::rc::Rc;

use super::ledger::sort_of;
use super::logic::Model;
use super::symbolic::Exploration;
use super::verdict::Counterexample;
use crate::program::{Mode, Program};
use crate::syntax::{Span, Symbol};
use crate::target::{Breach, Cell, Fault, FaultKind, Monitor, Outcome, Promise, Scalar, Settings};

/// How many subterms a first, short run may enter.
pub(super) const SHORT_RUN: u64 = 100_000;

/// The top-level variables' starting values, and the logical variables.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(super) struct Start {
    pub(super) variables: Vec<(String, Scalar)>,
    pub(super) logical: Vec<(Symbol, i64)>,
}

impl Start {
    /// A variable that the model does not give keeps its declared value. There is none with a value past 64 bits.
    pub(super) fn of(model: &Model, run: &Exploration, program: &Program) -> Option<Self> {
        let given = |formula, otherwise| {
            model
                .given(formula)
                .map_or(Some(otherwise), |value| value.try_into().ok())
        };
        let variables =
            program
                .interface()
                .variables
                .iter()
                .zip(&run.start)
                .map(|(variable, word)| {
                    Some((
                        variable.name.clone(),
                        variable.sort.read(given(word.formula, variable.initial)?),
                    ))
                });
        let logical = run
            .logical
            .iter()
            .map(|(name, word)| Some((name.clone(), given(word.formula, 0)?)));
        Some(Self {
            variables: variables.collect::<Option<_>>()?,
            logical: logical.collect::<Option<_>>()?,
        })
    }
}

/// What a run has shown.
pub(super) struct Replayed {
    /// The promise that it broke, unless its start does not meet the precondition.
    pub(super) broken: Option<Broken>,
    pub(super) is_unfinished: bool,
    /// What it could not tell in 64 bits: whether the precondition holds, and whether the assertions at these
    /// places do.
    pub(super) is_admission_in_doubt: bool,
    pub(super) overflowed: Vec<Span>,
}

pub(super) enum Broken {
    Promise(Breach),
    Fault(Fault),
}

pub(super) struct Replayer<'a> {
    pub(super) program: &'a Program,
    pub(super) forbids_faults: bool,
}

impl Replayer<'_> {
    /// A limit on the visits also keeps a run from calling the host, and from reading. With fuel, the program is
    /// run as it is written.
    fn settings(start: &Start, visits: u64) -> Settings {
        Settings {
            inputs: start.variables.clone(),
            visits,
            ..Settings::default().fuel(u64::MAX)
        }
    }

    /// Runs the program of `run`, and enters at most `visits` subterms.
    pub(super) fn replay(&self, start: &Start, run: &Exploration, visits: u64) -> Replayed {
        let monitor = Rc::new(RefCell::new(Monitor {
            precondition: run.precondition,
            logical: start.logical.iter().cloned().collect(),
            ..Monitor::default()
        }));
        let settings = Settings {
            monitor: Some(monitor.clone()),
            output: Some(Rc::new(RefCell::new(io::sink()))),
            ..Self::settings(start, visits)
        };
        let fault = self.program.run(Mode::Interpret, &settings).fault;
        let monitor = monitor.take();
        let is_unfinished = fault
            .as_ref()
            .is_some_and(|fault| fault.kind == FaultKind::Endless);
        let fault = fault
            .filter(|fault| self.forbids_faults && !monitor.is_refused && !fault.kind.is_limit());
        Replayed {
            broken: monitor
                .breach
                .map(Broken::Promise)
                .or(fault.map(Broken::Fault)),
            is_unfinished,
            is_admission_in_doubt: monitor.is_admission_in_doubt,
            overflowed: monitor.overflowed.into_iter().collect(),
        }
    }

    /// The account of a run from `start` that was found `broken` within so many `visits`.
    pub(super) fn counterexample(
        &self,
        start: Start,
        broken: Broken,
        run: &Exploration,
        visits: u64,
    ) -> Counterexample {
        let (clause, fault, promise, values) = match broken {
            Broken::Fault(fault) => (None, Some(fault), Promise::Postcondition, Vec::new()),
            Broken::Promise(breach) => {
                let values = self.values(&breach, run);
                (Some(breach.at), breach.fault, breach.promise, values)
            }
        };
        // Only a run that is known to end is worth following for long.
        let visits = if promise == Promise::Postcondition {
            visits
        } else {
            10 * SHORT_RUN
        };
        let outcome: Outcome = self
            .program
            .run(Mode::Interpret, &Self::settings(&start, visits));
        let logical = start
            .logical
            .iter()
            .map(|(name, value)| (name.to_string(), (*value).into()));
        Counterexample {
            logical: logical.collect(),
            start: start.variables,
            outcome,
            clause,
            fault,
            values,
            promise,
        }
    }

    fn values(&self, breach: &Breach, run: &Exploration) -> Vec<(String, Scalar)> {
        let variables = &self.program.interface().variables;
        let value = |(name, cell): (String, Cell)| {
            Some((
                name,
                sort_of(cell, variables).read(*breach.cells.get(&cell)?),
            ))
        };
        run.names_at(breach.at)
            .into_iter()
            .filter_map(value)
            .collect()
    }
}
