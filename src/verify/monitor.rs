//! The demands that every phrase must meet, observed wherever it runs.

use std::cell::{Cell as Counter, OnceCell};
use std::ops::Range;
use std::rc::Rc;

use super::observe::{Observable, fresh_loc, obs};
use super::watch::Equation;
use super::{Breach, Sample};
use crate::block::Type;
use crate::prelude::*;
use crate::stage::{Evaluator, NextCell, NextLabel, Phrase};
use crate::syntax::Span;
use crate::target::{Cell, Fault, Label};

/// The allocated cells and the defined labels.
type Snapshot = (Vec<Cell>, Vec<Label>);

/// Watches one staged run, and stops it at the first breach.
pub(super) struct Monitor {
    sample: Rc<Sample>,
    /// How many more phrases may be entered. A wrong block can loop without spending fuel.
    steps: Counter<u64>,
    /// With the place of the phrase that committed it.
    pub(super) breach: OnceCell<(Breach, Span)>,
}

impl Monitor {
    pub(super) fn new(sample: Rc<Sample>, steps: u64) -> Rc<Self> {
        Rc::new(Self {
            sample,
            steps: Counter::new(steps),
            breach: OnceCell::new(),
        })
    }

    /// The equation, with observations around its dynamic part.
    pub(super) fn around(
        self: Rc<Self>,
        at: Span,
        equation: Equation<Evaluator>,
    ) -> Equation<Evaluator> {
        mdo! {
            NextCell(free) <- ask::<NextCell>();
            NextLabel(first) <- get::<NextLabel>();
            code <- equation;
            NextLabel(next) <- get::<NextLabel>();
            pure(self.observed(code, at, free, first..next))
        }
        .boxed()
    }

    fn observed(
        self: Rc<Self>,
        code: Phrase<Evaluator>,
        at: Span,
        free: Cell,
        taken: Range<Label>,
    ) -> Phrase<Evaluator> {
        let snapshot = || zip(Evaluator::allocated(), Evaluator::defined());
        let monitor = self.clone();
        let not_fresh = defer(move || {
            let parent = monitor
                .sample
                .around(at)
                .find(|node| node.span != at)
                .map_or(at, |node| node.span);
            or_throw(monitor.stop(
                Breach::NotFresh {
                    phrase: monitor.phrase(at),
                    cell: free,
                },
                parent,
            ))
        });
        mdo! {
            obs(fresh_loc(free), pure(()), not_fresh);
            or_throw(self.step());
            before <- snapshot();
            value <- code;
            after <- snapshot();
            or_throw(self.breach_of(at, before, value, after, taken).map_or(Ok(()), |breach| self.stop(breach, at)));
            pure(value)
        }
        .boxed()
    }

    fn breach_of(
        &self,
        at: Span,
        before: Snapshot,
        value: i64,
        after: Snapshot,
        taken: Range<Label>,
    ) -> Option<Breach> {
        if before.0 != after.0 {
            return Some(Breach::StoreShape {
                phrase: self.phrase(at),
                before: before.0,
                after: after.0,
            });
        }
        if let Some(&label) = after
            .1
            .iter()
            .find(|label| !taken.contains(label) && !before.1.contains(label))
        {
            return Some(Breach::ForeignLabel {
                phrase: self.phrase(at),
                label,
            });
        }
        let is_boolean = || {
            self.sample
                .around(at)
                .any(|node| node.span == at && node.result == Type::Boolean)
        };
        (!matches!(value, 0 | 1) && is_boolean()).then(|| Breach::NotParametric {
            phrase: self.phrase(at),
            word: value,
        })
    }

    fn step(&self) -> Result<(), Fault> {
        self.steps
            .set(self.steps.get().checked_sub(1).ok_or_else(Fault::endless)?);
        Ok(())
    }

    fn stop(&self, breach: Breach, at: Span) -> Result<(), Fault> {
        Err(Fault::other(
            self.breach.get_or_init(|| (breach, at)).0.to_string(),
        ))
    }

    fn phrase(&self, at: Span) -> String {
        self.sample
            .text()
            .get(at.range())
            .unwrap_or_default()
            .to_owned()
    }
}
