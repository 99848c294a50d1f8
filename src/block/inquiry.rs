//! What a checker finds when it goes on after errors: all of them, and what each name refers to.

use std::collections::{HashMap, HashSet};

use super::types::Type;
use crate::syntax::{Diagnostic, Span, Symbol};

/// Later errors are not kept.
const MAX_ERRORS: usize = 100;

/// A name, as it stands where it is declared.
#[derive(Debug)]
#[cfg_attr(not(feature = "lang"), expect(dead_code))]
pub(crate) struct Declared {
    pub(crate) name: Symbol,
    pub(crate) declared: Type,
    pub(crate) is_procedure: bool,
}

/// The symbols are those of the term, so that one who knows each allocation's place knows theirs.
#[derive(Debug, Default)]
pub(crate) struct Inquiry {
    pub(crate) errors: Vec<Diagnostic>,
    /// The names that are not declared, by the place of the error.
    pub(crate) undeclared: HashMap<Span, Symbol>,
    /// Each of them is reported only once.
    reported: HashSet<Symbol>,
    /// Whether the phrase being checked has a name whose type is only a guess.
    pub(super) is_guessing: bool,
    /// Whether to keep the rest.
    pub(super) is_indexing: bool,
    pub(crate) declarations: Vec<Declared>,
    pub(crate) parameters: Vec<Symbol>,
    /// Each use, with its declaration if it has one.
    pub(crate) uses: Vec<(Symbol, Option<Symbol>)>,
    pub(crate) types: Vec<(Span, Type)>,
}

impl Inquiry {
    /// One that also notes every name and type.
    #[cfg(feature = "lang")]
    pub(crate) fn indexing() -> Self {
        Self {
            is_indexing: true,
            ..Self::default()
        }
    }

    /// Keeps `error`, unless it may come of a guess.
    pub(super) fn report(&mut self, error: Diagnostic) {
        if !self.is_guessing && self.errors.len() < MAX_ERRORS {
            self.errors.push(error);
        }
    }

    pub(super) fn report_undeclared(
        &mut self,
        name: &Symbol,
        at: Span,
        error: impl FnOnce() -> Diagnostic,
    ) {
        self.is_guessing = true;
        if self.errors.len() < MAX_ERRORS && self.reported.insert(name.clone()) {
            self.note_undeclared(name, at);
            self.errors.push(error());
        }
    }

    pub(super) fn note_undeclared(&mut self, name: &Symbol, at: Span) {
        self.undeclared.entry(at).or_insert_with(|| name.clone());
    }
}
