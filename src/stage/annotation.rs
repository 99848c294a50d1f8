//! What a phrase can be to the prover, besides an assertion.

use std::ops::RangeInclusive;
use std::rc::Rc;

use crate::syntax::Symbol;
use crate::target::Promise;

/// How to read a phrase. A monad that proves nothing runs a function, and skips the rest.
#[derive(Clone, Debug)]
pub enum Annotation {
    /// It is an assertion in parentheses. A command may have begun around it, so it is no precondition.
    Enclosed,
    /// It is a condition of a contract.
    Clause(Promise),
    /// It is all of a subroutine of the main program: its `requires`, its [body](Self::Body) and its `ensures`.
    Specified(Rc<Ranges>),
    /// It is what a contract stands for.
    Body,
    /// It is a call that is not made. It only leads the prover to a contract.
    Unmade,
    /// It is an application of this function, which has no definition.
    Undefined(Symbol),
}

/// The words that a subroutine's types allow.
#[derive(Debug)]
pub struct Ranges {
    /// For each value that it takes.
    pub parameters: Vec<RangeInclusive<i64>>,
    /// For its result.
    pub result: RangeInclusive<i64>,
}

impl Annotation {
    /// Whether the phrase is a part of the program's run.
    pub(crate) fn is_run(&self) -> bool {
        matches!(self, Self::Enclosed | Self::Specified(_) | Self::Body)
    }
}
