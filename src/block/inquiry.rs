//! What a checker finds when it goes on after errors: all of them, and what each name refers to.

use std::collections::HashSet;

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
    /// Each name that is not declared, and the place of its error. One is reported only once.
    pub(crate) undeclared: Vec<(Symbol, Span)>,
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
            self.undeclared.push((name.clone(), at));
            self.errors.push(error());
        }
    }
}
