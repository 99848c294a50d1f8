//! How far a symbolic run may go.

use std::time::Instant;

use super::exploration::Exploration;
use crate::prove::logic::FALSE;
use crate::prove::proof::ObligationKind;
use crate::prove::verdict::Obstacle;

/// Limits that no run goes beyond.
const MAX_REPETITIONS: usize = 1_000_000;
const MAX_DEPTH: usize = 100_000;
const MAX_UNROLLED_NODES: usize = 100_000;
const MAX_NODES: usize = 2_000_000;

impl Exploration {
    /// Gives up on the runs that get here, since they are too long.
    pub(super) fn cut_off<A>(&mut self) -> Option<A> {
        self.note(ObligationKind::Followed, self.here(), None, Some(FALSE));
        None
    }

    /// Goes on if there is time and room.
    pub(super) fn may_continue(&mut self) -> Option<()> {
        let is_too_large = self.formulas.nodes.len() > MAX_NODES;
        self.exhausted = (self.exhausted)
            .or(is_too_large.then_some(Obstacle::TooLarge))
            .or_else(|| (Instant::now() > self.approach.deadline).then_some(Obstacle::Timeout));
        if self.exhausted.is_some() {
            self.cut_off()
        } else {
            Some(())
        }
    }

    /// The same for a call or a turn. The formula is kept smaller if it `is_unrolled`.
    pub(super) fn may_repeat(&mut self, is_unrolled: bool) -> Option<()> {
        self.repetitions += 1;
        if self.repetitions > MAX_REPETITIONS
            || self.calls.len() > MAX_DEPTH
            || is_unrolled && self.formulas.nodes.len() > MAX_UNROLLED_NODES
        {
            self.exhausted.get_or_insert(Obstacle::TooLarge);
        }
        self.may_continue()
    }

    /// Whether the solver soon finds that no run gets here.
    pub(super) fn is_dead(&self) -> bool {
        self.pruner
            .borrow_mut()
            .rules_out(&self.formulas, self.path())
    }
}
