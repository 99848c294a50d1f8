//! Proofs of a script's `requires` and `ensures`.

use std::time::Duration;

use super::monadic::lower_standard;
use super::script::{Script, Unit};
use super::standard::Cells;
use super::syntax;
use crate::block::prelude::*;
use crate::block::{Block, Bool, ControlFlow, Exp, Imp, Procedure};
use crate::program::Mode;
use crate::prove::{Counterexample, Obligation, Obstacle, ProveError, Staged, Verdict};
use crate::stage::ProcedureStage;
use crate::target::{Outcome, Scalar, Settings};

language! {
    /// The blocks that the surface language is translated to.
    struct Provable: ProcedureStage<Dynamic: Arithmetic> { Exp, Bool, Imp, Block, ControlFlow, Procedure }
}

impl Script {
    /// Proves or refutes that, from every state that meets `requires`, it does not fault and every
    /// `ensures` holds. It needs `z3` on `PATH`, and returns within about 2 s of `timeout`.
    ///
    /// # Errors
    /// If the solver cannot be started.
    pub fn prove(&self, timeout: Duration) -> Result<Verdict, ProveError> {
        let stage_clauses = |clauses: &[syntax::Exp<Cells>]| -> Result<Vec<_>, _> {
            clauses
                .iter()
                .map(|clause| stage(&self.condition(clause)))
                .collect()
        };
        let obligation = Obligation {
            cells: &self.interface().variables,
            requires: stage_clauses(&self.requires)?,
            ensures: stage_clauses(&self.ensures)?,
            body: stage(&self.body)?,
        };
        obligation.prove(timeout, |start| self.replay(start))
    }

    /// Runs the clauses and the program on the interpreter, from the state that the solver gave.
    fn replay(&self, start: Vec<Scalar>) -> Result<Verdict, Diagnostic> {
        let condition = |clause, cells: &[Scalar], result: Scalar| {
            interpret(self.condition(clause), &[cells, &start, &[result]].concat())
        };
        let holds = |outcome: &Outcome| outcome.value == Some(true.into());
        for clause in &self.requires {
            if !holds(&condition(clause, &start, false.into())?) {
                return Ok(Verdict::Undecided(Obstacle::Unconfirmed));
            }
        }
        let outcome = interpret(self.body.clone(), &start)?;
        let refuted = |clause, fault| {
            let start = self.named(start.iter().copied());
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
        for clause in &self.ensures {
            let checked = condition(clause, &end, outcome.value.unwrap_or(false.into()))?;
            if !holds(&checked) {
                return refuted(Some(clause.span()), checked.fault);
            }
        }
        Ok(Verdict::Undecided(Obstacle::Unconfirmed))
    }
}

fn stage(unit: &Unit) -> Result<Staged, Diagnostic> {
    let (term, choices) = lower_standard::<Provable>(&unit.program);
    Staged::new(meaning(term), &unit.interface, choices)
}

fn interpret(mut unit: Unit, start: &[Scalar]) -> Result<Outcome, Diagnostic> {
    for (cell, value) in unit.interface.variables.iter_mut().zip(start) {
        cell.initial = value.word();
    }
    Ok(unit.staged()?.run(Mode::Interpret, &Settings::default()))
}
