//! What an attempt at a proof finds, or why it could not be made.

use std::{fmt, io};

use crate::syntax::{Diagnostic, Span};
use crate::target::{Fault, Outcome, Promise, Scalar};

/// What an attempt at a proof found.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Verdict {
    /// From every state that meets the precondition, the program keeps its promises.
    Proved,
    /// The same, but only because no state meets the precondition.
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
    /// The time ran out.
    Timeout,
    /// Some runs make too many calls to be unrolled.
    TooLarge,
    /// The interpreter does not fail from the state that the solver gave.
    Unconfirmed,
    /// An obligation fails, and no run was found that breaks it. An invariant or a contract may be too weak.
    TooWeak,
    /// A run may reach something that the prover has no model of, such as the heap.
    Unmodelled,
    /// The solver crashed, ran out of memory, or gave no proper answer.
    SolverFailed,
    /// The solver gave up, as it may on products of variables.
    TooHard,
}

pub(super) const UNROLLING_HINT: &str =
    "bound the inputs in the precondition; in DEC, give the function a contract, or lower its fuel";

impl Obstacle {
    pub(super) fn diagnostic(self) -> Diagnostic {
        Diagnostic {
            help: match self {
                Self::Timeout => Some("try a larger --timeout".to_owned()),
                Self::TooLarge => Some(UNROLLING_HINT.to_owned()),
                _ => None,
            },
            ..Diagnostic::unplaced(self.to_string())
        }
    }
}

impl fmt::Display for Obstacle {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.write_str(match self {
            Self::Timeout => "the proof timed out",
            Self::TooLarge => "some runs are too long to unroll",
            Self::Unconfirmed => "the solver's counterexample does not fail when it is run",
            Self::TooWeak => "an invariant or a contract is too weak",
            Self::Unmodelled => "the program does something that the prover cannot model",
            Self::SolverFailed => "the solver `z3` failed",
            Self::TooHard => "the solver gave up",
        })
    }
}

/// A starting state that meets the precondition, and what the interpreter does from it.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Counterexample {
    /// Every top-level variable's starting value.
    pub start: Vec<(String, Scalar)>,
    /// The run, which skips assertions. One that goes on for long after a broken promise is stopped, with the
    /// fault [`Endless`](crate::target::FaultKind::Endless).
    pub outcome: Outcome,
    /// The assertion or the clause that is not true, unless the run itself faults.
    pub clause: Option<Span>,
    /// The fault of the run, or of that condition.
    pub fault: Option<Fault>,
    /// The logical variables.
    pub logical: Vec<(String, Scalar)>,
    /// The variables that the condition sees, when it is not true.
    pub values: Vec<(String, Scalar)>,
    pub(super) promise: Promise,
}

impl From<&Counterexample> for Diagnostic {
    fn from(counterexample: &Counterexample) -> Self {
        let (condition, when) = match counterexample.promise {
            Promise::Assertion => ("assertion", ""),
            Promise::Precondition | Promise::Requires => ("`requires`", " at a call"),
            Promise::Postcondition | Promise::Ensures => ("`ensures`", ""),
        };
        let values = [&counterexample.values[..], &counterexample.logical].concat();
        let there = if values.is_empty() {
            String::new()
        } else {
            format!(", where {}", listed(&values))
        };
        match (&counterexample.fault, counterexample.clause) {
            (Some(fault), None) => fault.into(),
            (Some(fault), Some(_)) => Self {
                message: format!("{condition} faults: {fault}"),
                ..fault.into()
            },
            (None, at) => Self {
                at,
                ..Self::unplaced(format!("this {condition} does not hold{when}{there}"))
            },
        }
    }
}

/// How many values a message lists.
const LISTED_VALUES: usize = 24;

/// `x = 1, y = 2`
pub(crate) fn listed(values: &[(String, Scalar)]) -> String {
    let shown = values
        .iter()
        .take(LISTED_VALUES)
        .map(|(name, value)| format!("{name} = {value}"));
    let rest = (values.len() > LISTED_VALUES).then(|| "...".to_owned());
    shown.chain(rest).collect::<Vec<_>>().join(", ")
}

/// Why a proof could not be attempted.
#[derive(Debug)]
#[non_exhaustive]
pub enum ProveError {
    /// `z3` could not be started.
    Solver(io::Error),
    /// An equation's static part threw this.
    Rejected(Diagnostic),
    /// The program is not [`provable`](crate::program::Program::provable).
    NotProvable,
}

impl fmt::Display for ProveError {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Solver(error) => write!(
                formatter,
                "cannot start the solver `z3`: {error}. Install it (`apt install z3`, `brew install z3`) and put it on PATH"
            ),
            Self::Rejected(error) => error.fmt(formatter),
            Self::NotProvable => formatter.write_str("this program's language has no prover"),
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
