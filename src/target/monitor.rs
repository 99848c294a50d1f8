//! What an evaluating run is told, and what it notes, when it checks a program's promises.
#![cfg_attr(not(feature = "prove"), allow(dead_code))]

use std::collections::{HashMap, HashSet};

use super::{Cell, Fault};
use crate::syntax::{Span, Symbol};

#[derive(Debug, Default)]
pub(crate) struct Monitor {
    /// The place of the assertion that is assumed, until it has been reached.
    pub(crate) precondition: Option<Span>,
    /// The logical variables. Any other is 0.
    pub(crate) logical: HashMap<Symbol, i64>,
    /// How many conditions are being evaluated, one inside another.
    pub(crate) depth: usize,
    /// The assertions that were passed over, since their arithmetic left 64 bits.
    pub(crate) overflowed: HashSet<Span>,
    /// Whether the precondition was one of them.
    pub(crate) is_admission_in_doubt: bool,
    /// Whether the starting state is not known to meet the precondition, which stopped the run.
    pub(crate) is_refused: bool,
    pub(crate) breach: Option<Breach>,
}

/// The broken promise that stopped a run.
#[derive(Clone, Debug)]
pub(crate) struct Breach {
    pub(crate) at: Span,
    pub(crate) promise: Promise,
    /// Why the condition has no value, if it has none.
    pub(crate) fault: Option<Fault>,
    /// The cells that the condition could see.
    pub(crate) cells: HashMap<Cell, i64>,
}

/// What a condition says of the runs that reach it.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Promise {
    /// `{{ p }}`. Unlike the others, its arithmetic is unbounded.
    Assertion,
    /// A program's `requires`.
    Precondition,
    /// A program's `ensures`.
    Postcondition,
    /// A function's `requires`.
    Requires,
    /// A function's `ensures`.
    Ensures,
}
