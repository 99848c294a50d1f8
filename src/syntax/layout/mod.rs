//! The formatter that all the languages share. It changes only the white space between tokens.
//!
//! A parser reads from [`Tokens::recording`], and calls [`Tokens::record`] at the end of each phrase
//! of more than one token. [`Tokens::lay_out`] then gives the formatted text.

mod gap;
mod phrase;

use std::ops::Range;

use super::lexer::{Unreadable, lex};
use super::{Diagnostic, Tokens};

/// How a program is formatted.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Layout {
    width: usize,
    detail: usize,
}

impl Default for Layout {
    fn default() -> Self {
        Self {
            width: Self::DEFAULT_WIDTH,
            detail: usize::MAX,
        }
    }
}

impl Layout {
    /// The width of a line, unless [`width`](Self::width) says otherwise.
    pub const DEFAULT_WIDTH: usize = 80;

    /// The greatest width. Choosing a break looks this far ahead, so the bound keeps the time linear.
    pub const MAX_WIDTH: usize = 1000;

    /// Breaks lines to fit this many columns, where they can be broken.
    #[must_use]
    pub fn width(self, width: usize) -> Self {
        Self {
            width: width.min(Self::MAX_WIDTH),
            ..self
        }
    }

    /// Shows this many levels of phrases, and `...` for each deeper one. The result is an outline,
    /// not a program.
    #[must_use]
    pub fn detail(self, detail: usize) -> Self {
        Self { detail, ..self }
    }

    /// A bound on the memory that formatting takes for a token: its share of the syntax tree, the
    /// outline and the document, and an indented line in a buffer that doubles.
    pub(super) fn bytes_per_token(self) -> usize {
        600 + self.width
    }
}

/// How the tokens and the parts of a phrase are arranged.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Shape {
    /// Keywords and marks around parts: `if .. then .. end`, `x := ..`, `f(.., ..)`, `-..`, `(..)`.
    Form,
    /// A form whose first mark clings to what is on each side of it: `a.b`, `f(x)(y)`.
    Postfix,
    /// Tokens that cling to each other, and to the statement before them.
    Suffix,
    /// Operands with an operator token between each two. They fill lines.
    Chain,
    /// Tokens with a space between each two, whatever they are. They fill lines.
    Words,
    /// Statements or items, a line each, with or without `;` or `,` after them. Their place in the
    /// form around them decides their indentation: the test after `if` stays on its line, what ends
    /// the form (after `in`) is not indented, and the rest are.
    Statements,
    /// Statements that are indented wherever they stand.
    Body,
}

/// Which tokens have white space between them.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Spacing {
    Usual,
    Everywhere,
}

#[derive(Debug)]
struct Phrase {
    shape: Shape,
    tokens: Range<usize>,
    /// Indices in [`Outline::phrases`].
    parts: Vec<usize>,
}

/// The phrases that a parser has found.
#[derive(Debug, Default)]
pub(super) struct Outline {
    phrases: Vec<Phrase>,
    /// Those that are not yet a part of another.
    outermost: Vec<usize>,
}

impl Outline {
    pub(super) fn add(&mut self, shape: Shape, tokens: Range<usize>) {
        let is_block = matches!(shape, Shape::Statements | Shape::Body | Shape::Suffix);
        if tokens.len() > 1 || (is_block && !tokens.is_empty()) {
            let before = self
                .outermost
                .partition_point(|&part| self.phrases[part].tokens.start < tokens.start);
            let parts = self.outermost.split_off(before);
            self.outermost.push(self.phrases.len());
            self.phrases.push(Phrase {
                shape,
                tokens,
                parts,
            });
        }
    }
}

impl Tokens<'_> {
    /// The text that was parsed, formatted.
    pub(crate) fn lay_out(mut self, layout: Layout) -> Result<String, Diagnostic> {
        let mut outline = self.outline.take().unwrap_or_default();
        outline.add(Shape::Statements, 0..self.tokens.len() - 1);
        // A language's own literal or comment can form from three tokens or more, which no gap shows.
        [Spacing::Usual, Spacing::Everywhere]
            .into_iter()
            .map(|spacing| phrase::render(&self, &outline.phrases, layout, spacing))
            .find(|text| {
                self.lexicon.is_standard() || layout.detail < usize::MAX || self.are_those_of(text)
            })
            .ok_or_else(|| Diagnostic::unplaced("once formatted, it would have other tokens"))
    }

    fn are_those_of(&self, text: &str) -> bool {
        lex(text, &self.lexicon, Unreadable::Refuse).is_ok_and(|found| {
            let own = self.tokens.iter().map(|token| token.text(self.text));
            own.eq(found.iter().map(|token| token.text(text)))
        })
    }
}
