//! What a pattern binds, and what it does to the value that it matches.

use syn::visit::{self, Visit};
use syn::visit_mut::{self, VisitMut};
use syn::{Expr, Pat, PatIdent};

use super::shape::bare;
use super::variable::{Name, Usage, is_spelled_as_variable};

/// The binders of some patterns, each once.
#[derive(Clone, Default)]
pub struct Binders(pub Vec<PatIdent>);

impl Binders {
    pub fn of(pattern: &Pat) -> Self {
        let mut binders = Self::default();
        binders.visit_pat(pattern);
        binders
    }

    /// What the `let`s in a condition bind.
    pub fn of_condition(test: &Expr) -> Self {
        match bare(test) {
            Expr::Let(binding) => Self::of(&binding.pat),
            Expr::Binary(both) => {
                Self::of_condition(&both.left).then(Self::of_condition(&both.right))
            }
            _ => Self::default(),
        }
    }

    /// These and `later`, which shadow them.
    pub fn then(mut self, later: Self) -> Self {
        let shadowing: Vec<Name> = later.names().collect();
        self.0
            .retain(|binder| !shadowing.contains(&Name::of(&binder.ident)));
        self.0.extend(later.0);
        self
    }

    pub fn names(&self) -> impl Iterator<Item = Name> {
        self.0.iter().map(|binder| Name::of(&binder.ident))
    }

    pub fn borrows(&self) -> bool {
        self.0.iter().any(|binder| binder.by_ref.is_some())
    }
}

impl Visit<'_> for Binders {
    fn visit_pat_ident(&mut self, binder: &PatIdent) {
        let name = Name::of(&binder.ident);
        if is_spelled_as_variable(&binder.ident) && !self.names().any(|known| known == name) {
            self.0.push(binder.clone());
        }
        visit::visit_pat_ident(self, binder);
    }

    fn visit_expr(&mut self, _: &Expr) {}
}

/// How matching against any of `patterns` uses a place.
pub fn usage<'a>(patterns: impl IntoIterator<Item = &'a Pat>) -> Usage {
    let patterns: Vec<&Pat> = patterns.into_iter().collect();
    let binders: Vec<PatIdent> = patterns
        .iter()
        .flat_map(|pattern| Binders::of(pattern).0)
        .collect();
    let (borrowed, moved): (Vec<_>, Vec<_>) =
        binders.iter().partition(|binder| binder.by_ref.is_some());
    match (&patterns[..], &borrowed[..], &moved[..]) {
        (_, [], []) => Usage::Read,
        ([Pat::Ident(_)], [], _) => Usage::Move,
        (_, [], _) => Usage::Destructure,
        (_, _, []) => Usage::Borrow,
        // A clone would part the borrowed pieces from the variable.
        _ => Usage::Receive,
    }
}

/// Takes `mut` off the binders, whose values only pass through on their way to hoisted variables.
pub struct Immutable;

impl VisitMut for Immutable {
    fn visit_pat_ident_mut(&mut self, binder: &mut PatIdent) {
        if binder.by_ref.is_none() {
            binder.mutability = None;
        }
        visit_mut::visit_pat_ident_mut(self, binder);
    }

    fn visit_expr_mut(&mut self, test: &mut Expr) {
        match test {
            Expr::Let(binding) => self.visit_pat_mut(&mut binding.pat),
            Expr::Binary(_) | Expr::Group(_) => visit_mut::visit_expr_mut(self, test),
            _ => {}
        }
    }
}
