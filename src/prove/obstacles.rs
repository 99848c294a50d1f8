//! What stands in the way of a proof that is undecided, and how a user is told.

use super::ledger::Ledger;
use super::proof::{Obligation, ObligationKind, Proof, Standing};
use super::solver::Solver;
use super::verdict::{Obstacle, UNROLLING_HINT, Verdict, listed};
use crate::syntax::Diagnostic;

/// How many obligations are given as reasons.
const MAX_REASONS: usize = 10;

const WEAKNESS_HINT: &str =
    "no run was found that breaks it, so an invariant or a contract may be too weak";

impl Solver {
    /// Why it has left a question open.
    pub(super) fn obstacle(&self) -> Obstacle {
        match self.failure {
            Some(_) => Obstacle::SolverFailed,
            None if self.time_left().is_zero() => Obstacle::Timeout,
            None => Obstacle::TooHard,
        }
    }
}

/// Of all that is in the way, what a user should mend first.
pub(super) fn obstacle(ledger: &Ledger, solver: &Solver) -> Obstacle {
    let is_broken = ledger.has_failed(|kind| !kind.is_obstacle());
    match (solver.obstacle(), ledger.run.exhausted) {
        _ if ledger.has_failed(|kind| kind == ObligationKind::Modelled) => Obstacle::Unmodelled,
        _ if is_broken && ledger.run.has_cut => Obstacle::TooWeak,
        _ if is_broken => Obstacle::Unconfirmed,
        (Obstacle::SolverFailed, _) => Obstacle::SolverFailed,
        (_, Some(limit)) => limit,
        (Obstacle::TooHard, _) if ledger.has_failed(|kind| kind == ObligationKind::Followed) => {
            Obstacle::TooLarge
        }
        (obstacle, None) => obstacle,
    }
}

/// The account of a proof with these `obligations`. Its reasons are the ones that `obstacle` is about.
pub(super) fn undecided(
    obstacle: Obstacle,
    obligations: Vec<Obligation>,
    solver: &Solver,
) -> Proof {
    let is_about = |each: &&Obligation| match obstacle {
        Obstacle::Unmodelled => {
            each.standing == Standing::Fails && each.kind == ObligationKind::Modelled
        }
        Obstacle::TooWeak => each.standing == Standing::Fails && !each.kind.is_obstacle(),
        Obstacle::TooLarge => each.kind == ObligationKind::Followed,
        _ => each.standing != Standing::Proved && !each.kind.is_obstacle(),
    };
    let mut reasons: Vec<Diagnostic> = Vec::new();
    for obligation in obligations.iter().filter(is_about) {
        let reason = complaint(obligation, obstacle);
        let is_repeated = obligation.kind.is_obstacle()
            && reasons.iter().any(|known| known.message == reason.message);
        reasons.extend((!is_repeated && reasons.len() < MAX_REASONS).then_some(reason));
    }
    if reasons.is_empty()
        || !matches!(
            obstacle,
            Obstacle::Unmodelled | Obstacle::TooWeak | Obstacle::TooLarge
        )
    {
        let mut cause = obstacle.diagnostic();
        if let (Obstacle::SolverFailed, Some(failure)) = (obstacle, &solver.failure) {
            cause.message += &format!(": {failure}");
        }
        reasons.insert(0, cause);
    }
    Proof {
        reasons,
        obligations,
        ..Verdict::Undecided(obstacle).into()
    }
}

fn complaint(obligation: &Obligation, obstacle: Obstacle) -> Diagnostic {
    let Obligation {
        description,
        values,
        ..
    } = obligation;
    let (message, help) = match (obligation.kind, obligation.standing) {
        (ObligationKind::Modelled, _) => (description.clone(), None),
        (ObligationKind::Followed, _) => (description.clone(), Some(UNROLLING_HINT)),
        (_, Standing::Fails) => {
            let breach = if values.is_empty() {
                String::new()
            } else {
                format!(": it fails where {}", listed(values))
            };
            (
                format!("cannot prove that {description}{breach}"),
                (obstacle == Obstacle::TooWeak).then_some(WEAKNESS_HINT),
            )
        }
        _ => (format!("it is not decided whether {description}"), None),
    };
    Diagnostic {
        help: help.map(str::to_owned),
        ..Diagnostic::new(message, obligation.at)
    }
}
