//! The duties of one symbolic run, and what the solver has said of each.

use std::collections::BTreeMap;
use std::time::Duration;

use super::logic::{Formula, Model, Word};
use super::proof::{Invariant, Obligation, ObligationKind, Standing};
use super::solver::{Answer, Solver};
use super::symbolic::{Duty, Exploration};
use crate::target::{Cell, Scalar, Sort, Variable};

/// Up to so many duties with products of variables are asked about one by one, since together they are harder.
const ASKED_APART: usize = 48;

/// After so many promises have failed, the others are left unknown.
const MAX_FAILURES: usize = 16;

/// Duties by their indices, each with the formula that it fails.
type Batch = Vec<(usize, Formula)>;

enum Finding {
    Proved,
    Open,
    Fails(Model),
}

pub(super) struct Ledger {
    pub(super) run: Exploration,
    /// For each of the run's duties.
    findings: Vec<Finding>,
    /// Those that were inferred for the run's loops.
    pub(super) invariants: Vec<Invariant>,
}

impl Ledger {
    pub(super) fn new(run: Exploration) -> Self {
        let mut ledger = Self {
            run,
            findings: Vec::new(),
            invariants: Vec::new(),
        };
        ledger.reopen();
        ledger
    }

    /// Forgets what the solver has said.
    pub(super) fn reopen(&mut self) {
        self.findings = self.run.duties.iter().map(|_| Finding::Open).collect();
    }

    fn entries(&self) -> impl Iterator<Item = (&Duty, &Finding)> {
        self.run.duties.iter().zip(&self.findings)
    }

    pub(super) fn is_proved(&self) -> bool {
        self.has_proved(|_| true)
    }

    pub(super) fn has_failed(&self, wanted: impl Fn(ObligationKind) -> bool) -> bool {
        self.failures(wanted).next().is_some()
    }

    /// Whether every duty of the `wanted` kinds is proved.
    pub(super) fn has_proved(&self, wanted: impl Fn(ObligationKind) -> bool) -> bool {
        self.entries()
            .all(|(duty, finding)| !wanted(duty.kind) || matches!(finding, Finding::Proved))
    }

    /// The duties of the `wanted` kinds that fail, each with a model in which it does.
    pub(super) fn failures(
        &self,
        wanted: impl Fn(ObligationKind) -> bool,
    ) -> impl Iterator<Item = (&Duty, &Model)> {
        self.entries()
            .filter_map(move |(duty, finding)| match finding {
                Finding::Fails(model) if wanted(duty.kind) => Some((duty, model)),
                _ => None,
            })
    }

    /// That the duty at `index` fails, unless nothing can be said of it.
    fn failure(&mut self, index: usize) -> Option<Formula> {
        let Duty { path, holds, .. } = self.run.duties[index];
        Some(self.run.formulas.and_not(path, holds?))
    }

    /// Whether there is anything left to ask the solver.
    pub(super) fn has_questions(&self) -> bool {
        self.entries()
            .any(|(duty, finding)| duty.holds.is_some() && matches!(finding, Finding::Open))
    }

    fn questions(&mut self, wanted: impl Fn(ObligationKind) -> bool) -> Batch {
        let is_asked = |&index: &usize| {
            matches!(self.findings[index], Finding::Open) && wanted(self.run.duties[index].kind)
        };
        let open: Vec<_> = (0..self.findings.len()).filter(is_asked).collect();
        open.into_iter()
            .filter_map(|index| Some((index, self.failure(index)?)))
            .collect()
    }

    fn any_fails(&mut self, batch: &Batch) -> Formula {
        self.run
            .formulas
            .any(batch.iter().map(|&(_, failure)| failure))
    }

    /// Asks one question, which settles all of `batch` or takes one that fails out of it. Says whether it did either.
    fn ask(&mut self, batch: &mut Batch, solver: &mut Solver, turn: Duration) -> bool {
        let goal = self.any_fails(batch);
        let Exploration {
            formulas, bounded, ..
        } = &mut self.run;
        match solver.solve_small(formulas, goal, bounded, turn) {
            Answer::Impossible => batch
                .drain(..)
                .for_each(|(index, _)| self.findings[index] = Finding::Proved),
            Answer::Possible(mut model) => {
                let is_only = batch.len() == 1;
                match batch
                    .iter()
                    .position(|&(_, failure)| is_only || model.satisfies(formulas, failure))
                {
                    Some(broken) => self.findings[batch.remove(broken).0] = Finding::Fails(model),
                    None => return false,
                }
            }
            Answer::Unknown => return false,
        }
        true
    }

    /// Asks only whether any open duty of the `wanted` kinds fails.
    pub(super) fn attempt_together(
        &mut self,
        solver: &mut Solver,
        turn: Duration,
        wanted: impl Fn(ObligationKind) -> bool,
    ) {
        let mut batch = self.questions(wanted);
        self.ask(&mut batch, solver, turn);
    }

    /// Asks about each open duty of the `wanted` kinds, with a `turn` for each of the solver's strategies.
    pub(super) fn attempt(
        &mut self,
        solver: &mut Solver,
        turn: Duration,
        wanted: impl Fn(ObligationKind) -> bool,
    ) {
        let mut batches = vec![self.questions(&wanted)];
        while let Some(mut batch) = batches.pop()
            && self.failures(&wanted).count() < MAX_FAILURES
        {
            let (is_few, goal) = (
                (2..=ASKED_APART).contains(&batch.len()),
                self.any_fails(&batch),
            );
            if (!is_few || self.run.formulas.is_linear(goal)) && self.ask(&mut batch, solver, turn)
            {
                batches.extend((!batch.is_empty()).then_some(batch));
            } else if is_few {
                batches.extend(batch.into_iter().rev().map(|only| vec![only]));
            }
        }
    }

    /// How many nodes its duties have together.
    pub(super) fn size(&mut self) -> usize {
        let failures: Vec<_> = (0..self.findings.len())
            .filter_map(|index| self.failure(index))
            .collect();
        let goal = self.run.formulas.any(failures);
        self.run.formulas.parts_of(goal, |_| true).len()
    }

    /// One obligation for each kind and place, with the worst standing of its duties. Those that are only the
    /// prover's own business are left out once they are proved.
    pub(super) fn obligations(&self, variables: &[Variable]) -> Vec<Obligation> {
        let obligation = |at, kind: ObligationKind, subject: &str, standing| Obligation {
            kind,
            at,
            description: kind.describe(subject),
            standing,
            values: Vec::new(),
        };
        let evident = self.run.evident.iter();
        let mut found: BTreeMap<_, _> = evident
            .map(|&(at, kind)| ((at, kind), obligation(at, kind, "", Standing::Proved)))
            .collect();
        for (duty, finding) in self.entries() {
            let standing = match finding {
                Finding::Proved if duty.kind.is_obstacle() || duty.kind == ObligationKind::Sort => {
                    continue;
                }
                Finding::Proved => Standing::Proved,
                Finding::Open => Standing::Unknown,
                Finding::Fails(_) => Standing::Fails,
            };
            let key = (duty.at, duty.kind);
            if found
                .get(&key)
                .is_none_or(|known| known.standing < standing)
            {
                let mut worse = obligation(
                    duty.at,
                    duty.kind,
                    duty.subject.as_deref().unwrap_or_default(),
                    standing,
                );
                if let Finding::Fails(model) = finding
                    && !duty.kind.is_obstacle()
                {
                    worse.values = self.values(duty, &mut model.clone(), variables);
                    worse.values.extend(self.logical_values(model));
                }
                found.insert(key, worse);
            }
        }
        found.into_values().collect()
    }

    /// The values in `model` of the variables that `duty` sees.
    fn values(
        &self,
        duty: &Duty,
        model: &mut Model,
        variables: &[Variable],
    ) -> Vec<(String, Scalar)> {
        let value = |(name, cell, word): (String, Cell, Word)| {
            let number = i64::try_from(model.value(&self.run.formulas, word.formula)?).ok()?;
            Some((name, sort_of(cell, variables).read(number)))
        };
        duty.view
            .variables()
            .into_iter()
            .filter_map(value)
            .collect()
    }

    /// Those that `model` gives, and that fit in 64 bits.
    fn logical_values(&self, model: &Model) -> impl Iterator<Item = (String, Scalar)> {
        let value = |word: &Word| i64::try_from(model.given(word.formula)?).ok();
        (self.run.logical.iter())
            .filter_map(move |(name, word)| Some((name.to_string(), value(word)?.into())))
    }
}

/// Only a top-level variable is known to hold a truth value.
pub(super) fn sort_of(cell: Cell, variables: &[Variable]) -> Sort {
    let variable = variables
        .get(cell.offset as usize)
        .filter(|_| cell.level == 0);
    variable.map_or(Sort::Integer, |variable| variable.sort)
}
