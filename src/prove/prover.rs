//! The steps of a proof, from the cheapest: prove, infer and prove again, refute, and then try for longer.

use std::time::{Duration, Instant};

use super::infer::{Ambition, infer};
use super::ledger::Ledger;
use super::obstacles::{obstacle, undecided};
use super::proof::{Demands, ObligationKind, Proof};
use super::refute::Search;
use super::replay::{Replayer, Start};
use super::solver::{Answer, Solver};
use super::symbolic::{Approach, Exploration, Staged, Unrolling};
use super::verdict::{ProveError, Verdict};
use crate::program::Program;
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
            return undecided(self.solver.obstacle(), Vec::new(), &self.solver);
        }
        let mut round = 0;
        loop {
            let mut ledger = Ledger::new(
                self.staged
                    .explore(self.exploration(ROUNDS[round], Duration::MAX)),
            );
            self.discharge(&mut ledger);
            if let Some(counterexample) = self.replay_failures(&ledger) {
                return self.account(Verdict::Refuted(Box::new(counterexample)), ledger);
            }
            round += 1;
            let is_followed = ledger.has_proved(|kind| kind == ObligationKind::Followed);
            if is_followed
                || ledger.run.exhausted.is_some()
                || round == ROUNDS.len()
                || self.solver.is_spent()
            {
                return self.conclude(ledger);
            }
        }
    }

    /// Gives every duty a first turn, with ever better invariants for the loops that have none.
    fn discharge(&mut self, ledger: &mut Ledger) {
        let own = ledger.run.duties.len();
        for ambition in Ambition::ALL {
            ledger.invariants = infer(&mut ledger.run, own, ambition, &mut self.solver);
            ledger.reopen();
            ledger.attempt_together(&mut self.solver, FIRST_TURN, |kind| {
                kind == ObligationKind::Followed
            });
            ledger.attempt(&mut self.solver, FIRST_TURN, |kind| {
                kind != ObligationKind::Followed
            });
            if ledger.invariants.is_empty() || ledger.is_proved() {
                break;
            }
        }
    }

    fn conclude(mut self, mut ledger: Ledger) -> Proof {
        if ledger.is_proved() {
            return self.proved(ledger);
        }
        let mut found = self.replay_any_start(&mut ledger);
        if found.is_none() && ledger.run.has_cut {
            match self.search_unrolled() {
                Search::Refuted(counterexample) => found = Some(*counterexample),
                Search::Exhausted(unrolled) if !ledger.run.has_relied => {
                    return self.proved(*unrolled);
                }
                // An invariant or a contract that the program gives must do its job.
                Search::Exhausted(_) => self.unfinished.clear(),
                Search::Nothing => {}
            }
        }
        let mut turn = FIRST_TURN;
        while found.is_none() && self.may_yet_decide(&ledger, turn) {
            turn *= 4;
            ledger.attempt(&mut self.solver, turn, |_| true);
            found = self.replay_failures(&ledger);
        }
        if ledger.is_proved() {
            return self.proved(ledger);
        }
        let verdict = match found.or_else(|| self.replay_at_length(&ledger.run)) {
            Some(counterexample) => Verdict::Refuted(Box::new(counterexample)),
            None => Verdict::Undecided(obstacle(&ledger, &self.solver)),
        };
        self.account(verdict, ledger)
    }

    /// Whether a longer turn could change the verdict. Where nothing is cut, an open duty may still give a
    /// counterexample. A solver that gives up at once does so at any length, which the turn's limit ends.
    fn may_yet_decide(&self, ledger: &Ledger, turn: Duration) -> bool {
        let has_cut = ledger.run.has_cut;
        let may_be_proved = !ledger.has_failed(|kind| has_cut || kind.is_obstacle());
        let is_worth_waiting =
            turn == FIRST_TURN && !has_cut || may_be_proved && turn / 16 < self.solver.time_left();
        ledger.has_questions() && is_worth_waiting && !self.solver.is_spent()
    }

    fn proved(&mut self, ledger: Ledger) -> Proof {
        let run = &ledger.run;
        let verdict = match self
            .solver
            .solve(&run.formulas, run.admitted, &run.bounded, FIRST_TURN)
        {
            Answer::Impossible => Verdict::Vacuous,
            _ => Verdict::Proved,
        };
        self.account(verdict, ledger)
    }

    fn account(&self, verdict: Verdict, mut ledger: Ledger) -> Proof {
        let obligations = ledger.obligations(&self.replayer.program.interface().variables);
        let mut proof = match verdict {
            Verdict::Undecided(obstacle) => undecided(obstacle, obligations, &self.solver),
            decided => Proof {
                obligations,
                ..decided.into()
            },
        };
        if proof.verdict == Verdict::Vacuous {
            proof
                .reasons
                .iter_mut()
                .for_each(|reason| reason.at = ledger.run.precondition);
        }
        Proof {
            size: ledger.size(),
            invariants: ledger.invariants,
            ..proof
        }
    }
}
