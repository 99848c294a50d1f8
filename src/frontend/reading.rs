//! What a language's parser says of a text that was typed at the REPL.

use super::language::Frontend;
use crate::syntax::{Diagnostic, Layout, Span};

pub(crate) fn syntax_error(language: &(impl Frontend + ?Sized), text: &str) -> Option<Diagnostic> {
    language.format(text, Layout::default()).err()
}

/// Whether there are only comments. The end of a text is the empty place after its last token.
pub(crate) fn is_blank(language: &(impl Frontend + ?Sized), text: &str) -> bool {
    let ends_at = |error: Diagnostic, end: usize| error.at == Some(Span::new(end..end));
    text.trim().is_empty()
        || match syntax_error(language, text) {
            Some(error) => ends_at(error, 0),
            // A program may be empty, but not one that starts with a bracket.
            None => {
                syntax_error(language, &format!("(\n{text}")).is_some_and(|error| ends_at(error, 1))
            }
        }
}
