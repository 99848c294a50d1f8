//! Errors that point at the opening of what is not closed.
//!
//! An open bracket is found from the tokens alone. A parser names the keyword that opens a form.

use super::lexer::Token;
use super::{Diagnostic, Kind, Span, Tokens};

const BRACKETS: [(&str, &str); 3] = [("(", ")"), ("[", "]"), ("{", "}")];

impl Tokens<'_> {
    /// Takes `keyword`, which goes on with or ends the form that starts at `opening`.
    pub(crate) fn close(&mut self, keyword: &str, opening: Span) -> Result<Span, Diagnostic> {
        if self.peek(0) == keyword {
            return Ok(self.advance());
        }
        Err(self.unclosed(&format!("`{keyword}`"), opening))
    }

    /// The error that `wanted` should have come next, in the form that starts at `opening`.
    pub(crate) fn unclosed(&self, wanted: &str, opening: Span) -> Diagnostic {
        Diagnostic {
            opening: Some(opening),
            ..self.expected(wanted)
        }
    }

    /// An `error` from inside the form that starts at `opening`. If the text has ended, that form is
    /// not closed; the innermost such is shown.
    pub(crate) fn inside(&self, opening: Span, mut error: Diagnostic) -> Diagnostic {
        if self.kind() == Kind::End && error.at == Some(self.here()) {
            error.opening = error.opening.max(Some(opening));
        }
        error
    }

    /// The innermost bracket that is open here, of a kind that the text has too few closers for.
    pub(super) fn unclosed_bracket(&self) -> Option<Span> {
        let innermost = |(opener, closer): (&str, &str)| {
            let change = |token: &Token| {
                let text = token.text(self.text);
                i64::from(text == opener) - i64::from(text == closer)
            };
            if self.tokens.iter().map(change).sum::<i64>() <= 0 {
                return None;
            }
            let mut open = 0;
            let found = self.taken().iter().rfind(|token| {
                open += change(token);
                open > 0
            });
            found.map(|token| token.span)
        };
        BRACKETS.into_iter().filter_map(innermost).max()
    }
}
