//! The search for a run that breaks a promise.
//!
//! A failed obligation may be about a state that no run reaches. So its model only suggests a start. Others come
//! from runs in which nothing is cut, and loops are unrolled.

use std::time::{Duration, Instant};

use super::ledger::Ledger;
use super::logic::{Formula, Model, Word};
use super::proof::ObligationKind;
use super::prover::{FIRST_TURN, Prover};
use super::replay::{Broken, Replayed, SHORT_RUN, Start};
use super::solver::{Answer, SMALL};
use super::symbolic::{Exploration, Unrolling};
use super::verdict::Counterexample;
use crate::target::{Breach, Comparison, Promise};

/// How far each round of the search unrolls loops and recursion.
const DEPTHS: [usize; 4] = [2, 6, 20, 70];

/// The time of a round's symbolic run.
const ROUND_TIME: Duration = Duration::from_secs(1);

/// How many starts that give long runs are followed further.
const LONG_RUNS: usize = 2;

/// What the unrolled runs have shown.
pub(super) enum Search {
    Refuted(Box<Counterexample>),
    /// Every run ends within the unrolling, and keeps its promises.
    Exhausted(Box<Ledger>),
    Nothing,
}

fn is_promise(kind: ObligationKind) -> bool {
    !kind.is_obstacle()
}

impl Prover<'_> {
    /// Tries the start of each model in which a promise fails.
    pub(super) fn replay_failures(&mut self, ledger: &Ledger) -> Option<Counterexample> {
        ledger
            .failures(is_promise)
            .find_map(|(_, model)| self.replay_model(model, &ledger.run))
    }

    /// Tries some start that meets the precondition. A broken contract has a model of no start at all.
    pub(super) fn replay_any_start(&mut self, ledger: &mut Ledger) -> Option<Counterexample> {
        // What fails only for large numbers may need as many turns.
        let needed = ledger
            .failures(is_promise)
            .map(|(_, model)| model.magnitude())
            .max();
        let least = needed
            .filter(|&needed| needed > SMALL as u128)
            .and_then(|needed| i64::try_from(needed + 1).ok());
        let Exploration {
            formulas,
            start,
            admitted,
            ..
        } = &mut ledger.run;
        let mut goals = vec![*admitted];
        if let Some(least) = least {
            let numbers = start.iter().filter(|word| word.greatest > 1);
            let large: Vec<_> = numbers
                .map(|word| {
                    formulas.relate(
                        Comparison::GreaterOrEqual,
                        word.formula,
                        Formula::Known(least),
                    )
                })
                .collect();
            goals.insert(0, formulas.all(large.into_iter().chain([*admitted])));
        }
        goals.into_iter().find_map(|goal| {
            match self
                .solver
                .solve_small(&mut ledger.run.formulas, goal, &[], FIRST_TURN)
            {
                Answer::Possible(model) => self.replay_model(&model, &ledger.run),
                _ => None,
            }
        })
    }

    fn replay_model(&mut self, model: &Model, run: &Exploration) -> Option<Counterexample> {
        let start = Start::of(model, run, self.replayer.program)?;
        if self.tried.contains(&start) {
            return None;
        }
        self.tried.push(start.clone());
        let began = Instant::now();
        let replayed = self.replayer.replay(&start, run, SHORT_RUN);
        if replayed.is_unfinished {
            self.unfinished.push((start.clone(), began.elapsed()));
        }
        self.confirmed(start, replayed, run, SHORT_RUN)
    }

    /// Follows the runs that did not end soon, each for half of the time that is left. A program with only small
    /// numbers gets much less, since its run is more likely endless than long.
    pub(super) fn replay_at_length(&mut self, run: &Exploration) -> Option<Counterexample> {
        let is_large = |part: Formula| matches!(part, Formula::Known(number) if number.unsigned_abs() > SMALL as u64);
        let has_large_numbers = run
            .formulas
            .nodes
            .iter()
            .any(|node| node.parts().into_iter().any(is_large));
        let most = if has_large_numbers || !run.has_cut {
            u64::MAX / 4
        } else {
            20 * SHORT_RUN
        };
        let mut starts = std::mem::take(&mut self.unfinished);
        // The larger the start, the longer its run may be.
        let size = |start: &Start| {
            start
                .variables
                .iter()
                .map(|(_, value)| value.word().unsigned_abs())
                .max()
        };
        starts.sort_by_key(|(start, _)| std::cmp::Reverse(size(start)));
        starts
            .into_iter()
            .take(LONG_RUNS)
            .find_map(|(start, short_time)| {
                let times = (self.solver.time_left() / 2).div_duration_f64(short_time);
                let visits = ((SHORT_RUN as f64 * times) as u64).clamp(SHORT_RUN, most);
                let replayed = self.replayer.replay(&start, run, visits);
                self.confirmed(start, replayed, run, visits)
            })
    }

    fn confirmed(
        &mut self,
        start: Start,
        replayed: Replayed,
        run: &Exploration,
        visits: u64,
    ) -> Option<Counterexample> {
        let Replayed {
            broken,
            is_admission_in_doubt,
            overflowed,
            ..
        } = replayed;
        let is_in_doubt = is_admission_in_doubt || broken.is_none() && !overflowed.is_empty();
        if !is_in_doubt {
            return Some(self.replayer.counterexample(start, broken?, run, visits));
        }
        // The interpreter has reached assertions whose numbers it cannot hold. The same run on formulas can.
        let mut exact = self.exploration(unrolled(usize::MAX), ROUND_TIME);
        exact.start_from(
            start
                .variables
                .iter()
                .map(|(_, value)| Word::known(value.word()))
                .collect(),
        );
        exact.logical = start
            .logical
            .iter()
            .map(|(name, value)| (name.clone(), Word::known(*value)))
            .collect();
        let mut ledger = Ledger::new(self.staged.explore(exact));
        let Answer::Possible(_) =
            self.solver
                .solve(&ledger.run.formulas, ledger.run.admitted, &[], FIRST_TURN)
        else {
            return None;
        };
        ledger.attempt(&mut self.solver, FIRST_TURN, is_promise);
        let broken = broken.or_else(|| {
            let (duty, model) = ledger
                .failures(is_promise)
                .find(|(duty, _)| overflowed.contains(&duty.at))?;
            let (mut model, variables) = (model.clone(), duty.view.variables().into_iter());
            let cells = variables.filter_map(|(_, cell, word)| {
                Some((
                    cell,
                    model
                        .value(&ledger.run.formulas, word.formula)?
                        .try_into()
                        .ok()?,
                ))
            });
            Some(Broken::Promise(Breach {
                at: duty.at,
                promise: Promise::Assertion,
                fault: None,
                cells: cells.collect(),
            }))
        })?;
        Some(self.replayer.counterexample(start, broken, run, visits))
    }

    /// Unrolls ever further, for as long as the solver keeps up.
    pub(super) fn search_unrolled(&mut self) -> Search {
        for depth in DEPTHS {
            let mut ledger = Ledger::new(
                self.staged
                    .explore(self.exploration(unrolled(depth), ROUND_TIME)),
            );
            ledger.attempt_together(&mut self.solver, FIRST_TURN, is_promise);
            if let Some(counterexample) = self.replay_failures(&ledger) {
                return Search::Refuted(Box::new(counterexample));
            }
            if !ledger.has_proved(is_promise) || ledger.run.exhausted.is_some() {
                break;
            }
            ledger.attempt_together(&mut self.solver, FIRST_TURN, ObligationKind::is_obstacle);
            if ledger.is_proved() {
                return Search::Exhausted(Box::new(ledger));
            }
        }
        Search::Nothing
    }
}

fn unrolled(depth: usize) -> Unrolling {
    Unrolling {
        turns: Some(depth),
        levels: depth,
        calls: depth.saturating_mul(12),
    }
}
