//! What a language's parser says of a text that was typed at the REPL.

use super::language::Frontend;
use super::options::Options;
use crate::syntax::{Diagnostic, Layout, Span, TokenClass};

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
            None => syntax_error(language, &format!("(\n{text}")).is_some_and(|error| {
                // In some languages the end is after the last line.
                ends_at(error.clone(), 1)
                    || ends_at(error, 2 + text.len()) && has_only_comments(language, text)
            }),
        }
}

fn has_only_comments(language: &(impl Frontend + ?Sized), text: &str) -> bool {
    let tokens = language.analyse(text, &Options::default()).tokens;
    !tokens.is_empty()
        && tokens
            .iter()
            .all(|(_, class)| *class == TokenClass::Comment)
}
