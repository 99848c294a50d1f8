//! Wrong rules, which a test switches on to see that it would catch them.

use std::cell::Cell;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Flaw {
    /// An invariant is assumed without being checked on entry.
    InvariantNeedsNoEntry,
    /// A loop is taken to leave the first variable alone.
    LoopKeepsAVariable,
    /// Imp's `-` is that of the integers.
    MinusGoesBelowZero,
    /// A call is taken to leave the variables alone.
    CallKeepsVariables,
    /// A call need not meet its function's `requires`.
    CallNeedsNoRequires,
}

thread_local! {
    pub(crate) static PLANTED: Cell<Option<Flaw>> = const { Cell::new(None) };
}

impl Flaw {
    pub(crate) fn is_planted(self) -> bool {
        PLANTED.get() == Some(self)
    }
}
