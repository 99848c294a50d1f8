//! Proofs of `requires` and `ensures`: the blocks' equations, run on formulas, and then Z3.

mod exploration;
mod formula;
mod process;
mod search;
mod solver;
mod symbolic;
mod word;

use std::cell::RefCell;
use std::rc::Rc;
use std::time::{Duration, Instant};
use std::{fmt, io};

use super::script::Unit;
use super::{Cells, Exp, Script};
use crate::program::Mode;
use crate::syntax::{Diagnostic, Span};
use crate::target::{Fault, Outcome, Scalar, Settings, Sort};
use exploration::{Exploration, Unrolling};
use formula::{FALSE, Formula, Node, TRUE};
use solver::{Answer, Solver, Theory, solve};
use symbolic::{Shared, Staged};
use word::Word;

/// Shallow rounds come first, because they find shallow counterexamples quickly.
const ROUNDS: [Unrolling; 3] = [
    Unrolling {
        levels: 24,
        calls: 300,
    },
    Unrolling {
        levels: 160,
        calls: 2500,
    },
    Unrolling {
        levels: 1100,
        calls: 6000,
    },
];

/// The solver's time in a round that has cut off some runs, and so may well prove nothing.
const GLANCE: Duration = Duration::from_millis(1500);

/// What [`Script::prove`] found.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Verdict {
    /// From every state that meets `requires`, the program does not fault and `ensures` holds.
    Proved,
    /// The same, but only because no state meets `requires`.
    Vacuous,
    /// It fails from this state.
    Refuted(Box<Counterexample>),
    /// Nothing is known.
    Undecided(Obstacle),
}

/// Why a proof was neither found nor refuted.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Obstacle {
    /// The time ran out, or the solver's memory.
    Timeout,
    /// Some runs make too many calls to be unrolled.
    TooLarge,
    /// The interpreter does not fail from the state that the solver gave.
    Unconfirmed,
}

impl fmt::Display for Obstacle {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.write_str(match self {
            Self::Timeout => "the proof timed out",
            Self::TooLarge => "some runs are too long to unroll",
            Self::Unconfirmed => "the solver's counterexample does not fail when it is run",
        })
    }
}

/// A starting state that meets `requires`, and what the interpreter does from it.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Counterexample {
    /// Every cell's starting value.
    pub start: Vec<(String, Scalar)>,
    /// The run.
    pub outcome: Outcome,
    /// The `ensures` that is not true, unless the run itself faults.
    pub clause: Option<Span>,
    /// The fault of the run, or of that `ensures`.
    pub fault: Option<Fault>,
}

impl From<&Counterexample> for Diagnostic {
    fn from(counterexample: &Counterexample) -> Self {
        match (&counterexample.fault, counterexample.clause) {
            (Some(fault), None) => fault.into(),
            (Some(fault), Some(_)) => Self {
                message: format!("`ensures` faults: {fault}"),
                ..fault.into()
            },
            (None, at) => Self {
                at,
                ..Self::unplaced("this `ensures` does not hold")
            },
        }
    }
}

/// Why [`Script::prove`] could not try.
#[derive(Debug)]
#[non_exhaustive]
pub enum ProveError {
    /// `z3` could not be started.
    Solver(io::Error),
    /// An equation's static part threw this.
    Rejected(Diagnostic),
}

impl fmt::Display for ProveError {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Solver(error) => write!(
                formatter,
                "cannot start the solver `z3`: {error}. Install it (`apt install z3`, `brew install z3`) and put it on PATH"
            ),
            Self::Rejected(error) => error.fmt(formatter),
        }
    }
}

impl std::error::Error for ProveError {}

impl From<io::Error> for ProveError {
    fn from(error: io::Error) -> Self {
        Self::Solver(error)
    }
}

impl From<Diagnostic> for ProveError {
    fn from(error: Diagnostic) -> Self {
        Self::Rejected(error)
    }
}

/// The verification conditions of one round, as sets of starting states.
struct Conditions {
    admitted: Formula,
    failing: Formula,
    unfollowed: Formula,
    /// The starting values, with bounds that hold in all three.
    start: Vec<Word>,
}

/// A script after the static part of each of its programs.
struct Obligation<'a> {
    script: &'a Script,
    requires: Vec<Staged>,
    body: Staged,
    ensures: Vec<Staged>,
}

impl Script {
    /// Proves or refutes that, from every state that meets `requires`, it does not fault and every
    /// `ensures` holds. It needs `z3` on `PATH`, and returns within about 2 s of `timeout`.
    ///
    /// # Errors
    /// If the solver cannot be started.
    pub fn prove(&self, timeout: Duration) -> Result<Verdict, ProveError> {
        let timeout = timeout.min(Duration::from_secs(1 << 20));
        let stage = |clauses: &[Exp<Cells>]| -> Result<Vec<_>, _> {
            clauses
                .iter()
                .map(|clause| Staged::new(&self.condition(clause)))
                .collect()
        };
        let (requires, ensures) = (stage(&self.requires)?, stage(&self.ensures)?);
        let obligation = Obligation {
            script: self,
            requires,
            body: Staged::new(&self.body)?,
            ensures,
        };
        let deadline = Instant::now() + timeout;
        for unrolling in ROUNDS {
            if let Some(verdict) = obligation.round(unrolling, deadline)? {
                return Ok(verdict);
            }
        }
        Ok(Verdict::Undecided(Obstacle::TooLarge))
    }
}

impl Obligation<'_> {
    /// `None` if a deeper round may do better.
    fn round(
        &self,
        unrolling: Unrolling,
        deadline: Instant,
    ) -> Result<Option<Verdict>, ProveError> {
        let time = deadline.saturating_duration_since(Instant::now()) / 2;
        let exploration = Exploration::new(
            unrolling,
            Instant::now() + time,
            Solver::start(Theory::Integers, time)?,
        );
        let is_deepest = ROUNDS.last() == Some(&unrolling);
        let shared = Rc::new(RefCell::new(exploration));
        let Conditions {
            admitted,
            failing,
            unfollowed,
            start,
        } = self.conditions(&shared);
        let exploration = shared.borrow();
        let solve = |goal, time| {
            solve(
                &exploration.formulas,
                goal,
                &start,
                deadline.min(Instant::now() + time),
            )
        };
        let left_out = solve(unfollowed, time / 2)?;
        let is_complete = matches!(left_out, Answer::Impossible);
        Ok(Some(
            match solve(failing, if is_complete { 2 * time } else { GLANCE })? {
                Answer::Possible(words) => self.replay(words)?,
                Answer::Impossible if is_complete => match solve(admitted, GLANCE)? {
                    Answer::Impossible => Verdict::Vacuous,
                    _ => Verdict::Proved,
                },
                _ if is_complete => Verdict::Undecided(Obstacle::Timeout),
                _ => match exploration.exhausted {
                    Some(obstacle) => Verdict::Undecided(obstacle),
                    // With more time the solver may show that no run was cut off.
                    None if is_deepest && matches!(left_out, Answer::Unknown) => {
                        Verdict::Undecided(Obstacle::Timeout)
                    }
                    None => return Ok(None),
                },
            },
        ))
    }

    fn conditions(&self, shared: &Shared) -> Conditions {
        let cells = self.script.interface().variables.iter().enumerate();
        let start = cells.map(|(index, cell)| match cell.sort {
            Sort::Boolean => Word::truth(shared.borrow_mut().formulas.make(Node::Boolean(index))),
            _ => Word::integer(shared.borrow_mut().formulas.make(Node::Integer(index))),
        });
        let unbounded: Vec<_> = start.collect();
        let mut start = unbounded.clone();
        // Each clause runs on its own copy of the cells, so its assignments are forgotten.
        let truth = |clause: &Staged, cells: &[Word], start: &[Word], result| {
            let value = clause.run([cells, start, &[result]].concat(), shared);
            value.map_or(FALSE, |(value, _)| value.settled().formula)
        };
        for clause in &self.requires {
            let holds = truth(clause, &start, &start, Word::known(0));
            let exploration = &mut *shared.borrow_mut();
            // A state in which `requires` faults does not meet it.
            let met = exploration
                .formulas
                .and_not(holds, std::mem::replace(&mut exploration.faulted, FALSE));
            exploration.path = exploration.formulas.and(exploration.path, met);
            for fact in exploration.formulas.facts(holds) {
                start
                    .iter_mut()
                    .for_each(|word| word.learn(fact, &exploration.formulas));
            }
        }
        let admitted = shared.borrow().path;
        let bounds = if shared.borrow().cut == FALSE {
            start.clone()
        } else {
            unbounded
        };
        if let Some((result, cells)) = self.body.run(start.clone(), shared) {
            for clause in &self.ensures {
                let holds = truth(clause, &cells, &start, result);
                let exploration = &mut *shared.borrow_mut();
                let fails = exploration.formulas.and_not(TRUE, holds);
                exploration.fault_if(fails);
            }
        }
        let exploration = &mut *shared.borrow_mut();
        // Each way to fail includes `requires`. Said once more, it gives the solver its bounds at once.
        let failing = exploration.formulas.and(admitted, exploration.faulted);
        Conditions {
            admitted,
            failing,
            unfollowed: exploration.cut,
            start: bounds,
        }
    }

    /// Runs the clauses and the program on the interpreter, from the state that the solver gave.
    fn replay(&self, words: Vec<(usize, i64)>) -> Result<Verdict, Diagnostic> {
        let script = self.script;
        let cells = &script.interface().variables;
        let mut start: Vec<_> = cells
            .iter()
            .map(|cell| cell.sort.read(cell.initial))
            .collect();
        words
            .into_iter()
            .for_each(|(index, word)| start[index] = cells[index].sort.read(word));
        let condition = |clause, cells: &[Scalar], result: Scalar| {
            interpret(
                script.condition(clause),
                &[cells, &start, &[result]].concat(),
            )
        };
        let holds = |outcome: &Outcome| outcome.value == Some(true.into());
        for clause in &script.requires {
            if !holds(&condition(clause, &start, false.into())?) {
                return Ok(Verdict::Undecided(Obstacle::Unconfirmed));
            }
        }
        let outcome = interpret(script.body.clone(), &start)?;
        let refuted = |clause, fault| {
            let start = script.named(start.iter().copied());
            Ok(Verdict::Refuted(Box::new(Counterexample {
                start,
                outcome: outcome.clone(),
                clause,
                fault,
            })))
        };
        if outcome.fault.is_some() {
            return refuted(None, outcome.fault.clone());
        }
        let end: Vec<_> = outcome.variables.iter().map(|(_, value)| *value).collect();
        for clause in &script.ensures {
            let checked = condition(clause, &end, outcome.value.unwrap_or(false.into()))?;
            if !holds(&checked) {
                return refuted(Some(clause.span()), checked.fault);
            }
        }
        Ok(Verdict::Undecided(Obstacle::Unconfirmed))
    }
}

fn interpret(mut unit: Unit, start: &[Scalar]) -> Result<Outcome, Diagnostic> {
    unit.interface
        .variables
        .iter_mut()
        .zip(start)
        .for_each(|(cell, value)| cell.initial = value.word());
    Ok(unit.staged()?.run(Mode::Interpret, &Settings::default()))
}
