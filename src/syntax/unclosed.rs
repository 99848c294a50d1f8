//! Errors that point at the opening of what is not closed.
//!
//! An open bracket is found from the tokens alone. A parser names the keyword that opens a form.

use super::brackets::Brackets;
use super::{Diagnostic, Kind, Span, Tokens};

impl Tokens<'_> {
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

    /// The innermost bracket that is open here and is never closed.
    pub(super) fn unclosed_bracket(&self) -> Option<Span> {
        let brackets = self
            .brackets
            .get_or_init(|| Brackets::of(&self.tokens, self.text));
        brackets.open_before(self.position())
    }
}
