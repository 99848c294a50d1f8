//! What an attempt at a proof finds, or why it could not be made.

use std::{fmt, io};

use crate::syntax::{Diagnostic, Span};
use crate::target::{Fault, Outcome, Scalar};

/// What an attempt at a proof found.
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

/// Why a proof could not be attempted.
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
