//! What a symbolic run has found so far, and how far it may go.

use std::collections::HashMap;
use std::time::{Duration, Instant};

use super::formula::{FALSE, Formula, Formulas, TRUE};
use super::solver::Solver;
use super::verdict::Obstacle;

/// Limits that no round goes beyond.
const MAX_CALLS: usize = 1_000_000;
const MAX_DEPTH: usize = 100_000;
const MAX_NODES: usize = 100_000;

/// Recursion is checked for a dead path at each of these first levels, then as it doubles.
const CHECKED_LEVELS: usize = 64;
const CHECK_TIME: Duration = Duration::from_millis(200);

/// How far one round follows recursion that depends on the starting state.
#[derive(Clone, Copy, PartialEq)]
pub(super) struct Unrolling {
    pub(super) levels: usize,
    pub(super) calls: usize,
}

/// A call in progress.
#[derive(Clone, Copy)]
struct Activation {
    path: Formula,
    /// How many of the calls of its function that it is in came after a symbolic test.
    level: usize,
}

pub(crate) struct Exploration {
    pub(super) formulas: Formulas,
    /// The starting states that reach this point, unless they have faulted or were cut off.
    pub(super) path: Formula,
    /// The starting states that have faulted.
    pub(super) faulted: Formula,
    /// The starting states whose run was not followed to its end. Nothing is known of them.
    pub(super) cut: Formula,
    /// The first limit that was reached of those that a deeper round would reach too.
    pub(super) exhausted: Option<Obstacle>,
    /// By function.
    active: HashMap<usize, Vec<Activation>>,
    calls: usize,
    depth: usize,
    left: Unrolling,
    deadline: Instant,
    solver: Solver,
}

impl Exploration {
    pub(super) fn new(left: Unrolling, deadline: Instant, solver: Solver) -> Self {
        Self {
            formulas: Formulas::default(),
            path: TRUE,
            faulted: FALSE,
            cut: FALSE,
            exhausted: None,
            active: HashMap::new(),
            calls: 0,
            depth: 0,
            left,
            deadline,
            solver,
        }
    }

    /// Notes that this path faults when `condition` holds.
    pub(super) fn fault_if(&mut self, condition: Formula) {
        let here = self.formulas.and(self.path, condition);
        if here != FALSE {
            let followed = self.formulas.and_not(here, self.cut);
            self.faulted = self.formulas.or(self.faulted, followed);
        }
    }

    /// Gives up on this path.
    pub(super) fn cut_off(&mut self) {
        self.cut = self.formulas.or(self.cut, self.path);
    }

    /// Whether there is time and room to go on. If not, the path is cut off.
    pub(super) fn may_continue(&mut self) -> bool {
        let is_too_large = self.calls > MAX_CALLS
            || self.depth > MAX_DEPTH
            || self.formulas.nodes.len() > MAX_NODES;
        self.exhausted = (self.exhausted)
            .or(is_too_large.then_some(Obstacle::TooLarge))
            .or_else(|| (Instant::now() > self.deadline).then_some(Obstacle::Timeout));
        if self.exhausted.is_some() {
            self.cut_off();
        }
        self.exhausted.is_none()
    }

    /// Starts a call of `function`, unless the path is dead or is cut off here.
    pub(super) fn enter(&mut self, function: usize) -> bool {
        let path = self.path;
        let caller = self
            .active
            .get(&function)
            .and_then(|calls| calls.last())
            .copied();
        let is_symbolic = caller.is_some_and(|caller| caller.path != path);
        let level = caller.map_or(0, |caller| caller.level) + usize::from(is_symbolic);
        if !self.may_continue() || is_symbolic && !self.unroll(level) {
            return false;
        }
        self.active
            .entry(function)
            .or_default()
            .push(Activation { path, level });
        self.calls += 1;
        self.depth += 1;
        true
    }

    pub(super) fn leave(&mut self, function: usize) {
        self.active.entry(function).or_default().pop();
        self.depth -= 1;
    }

    fn unroll(&mut self, level: usize) -> bool {
        if level > self.left.levels || self.left.calls == 0 {
            self.cut_off();
            return false;
        }
        self.left.calls -= 1;
        // A solver that fails rules nothing out, which is safe.
        let is_checked = level <= CHECKED_LEVELS || level.is_power_of_two();
        !(is_checked
            && self
                .solver
                .rules_out(&self.formulas, self.path, CHECK_TIME)
                .unwrap_or(false))
    }
}
