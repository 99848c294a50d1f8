//! The steps of a proof, from the cheapest: prove, infer and prove again, refute, and then try for longer.

use std::time::{Duration, Instant};

use super::infer::{Ambition, infer};
use super::ledger::Ledger;
use super::proof::{Demands, Invariant, ObligationKind, Proof, Standing};
use super::refute::Search;
use super::replay::{Replayer, Start};
use super::solver::{Answer, Solver};
use super::symbolic::{Approach, Exploration, Staged, Unrolling};
use super::verdict::{Counterexample, Obstacle, ProveError, Verdict};
use crate::program::Program;
use crate::syntax::Diagnostic;
use crate::target::Sort;

/// How far each round follows recursion that has no contract. Shallow rounds come first, because they find shallow
/// counterexamples quickly.
const ROUNDS: [Unrolling; 3] = [cutting(24, 300), cutting(160, 2500), cutting(1100, 6000)];

const fn cutting(levels: usize, calls: usize) -> Unrolling {
    Unrolling {
        turns: None,
        levels,
        calls,
    }
}

/// The time that each of the solver's strategies gets at first.
pub(super) const FIRST_TURN: Duration = Duration::from_millis(200);

/// How many obligations are given as reasons.
const MAX_REASONS: usize = 10;

pub(super) struct Prover<'a> {
    pub(super) staged: Staged,
    pub(super) solver: Solver,
    pub(super) replayer: Replayer<'a>,
    logical_sort: Sort,
    /// The starts that have been replayed. Of those whose short run did not end, also how long it took.
    pub(super) tried: Vec<Start>,
    pub(super) unfinished: Vec<(Start, Duration)>,
}

impl<'a> Prover<'a> {
    pub(super) fn new(
        program: &'a Program,
        staged: Staged,
        logical_sort: Sort,
        demands: &Demands,
    ) -> Result<Self, ProveError> {
        let deadline = Instant::now() + demands.timeout.min(Duration::from_secs(1 << 20));
        Ok(Self {
            staged,
            solver: Solver::start(deadline)?,
            replayer: Replayer {
                program,
                forbids_faults: demands.forbids_faults,
            },
            logical_sort,
            tried: Vec::new(),
            unfinished: Vec::new(),
        })
    }

    /// A symbolic run that takes at most `time`, and leaves the solver as much as it takes.
    pub(super) fn exploration(&self, unrolling: Unrolling, time: Duration) -> Exploration {
        let approach = Approach {
            unrolling,
            forbids_faults: self.replayer.forbids_faults,
            logical_sort: self.logical_sort,
            deadline: Instant::now() + time.min(self.solver.time_left() / 2),
        };
        Exploration::new(&self.replayer.program.interface().variables, approach)
    }

    pub(super) fn prove(mut self) -> Proof {
        if !self.solver.works() {
            return self.undecided(Proof::from(Verdict::Proved), None);
        }
        let mut rounds = ROUNDS.into_iter().peekable();
        loop {
            let unrolling = rounds.next().unwrap_or(ROUNDS[0]);
            let mut ledger = Ledger::new(
                self.staged
                    .explore(self.exploration(unrolling, Duration::MAX)),
            );
            let invariants = self.discharge(&mut ledger);
            if let Some(counterexample) = self.replay_failures(&ledger) {
                return self.refuted(counterexample, &mut ledger, invariants);
            }
            let is_followed = ledger.has_proved(|kind| kind == ObligationKind::Followed);
            if is_followed
                || ledger.run.exhausted.is_some()
                || rounds.peek().is_none()
                || self.solver.is_spent()
            {
                return self.conclude(ledger, invariants);
            }
        }
    }

    /// Gives every duty a first turn, with ever better invariants for the loops that have none.
    fn discharge(&mut self, ledger: &mut Ledger) -> Vec<Invariant> {
        let (own, mut invariants) = (ledger.run.duties.len(), Vec::new());
        for ambition in Ambition::ALL {
            invariants = infer(&mut ledger.run, own, ambition, &mut self.solver);
            ledger.reopen();
            ledger.attempt_together(&mut self.solver, FIRST_TURN, |kind| {
                kind == ObligationKind::Followed
            });
            ledger.attempt(&mut self.solver, FIRST_TURN, |kind| {
                kind != ObligationKind::Followed
            });
            if invariants.is_empty() || ledger.has_proved(|_| true) {
                break;
            }
        }
        invariants
    }

    fn conclude(mut self, mut ledger: Ledger, invariants: Vec<Invariant>) -> Proof {
        let has_cuts = ledger.run.has_relied || !invariants.is_empty();
        let mut found = None;
        if !ledger.has_proved(|_| true) {
            found = self.replay_any_start(&mut ledger);
        }
        if !ledger.has_proved(|_| true) && found.is_none() && has_cuts {
            match self.search_unrolled() {
                Search::Refuted(counterexample) => found = Some(*counterexample),
                // An invariant or a contract that the program gives must do its job.
                Search::Exhausted(unrolled) if !ledger.run.has_relied => {
                    return self.proved(*unrolled, Vec::new());
                }
                Search::Exhausted(_) => self.unfinished.clear(),
                Search::Nothing => {}
            }
        }
        let mut turn = FIRST_TURN;
        while found.is_none() && self.may_yet_decide(&ledger, has_cuts, turn) {
            turn *= 4;
            ledger.attempt(&mut self.solver, turn, |_| true);
            found = self.replay_failures(&ledger);
        }
        if ledger.has_proved(|_| true) {
            return self.proved(ledger, invariants);
        }
        match found.or_else(|| self.replay_at_length(&ledger.run)) {
            Some(counterexample) => self.refuted(counterexample, &mut ledger, invariants),
            None => {
                let proof = self.account(Verdict::Proved, &mut ledger, invariants);
                self.undecided(proof, Some(&ledger))
            }
        }
    }

    /// Whether a longer turn could change the verdict. A solver that gives up at once does so at any length.
    fn may_yet_decide(&self, ledger: &Ledger, has_cuts: bool, turn: Duration) -> bool {
        let is_lost = ledger
            .failures(|kind| has_cuts || kind.is_obstacle())
            .next()
            .is_some();
        let is_worth_waiting = turn == FIRST_TURN && !has_cuts
            || !is_lost && turn < self.solver.time_left().saturating_mul(16);
        ledger.has_questions() && is_worth_waiting && !self.solver.is_spent()
    }

    fn account(&self, verdict: Verdict, ledger: &mut Ledger, invariants: Vec<Invariant>) -> Proof {
        Proof {
            obligations: ledger.obligations(&self.replayer.program.interface().variables),
            invariants,
            size: ledger.size(),
            ..verdict.into()
        }
    }

    fn proved(&mut self, mut ledger: Ledger, invariants: Vec<Invariant>) -> Proof {
        let run = &ledger.run;
        let verdict = match self
            .solver
            .solve(&run.formulas, run.admitted, &run.bounded, FIRST_TURN)
        {
            Answer::Impossible => Verdict::Vacuous,
            _ => Verdict::Proved,
        };
        let mut proof = self.account(verdict, &mut ledger, invariants);
        proof
            .reasons
            .iter_mut()
            .for_each(|reason| reason.at = ledger.run.precondition);
        proof
    }

    fn refuted(
        &self,
        counterexample: Counterexample,
        ledger: &mut Ledger,
        invariants: Vec<Invariant>,
    ) -> Proof {
        self.account(
            Verdict::Refuted(Box::new(counterexample)),
            ledger,
            invariants,
        )
    }

    /// `proof`, with what stands in its way as its verdict and its reasons.
    fn undecided(&self, proof: Proof, ledger: Option<&Ledger>) -> Proof {
        let fails = |wanted: &dyn Fn(ObligationKind) -> bool| {
            ledger.is_some_and(|ledger| ledger.failures(wanted).next().is_some())
        };
        let has_cuts =
            ledger.is_some_and(|ledger| ledger.run.has_relied) || !proof.invariants.is_empty();
        let is_late = self.solver.time_left().is_zero();
        let obstacle = if fails(&|kind| kind == ObligationKind::Modelled) {
            Obstacle::Unmodelled
        } else if fails(&|kind| !kind.is_obstacle()) {
            if has_cuts {
                Obstacle::TooWeak
            } else {
                Obstacle::Unconfirmed
            }
        } else if self.solver.failure.is_some() {
            Obstacle::SolverFailed
        } else if let Some(limit) = ledger.and_then(|ledger| ledger.run.exhausted) {
            limit
        } else if is_late {
            Obstacle::Timeout
        } else if fails(&|kind| kind == ObligationKind::Followed) {
            Obstacle::TooLarge
        } else {
            Obstacle::TooHard
        };
        let is_reason = |standing: Standing, kind: ObligationKind| match obstacle {
            Obstacle::Unmodelled => standing == Standing::Fails && kind == ObligationKind::Modelled,
            Obstacle::TooWeak => standing == Standing::Fails && !kind.is_obstacle(),
            Obstacle::TooLarge => kind == ObligationKind::Followed,
            _ => standing != Standing::Proved && kind != ObligationKind::Followed,
        };
        let mut reasons: Vec<Diagnostic> = Vec::new();
        for obligation in proof
            .obligations
            .iter()
            .filter(|each| is_reason(each.standing, each.kind))
        {
            let reason = obligation.complaint();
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
            if let Some(failure) = self
                .solver
                .failure
                .as_ref()
                .filter(|_| obstacle == Obstacle::SolverFailed)
            {
                cause.message += &format!(": {failure}");
            }
            reasons.insert(0, cause);
        }
        Proof {
            verdict: Verdict::Undecided(obstacle),
            reasons,
            ..proof
        }
    }
}
