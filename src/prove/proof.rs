//! What a proof is asked for, and its whole account.

use std::time::Duration;

use super::verdict::{Obstacle, ProveError, Verdict};
use crate::syntax::{Diagnostic, Span};
use crate::target::Scalar;

/// What a proof is asked for. By default that is partial correctness, within 20 s.
#[derive(Clone, Debug)]
pub struct Demands {
    pub(crate) timeout: Duration,
    pub(crate) forbids_faults: bool,
}

impl Default for Demands {
    fn default() -> Self {
        Self {
            timeout: Duration::from_secs(20),
            forbids_faults: false,
        }
    }
}

impl Demands {
    /// Gives up, as undecided, after this long.
    #[must_use]
    pub fn timeout(self, timeout: Duration) -> Self {
        Self { timeout, ..self }
    }

    /// Also demands that no run faults. The limits of a run's [`Settings`](crate::target::Settings) do not count.
    #[must_use]
    pub fn no_faults(self) -> Self {
        Self {
            forbids_faults: true,
            ..self
        }
    }
}

/// The account of an attempt at a proof.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Proof {
    /// What it found.
    pub verdict: Verdict,
    /// Why, unless the verdict is [`Proved`](Verdict::Proved): the broken promise, the precondition that nothing
    /// meets, or all that stands in the way.
    pub reasons: Vec<Diagnostic>,
    /// What had to be shown, in the order of the text. Each may rely on those before it in a run.
    pub obligations: Vec<Obligation>,
    /// The invariants that were inferred.
    pub invariants: Vec<Invariant>,
    /// How many nodes the formulas for the solver have together, as a measure of how a proof grows. It may
    /// differ between releases.
    pub size: usize,
}

impl Proof {
    /// The account of a proof that could not be attempted.
    pub(crate) fn unattempted(error: &ProveError) -> Self {
        Self {
            reasons: vec![Diagnostic::unplaced(error.to_string())],
            ..Verdict::Undecided(Obstacle::SolverFailed).into()
        }
    }
}

/// The account of a prover that gives only a verdict.
impl From<Verdict> for Proof {
    fn from(verdict: Verdict) -> Self {
        let reason = match &verdict {
            Verdict::Proved => None,
            Verdict::Vacuous => Some(Diagnostic::unplaced(
                "no state meets the precondition, so the proof says nothing",
            )),
            Verdict::Refuted(counterexample) => Some(Diagnostic::from(&**counterexample)),
            Verdict::Undecided(obstacle) => Some(obstacle.diagnostic()),
        };
        Self {
            verdict,
            reasons: reason.into_iter().collect(),
            obligations: Vec::new(),
            invariants: Vec::new(),
            size: 0,
        }
    }
}

/// Something that must hold at a place, each time that control gets there.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Obligation {
    /// What kind of thing.
    pub kind: ObligationKind,
    /// The place.
    pub at: Span,
    /// What must hold, in words.
    pub description: String,
    /// Whether it does.
    pub standing: Standing,
    /// If it [fails](Standing::Fails), values of the variables there that break it. No run need have them.
    pub values: Vec<(String, Scalar)>,
}

/// What an [`Obligation`] demands.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
#[non_exhaustive]
pub enum ObligationKind {
    /// An assertion holds.
    Assertion,
    /// A loop's invariant holds at first.
    InvariantOnEntry,
    /// It holds again after each turn.
    InvariantPreserved,
    /// A call meets its function's `requires`.
    Requires,
    /// An `ensures` holds.
    Ensures,
    /// An operation does not fault.
    NoFault,
    /// A top-level variable that a loop or a call changes stays a natural number, or a truth value.
    Sort,
    /// No run reaches something that the prover has no model of.
    Modelled,
    /// No run is longer than the prover has unrolled.
    Followed,
}

impl ObligationKind {
    /// A short name that stays the same across releases.
    pub fn code(self) -> &'static str {
        match self {
            Self::Assertion => "assertion",
            Self::InvariantOnEntry => "invariant-on-entry",
            Self::InvariantPreserved => "invariant-preserved",
            Self::Requires => "requires",
            Self::Ensures => "ensures",
            Self::NoFault => "no-fault",
            Self::Sort => "sort",
            Self::Modelled => "modelled",
            Self::Followed => "followed",
        }
    }

    /// Whether it is a limit of the prover's, and no promise of the program's.
    pub(super) fn is_obstacle(self) -> bool {
        matches!(self, Self::Modelled | Self::Followed)
    }

    pub(super) fn describe(self, subject: &str) -> String {
        match self {
            Self::Assertion => "the assertion holds".to_owned(),
            Self::InvariantOnEntry => "the invariant holds on entry to the loop".to_owned(),
            Self::InvariantPreserved => "each turn of the loop preserves the invariant".to_owned(),
            Self::Requires => "the call meets its function's `requires`".to_owned(),
            Self::Ensures => "the `ensures` holds".to_owned(),
            Self::NoFault => "the operation does not fault".to_owned(),
            Self::Sort => format!("`{subject}` keeps to the sort of its values"),
            Self::Modelled => format!("the prover cannot model {subject}"),
            Self::Followed => "some runs are too long to unroll".to_owned(),
        }
    }
}

/// Whether an [`Obligation`] holds.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
#[non_exhaustive]
pub enum Standing {
    /// It follows from what is known there.
    Proved,
    /// The solver has not said.
    Unknown,
    /// It does not follow from what is known there.
    Fails,
}

impl Standing {
    /// A short name that stays the same across releases.
    pub fn code(self) -> &'static str {
        match self {
            Self::Proved => "proved",
            Self::Unknown => "unknown",
            Self::Fails => "fails",
        }
    }
}

/// An invariant that the prover has found for a loop, and has checked like any other.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Invariant {
    /// The place of the loop.
    pub at: Span,
    /// In the notation of assertions. It may also have `old(x)`, the value of `x` on entry to the loop,
    /// `outer(x)`, a top-level variable that another hides, and a cell that has no name there, such as `<0,2>`.
    pub condition: String,
}
