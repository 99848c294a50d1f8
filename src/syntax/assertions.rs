//! The assertions of decorated programs, which are recognised only to say that they are not read.

use super::{Diagnostic, Span, readable_tokens};

/// In place of a syntax `error` in `text` that an assertion has caused, an error that says so.
pub(crate) fn blame_assertion(error: Diagnostic, text: &str) -> Diagnostic {
    let Some(failed) = error.at else {
        return error;
    };
    let assertion = readable_tokens(text)
        .map(|(_, _, at)| at)
        .take_while(|at| at.range().start <= failed.range().start)
        .find_map(|at| {
            let start = at.range().start;
            let mark = ["{{", "->>"]
                .into_iter()
                .find(|mark| text[start..].starts_with(mark))?;
            Some(Span::new(start..start + mark.len()))
        });
    assertion.map_or(error, |at| {
        Diagnostic::new(
            "assertions, as in a decorated program, are not supported",
            at,
        )
        .with_help("remove each `{{ .. }}` and `->>`, or put it in a comment")
    })
}
