//! Staging a program with a hand on each subterm's equation.

use std::cell::RefCell;
use std::collections::HashMap;
use std::rc::Rc;

use crate::prelude::*;
use crate::program::Program;
use crate::stage::{BoxedMeta, Evaluator, Phrase, Staging, Watch};
use crate::syntax::{Diagnostic, Span};
use crate::target::{Fault, Outcome, Settings};

pub(super) type Equation<D> = BoxedMeta<Staging<D>>;

/// What the static part threw, as the outcome of a reading.
pub(super) fn refused(error: Diagnostic) -> Outcome {
    Fault {
        at: error.at,
        ..Fault::other(format!("rejected: {error}"))
    }
    .into()
}

/// How often control entered each subterm. One that has its parent's place counts as a part of that.
#[derive(Default)]
pub(crate) struct Visits {
    pub(super) counts: HashMap<Span, u64>,
    total: u64,
    /// How many subterms the static part reached.
    staged: u64,
    /// The place of the innermost subterm that is being staged and has one.
    round: Option<Span>,
}

impl Visits {
    /// More steps than any other reading of the same run can need.
    pub(super) fn allowance(&self) -> u64 {
        self.total.saturating_mul(50).saturating_add(2_000)
    }

    /// Runs the program staged. `None` if it stages or enters more than `limit` subterms, which fuel does not
    /// bound: an argument passed by name spends none.
    pub(super) fn of(program: &Program, settings: &Settings, limit: u64) -> Option<Self> {
        let visits = Rc::new(RefCell::new(Self::default()));
        let shared = visits.clone();
        let watch: Watch<Evaluator> = Rc::new(move |at, equation| {
            let visits = shared.clone();
            visits.borrow_mut().counts.entry(at).or_default();
            visits.borrow_mut().staged += 1;
            let (staging, round) = (shared.clone(), shared.borrow().round);
            if !at.range().is_empty() {
                staging.borrow_mut().round = Some(at);
            }
            let enter = move || {
                let mut visits = visits.borrow_mut();
                *visits.counts.entry(at).or_default() += u64::from(round != Some(at));
                visits.total += 1;
                or_throw(if visits.total > limit {
                    Err(Fault::other("too long"))
                } else {
                    Ok(())
                })
            };
            map(equation, move |code: Phrase<Evaluator>| {
                staging.borrow_mut().round = round;
                bind(defer(enter), |()| code).boxed()
            })
            .boxed()
        });
        let ((root, _), setting) = program.equations();
        if let Ok(code) = Staging::stage_watched(root, setting, watch) {
            Evaluator::evaluate(code, program.interface(), settings);
        }
        Some(visits.take()).filter(|visits| visits.total.max(visits.staged) <= limit)
    }
}
