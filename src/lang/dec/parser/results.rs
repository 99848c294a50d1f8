//! Which functions' results are used, and which comparisons give them.

use std::collections::HashMap;
use std::mem;

use crate::lang::dec::syntax::FunctionKey;
use crate::lang::dec::{Cells, Function};
use crate::syntax::Span;

/// A comparison that gives a phrase its value.
#[derive(Clone, Copy)]
pub(super) struct FinalComparison<'a> {
    pub(super) at: Span,
    pub(super) left: Span,
    /// The cell, if it is `!cell = ..` or `cell = ..`.
    pub(super) cell: Option<&'a str>,
}

/// What can give a phrase its value.
#[derive(Default)]
pub(super) struct Ending<'a> {
    pub(super) comparisons: Vec<FinalComparison<'a>>,
    pub(super) callees: Vec<usize>,
}

/// What becomes of each function's result. Functions are numbered in the order of their bodies.
#[derive(Default)]
pub(super) struct Results<'a> {
    pub(super) numbers: HashMap<FunctionKey, usize>,
    pub(super) endings: Vec<Ending<'a>>,
    /// The callee of each call that is not known to end a dropped statement or a body.
    pub(super) used: HashMap<Span, usize>,
    pub(super) dropped: Vec<usize>,
}

impl Results<'_> {
    pub(super) fn note_call(&mut self, callee: &Function<Cells>, at: Span) {
        self.used.insert(at, self.numbers[&callee.key()]);
    }

    /// A call of the function whose body is being read, which is the next to be numbered.
    pub(super) fn note_recursive_call(&mut self, at: Span) {
        self.used.insert(at, self.endings.len());
    }

    /// For each function, whether its result can become that of one of `callers`.
    pub(super) fn reached_from(&self, mut callers: Vec<usize>) -> Vec<bool> {
        let mut reached = vec![false; self.endings.len()];
        while let Some(function) = callers.pop() {
            if !mem::replace(&mut reached[function], true) {
                callers.extend(&self.endings[function].callees);
            }
        }
        reached
    }
}
