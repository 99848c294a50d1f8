//! The phrases that a parser records for the formatter.

use std::ops::Range;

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
    /// `{{ .. }}`
    Assertion,
    /// Statements or items, a line each, with or without `;` or `,` after them. Their place in the
    /// form around them decides their indentation: the test after `if` stays on its line, what ends
    /// the form (after `in`) is not indented, and the rest are.
    Statements,
    /// Statements that are indented wherever they stand.
    Body,
    /// The same, and even one alone has a line of its own.
    Lines,
}

/// How forms are laid out.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Style {
    /// A form stays on one line if it fits, and else each of its bodies starts one.
    Keywords,
    /// As C is written: [`Shape::Statements`] always have lines of their own, and a [`Shape::Body`] is a list
    /// with commas.
    Braces,
}

#[derive(Debug)]
pub(super) struct Phrase {
    pub(super) shape: Shape,
    pub(super) tokens: Range<usize>,
    /// Indices in [`Outline::phrases`].
    pub(super) parts: Vec<usize>,
}

/// The phrases that a parser has found.
#[derive(Debug, Default)]
pub(super) struct Outline {
    pub(super) phrases: Vec<Phrase>,
    /// Those that are not yet a part of another.
    outermost: Vec<usize>,
}

impl Outline {
    pub(super) fn add(&mut self, shape: Shape, tokens: Range<usize>) {
        let is_block = matches!(
            shape,
            Shape::Statements | Shape::Body | Shape::Lines | Shape::Suffix
        );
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
