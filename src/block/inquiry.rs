//! What a checker finds when it goes on after errors: all of them, and what each name refers to.

use std::collections::{HashMap, HashSet};
use std::rc::Rc;

use super::types::Type;
use crate::syntax::{Diagnostic, MAX_ERRORS, Span, Symbol};
use crate::target::Sort;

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
    /// Whether the rule that is running has met a name or a phrase whose type is only a guess.
    pub(super) is_guessing: bool,
    /// The type of such a phrase. A name that is declared with it is a guess too.
    unknown: Option<Type>,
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
        if self.is_first_undeclared(name, at) && self.errors.len() < MAX_ERRORS {
            self.errors.push(error());
        }
    }

    /// Notes that `name` is not declared, and says whether that is news.
    pub(super) fn is_first_undeclared(&mut self, name: &Symbol, at: Span) -> bool {
        self.undeclared.entry(at).or_insert_with(|| name.clone());
        self.reported.insert(name.clone())
    }

    /// The type to give the phrase at `at`, whose rule has `found` one. The rule around it has met a
    /// guess if this one has, or if it `was_guessing` before.
    pub(super) fn settle(&mut self, at: Span, found: Type, was_guessing: bool) -> Type {
        if self.is_guessing {
            let unknown = self
                .unknown
                .get_or_insert_with(|| Type::own("?", [], Sort::Integer));
            return unknown.clone();
        }
        self.is_guessing = was_guessing;
        if self.is_indexing {
            self.types.push((at, found.clone()));
        }
        found
    }

    pub(super) fn is_unknown(&self, found: &Type) -> bool {
        matches!((found, &self.unknown), (Type::Own(found), Some(Type::Own(unknown))) if Rc::ptr_eq(found, unknown))
    }
}
