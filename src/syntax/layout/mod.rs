//! The formatter that all the languages share. It changes only the white space between tokens.
//!
//! A parser reads from [`Tokens::recording`], and calls [`Tokens::record`] at the end of each phrase
//! of more than one token. [`Tokens::lay_out`] then gives the formatted text.

mod braces;
mod gap;
mod phrase;
mod settings;

pub use self::settings::Layout;

use self::phrase::Spacing;
use super::lexer::{Unreadable, lex};
use super::outline::{Outline, Shape, Style};
use super::{Diagnostic, Tokens};

impl Tokens<'_> {
    /// Keeps what is [`record`](Self::record)ed, for [`lay_out`](Self::lay_out).
    pub(crate) fn recording(mut self, layout: Layout) -> Result<Self, Diagnostic> {
        self.check_memory(layout.bytes_per_token())?;
        self.outline = Some(Outline::default());
        Ok(self)
    }

    /// The text that was parsed, formatted.
    pub(crate) fn lay_out(mut self, layout: Layout, style: Style) -> Result<String, Diagnostic> {
        let mut outline = self.outline.take().unwrap_or_default();
        outline.add(Shape::Statements, 0..self.tokens.len() - 1);
        // A language's own literal or comment can form from three tokens or more, which no gap shows.
        [Spacing::Usual, Spacing::Everywhere]
            .into_iter()
            .map(|spacing| phrase::render(&self, &outline.phrases, layout, style, spacing))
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
