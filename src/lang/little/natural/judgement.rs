//! What the natural semantics proves.

use std::fmt::{self, Display};
use std::rc::Rc;

use crate::lang::little::Tree;
use crate::lang::little::print::{Text, abridged_name};
use crate::syntax::{Deep, Span, Symbol};
use crate::target::Scalar;

/// About how many nodes of its subject, and how many variables, a judgement's text shows.
const SHOWN_NODES: usize = 24;
const SHOWN_VARIABLES: usize = 12;

/// The report's `D`: a list of variables with their values. Cloning it is cheap.
#[derive(Clone, Default)]
pub struct Environment(Option<Rc<(Symbol, Scalar, Deep<Environment>)>>);

impl Environment {
    /// The list with this variable before the others.
    #[must_use]
    pub fn preceded_by(self, name: Symbol, value: Scalar) -> Self {
        Self(Some(Rc::new((name, value, Deep::new(self)))))
    }

    /// The first variable, its value and the rest of the list.
    pub fn split(&self) -> Option<(&Symbol, Scalar, &Self)> {
        self.0
            .as_deref()
            .map(|(name, value, rest)| (name, *value, &**rest))
    }

    /// The variables and their values, in the order declared.
    pub fn iter(&self) -> impl Iterator<Item = (&Symbol, Scalar)> {
        std::iter::successors(self.split(), |(.., rest)| rest.split())
            .map(|(name, value, _)| (name, value))
    }
}

impl PartialEq for Environment {
    fn eq(&self, other: &Self) -> bool {
        self.0.as_ref().map(Rc::as_ptr) == other.0.as_ref().map(Rc::as_ptr)
            || self.iter().eq(other.iter())
    }
}

impl Eq for Environment {}

impl fmt::Debug for Environment {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.debug_map().entries(self.iter()).finish()
    }
}

/// The first few variables.
impl Display for Environment {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.write_str("[")?;
        for (index, (name, value)) in self.iter().enumerate() {
            formatter.write_str(if index > 0 { ", " } else { "" })?;
            if index == SHOWN_VARIABLES {
                return formatter.write_str("...]");
            }
            write!(formatter, "{} = {value}", abridged_name(name))?;
        }
        formatter.write_str("]")
    }
}

/// A statement of one of the report's five relations. Its text is abridged to a bounded length.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Judgement {
    /// `⊢ P → D`
    Program(Tree, Environment),
    /// `D ⊢ I → D'`
    Exec(Environment, Tree, Environment),
    /// `D ⊢ E ↦ V`
    Eval(Environment, Tree, Scalar),
    /// `bound(D ⊢ x ↦ V)`
    Bound(Environment, Tree, Scalar),
    /// `update(D ⊢ x \ V → D')`
    Update(Environment, Tree, Scalar, Environment),
}

/// A part of a judgement's text.
pub(super) enum Piece<'a> {
    Text(&'a dyn Display),
    /// In plain text, and in LaTeX's mathematics.
    Sign(&'static str, &'static str),
}

impl Judgement {
    /// The phrase that it is about.
    pub fn subject(&self) -> &Tree {
        match self {
            Self::Program(subject, _)
            | Self::Exec(_, subject, _)
            | Self::Eval(_, subject, _)
            | Self::Bound(_, subject, _)
            | Self::Update(_, subject, ..) => subject,
        }
    }

    /// Where its subject is in the source.
    pub fn span(&self) -> Span {
        self.subject().span()
    }

    /// Writes its pieces, with spaces between them.
    pub(super) fn write(
        &self,
        formatter: &mut fmt::Formatter<'_>,
        write: fn(&Piece<'_>, &mut fmt::Formatter<'_>) -> fmt::Result,
    ) -> fmt::Result {
        const PROVES: Piece<'_> = Piece::Sign("|-", r"\vdash");
        const ENDS_IN: Piece<'_> = Piece::Sign("->", r"\rightarrow");
        const YIELDS: Piece<'_> = Piece::Sign("|->", r"\mapsto");
        const GETS: Piece<'_> = Piece::Sign("\\", r"\backslash");
        let subject = Text {
            tree: self.subject(),
            budget: Some(SHOWN_NODES),
        };
        let (subject, text) = (Piece::Text(&subject), Piece::Text);
        let pieces = match self {
            Self::Program(_, after) => vec![PROVES, subject, ENDS_IN, text(after)],
            Self::Exec(before, _, after) => {
                vec![text(before), PROVES, subject, ENDS_IN, text(after)]
            }
            Self::Eval(within, _, value) | Self::Bound(within, _, value) => {
                vec![text(within), PROVES, subject, YIELDS, text(value)]
            }
            Self::Update(before, _, value, after) => {
                vec![
                    text(before),
                    PROVES,
                    subject,
                    GETS,
                    text(value),
                    ENDS_IN,
                    text(after),
                ]
            }
        };
        pieces.iter().enumerate().try_for_each(|(index, piece)| {
            formatter.write_str(if index > 0 { " " } else { "" })?;
            write(piece, formatter)
        })
    }
}

impl Display for Judgement {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.write(formatter, |piece, formatter| match piece {
            Piece::Text(text) => write!(formatter, "{text}"),
            Piece::Sign(plain, _) => formatter.write_str(plain),
        })
    }
}
