//! Syntax trees: a node of some block, with its place.

use std::cell::OnceCell;
use std::fmt;
use std::rc::Rc;

use super::{Language, Type};
use crate::monad::deeper;
use crate::syntax::{Deep, Span};

struct Placed<L> {
    node: Deep<L>,
    span: Span,
    /// Shared, because most of a large program's memory is its terms.
    checked: OnceCell<Rc<Type>>,
}

/// A phrase of the language `L`. Cloning it is cheap.
pub struct Term<L>(Rc<Placed<L>>);

impl<L> Term<L> {
    /// The term whose root is `node`, a node of one of the language's blocks.
    pub fn new(node: impl Into<L>, span: Span) -> Self {
        Self(Rc::new(Placed {
            node: Deep::new(node.into()),
            span,
            checked: OnceCell::new(),
        }))
    }

    /// A term that comes from no source text.
    pub fn unplaced(node: impl Into<L>) -> Self {
        Self::new(node, Span::default())
    }

    /// Where it is in the source.
    pub fn span(&self) -> Span {
        self.0.span
    }

    /// Its type, once a [`Checker`](super::Checker) has found it.
    pub fn checked_type(&self) -> Option<&Type> {
        self.0.checked.get().map(Rc::as_ref)
    }

    /// Notes the type that a language's own checker has found, for the equations that ask, as that of
    /// `print` does. A term keeps the first type that it is given.
    pub fn assume_type(&self, found: Type) {
        self.note_type(|| Rc::new(found));
    }

    /// Its root, if that is a `Node`.
    pub fn get<Node: 'static>(&self) -> Option<&Node>
    where
        L: Language,
    {
        self.node().block().downcast_ref()
    }

    /// The same term, with its places and types, as the body of a function: each call that ends it is a
    /// tail call. Blocks say which those are by [`Typed::in_tail_position`](super::Typed::in_tail_position).
    #[must_use]
    pub fn in_tail_position(&self) -> Self
    where
        L: Language,
    {
        match deeper(|| self.node().__in_tail_position()) {
            Some(node) => self.with_node(node),
            None => self.clone(),
        }
    }

    /// No other live term has it.
    pub(super) fn address(&self) -> usize {
        Rc::as_ptr(&self.0).addr()
    }

    /// Its root. A grammar can build terms of any type, and this reads them.
    pub fn node(&self) -> &L {
        &self.0.node
    }

    /// A term with the place and the type of this one, and another root.
    pub(crate) fn with_node(&self, node: L) -> Self {
        Self(Rc::new(Placed {
            node: Deep::new(node),
            span: self.0.span,
            checked: self.0.checked.clone(),
        }))
    }

    /// Notes the type, and returns the one that was noted first.
    pub(super) fn note_type(&self, found: impl FnOnce() -> Rc<Type>) -> &Type {
        self.0.checked.get_or_init(found)
    }
}

impl<L> Clone for Term<L> {
    fn clone(&self) -> Self {
        Self(self.0.clone())
    }
}

impl<L> fmt::Debug for Term<L> {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(formatter, "Term({:?})", self.span().range())
    }
}
