//! What the parser knows as it reads: the names in scope, and the mistakes so far.

use std::collections::{BTreeMap, BTreeSet};

use rustc_hash::FxHashMap;

use super::index::{Declared, Index};
use super::results::Results;
use crate::grammar::Cursor;
use crate::lang::dec::standard::{Standard, StateCell};
use crate::lang::dec::syntax::Names;
use crate::lang::dec::{Cells, Exp, External, Function, Value};
use crate::syntax::{Diagnostic, MAX_ERRORS, Span, Symbol};

pub(super) type Parsed<T = Exp<Cells>> = Result<T, Diagnostic>;

/// What is being parsed, which decides what names mean.
#[derive(Clone, Default)]
pub(super) enum Within {
    #[default]
    Main,
    /// A body that cannot call the function of this name.
    Zero(Symbol),
    Succ(Symbol, Declared),
    Requires,
    Ensures,
    Old,
}

/// A `requires` or an `ensures`, which may call functions that come later.
pub(super) struct Clause {
    pub(super) is_ensures: bool,
    pub(super) condition: Exp<Cells>,
    pub(super) called: BTreeMap<Symbol, Function<Cells>>,
    pub(super) awaited: Vec<(Symbol, Span)>,
    pub(super) remembered: BTreeSet<Symbol>,
}

pub(super) struct Parser<'a> {
    pub(super) tokens: Cursor<'a>,
    pub(super) cells: FxHashMap<Symbol, StateCell>,
    /// The cells that take room, with their starting values.
    pub(super) stored: Vec<(StateCell, Value)>,
    pub(super) definitions: Vec<(Symbol, Function<Cells>)>,
    pub(super) clauses: Vec<Clause>,
    pub(super) names: Names<Declared, Function<Cells>>,
    pub(super) within: Within,
    /// The functions called so far in this body. Functions are closed, so they become its locals.
    pub(super) called: BTreeMap<Symbol, Function<Cells>>,
    pub(super) awaited: Vec<(Symbol, Span)>,
    /// The cells that this clause has read under `old`.
    pub(super) remembered: BTreeSet<Symbol>,
    /// The functions that have contracts, each after those that it calls.
    pub(super) specified: Vec<Function<Cells>>,
    pub(super) externals: FxHashMap<Standard, External<Cells>>,
    /// The errors that are not of syntax. Parsing goes on, because formatting allows these.
    pub(super) mistakes: Vec<Diagnostic>,
    pub(super) index: Index,
    pub(super) warnings: Vec<Diagnostic>,
    pub(super) results: Results<'a>,
}

impl<'a> Parser<'a> {
    pub(super) fn new(tokens: Cursor<'a>) -> Self {
        Self {
            tokens,
            cells: FxHashMap::default(),
            stored: Vec::new(),
            definitions: Vec::new(),
            clauses: Vec::new(),
            names: Names::default(),
            within: Within::Main,
            called: BTreeMap::new(),
            awaited: Vec::new(),
            remembered: BTreeSet::new(),
            specified: Vec::new(),
            externals: FxHashMap::default(),
            mistakes: Vec::new(),
            index: Index::default(),
            warnings: Vec::new(),
            results: Results::default(),
        }
    }

    pub(super) fn note(&mut self, mistake: Diagnostic) {
        if self.mistakes.len() < MAX_ERRORS {
            self.mistakes.push(mistake);
        }
    }

    /// Notes a name that is not declared, unless an earlier use has: one declaration mends them all.
    pub(super) fn note_missing(&mut self, mistake: Diagnostic) {
        let is_new = |noted: &Diagnostic| noted.message != mistake.message;
        if self.mistakes.len() < MAX_ERRORS && self.mistakes.iter().all(is_new) {
            self.note(mistake);
        }
    }
}
