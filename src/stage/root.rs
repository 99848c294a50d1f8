//! The oldest names of a [`Scope`](super::Scope): a tree, and in a function's body a way to those outside.

use std::cmp::Ordering;
use std::rc::Rc;

use rpds::RedBlackTreeMap;

use super::{Binding, Stage};
use crate::syntax::{Diagnostic, Span, Symbol};
use crate::target::Interface;

/// A name in an order that is quick to test. A parser makes equal names share their text.
#[derive(Clone, PartialEq, Eq)]
pub(super) struct Name(pub(super) Symbol);

impl Ord for Name {
    #[inline]
    fn cmp(&self, other: &Self) -> Ordering {
        if Rc::ptr_eq(&self.0, &other.0) {
            return Ordering::Equal;
        }
        self.0.bytes().cmp(other.0.bytes())
    }
}

impl PartialOrd for Name {
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

/// Why a name cannot be used.
#[derive(Clone, Copy)]
pub(super) enum Missing {
    Undeclared,
    /// It is a variable in a cell that a function may outlive.
    OuterVariable,
    /// It is code that may use such cells.
    OuterPhrase,
    /// The function's captures were settled before this lookup.
    TooLate,
}

impl Missing {
    pub(super) fn diagnostic(self, name: &str, at: Span) -> Diagnostic {
        let refusal = |reason: &str| {
            let message =
                format!("a function or a delayed expression cannot capture `{name}`, {reason}");
            Diagnostic::new(message, at)
        };
        match self {
            Self::Undeclared => Diagnostic::new(format!("`{name}` is not declared"), at),
            Self::OuterVariable => refusal("a variable that ends with its block")
                .with_help("give its value a name outside and use that, or keep it in a reference"),
            Self::OuterPhrase => refusal("a procedure or an argument that ends with its block")
                .with_help("declare it inside, or make it a function"),
            Self::TooLate => {
                refusal("since this stage puts subterms off and lacks `Stage::at_once`")
            }
        }
    }
}

type Beyond<S> = Rc<dyn Fn(&Symbol) -> Result<Binding<S>, Missing>>;

pub(super) struct Root<S: Stage> {
    pub(super) names: RedBlackTreeMap<Name, Binding<S>>,
    /// How many of the main program's first cells are top-level variables.
    pub(super) top_level: u32,
    /// In a function's body, finds the names that are not its own.
    beyond: Option<Beyond<S>>,
}

impl<S: Stage> Root<S> {
    pub(super) fn of(interface: &Interface) -> Self {
        let variables = interface
            .cells()
            .map(|(cell, variable)| (Name(variable.name.as_str().into()), Binding::Variable(cell)));
        Self {
            names: variables.collect(),
            top_level: interface.first_free().offset,
            beyond: None,
        }
    }

    pub(super) fn behind(
        top_level: u32,
        beyond: impl Fn(&Symbol) -> Result<Binding<S>, Missing> + 'static,
    ) -> Self {
        Self {
            names: RedBlackTreeMap::new(),
            top_level,
            beyond: Some(Rc::new(beyond)),
        }
    }

    #[inline]
    pub(super) fn find(&self, wanted: &Symbol) -> Result<Binding<S>, Missing> {
        match (self.names.get(&Name(wanted.clone())), &self.beyond) {
            (Some(binding), _) => Ok(binding.clone()),
            (None, Some(beyond)) => beyond(wanted),
            (None, None) => Err(Missing::Undeclared),
        }
    }

    /// The same names, for another stage.
    pub(super) fn converted<Other: Stage>(
        &self,
        convert: fn(&Binding<S>) -> Binding<Other>,
    ) -> Root<Other> {
        let names = self
            .names
            .iter()
            .map(|(name, binding)| (name.clone(), convert(binding)));
        let beyond = self
            .beyond
            .clone()
            .map(|beyond| -> Beyond<Other> { Rc::new(move |name| Ok(convert(&beyond(name)?))) });
        Root {
            names: names.collect(),
            top_level: self.top_level,
            beyond,
        }
    }

    /// Its own variables, for another stage.
    pub(super) fn variables<Other: Stage>(&self) -> Root<Other> {
        let mut names = RedBlackTreeMap::new();
        for (name, binding) in &self.names {
            if let Binding::Variable(cell) = binding {
                names.insert_mut(name.clone(), Binding::Variable(*cell));
            }
        }
        Root {
            names,
            top_level: self.top_level,
            beyond: None,
        }
    }
}

impl<S: Stage> Clone for Root<S> {
    fn clone(&self) -> Self {
        Self {
            names: self.names.clone(),
            top_level: self.top_level,
            beyond: self.beyond.clone(),
        }
    }
}
