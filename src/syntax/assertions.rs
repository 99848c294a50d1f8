//! The marks of a decorated program's assertions.
//!
//! `{{` and `}}` are two tokens each, with nothing between them, so that a language's own braces are
//! read as before.

use super::lexicon::Lexicon;
use super::{Diagnostic, Span, Tokens, readable_tokens};

/// What stands between two assertions.
pub(crate) const IMPLIES: &str = "->>";

impl Lexicon<'_> {
    /// Lets the marks of assertions be read. They mean nothing outside one.
    pub(crate) fn read_assertions(&mut self) {
        self.own_marks.extend([IMPLIES, "/\\", "\\/", "∧", "∨"]);
    }
}

impl Tokens<'_> {
    /// Whether `pair`, such as `{{`, starts `distance` tokens after the next one.
    pub(crate) fn has_pair(&self, distance: usize, pair: &str) -> bool {
        self.peek(distance) == &pair[..1]
            && self.text[self.ahead(distance).span.range().start..].starts_with(pair)
    }

    /// Whether an assertion comes next, or the arrow before one.
    #[inline]
    pub(crate) fn at_assertion(&self) -> bool {
        matches!(self.peek(0), "{" | IMPLIES) && (self.peek(0) == IMPLIES || self.has_pair(0, "{{"))
    }

    /// How many tokens there are from the one at `distance` to the end of its assertion, if that is closed.
    pub(crate) fn rest_of_assertion(&self, distance: usize) -> Option<usize> {
        let mut inside = (distance..).take_while(|&at| !matches!(self.peek(at), "" | "{"));
        inside
            .find(|&at| self.has_pair(at, "}}"))
            .map(|at| at + 2 - distance)
    }

    /// Whether assertions come next, of which two have no arrow between them.
    pub(crate) fn at_two_chains(&self) -> bool {
        let mut distance = 0;
        while self.has_pair(distance, "{{")
            && let Some(rest) = self.rest_of_assertion(distance + 2)
        {
            distance += 2 + rest;
            if self.peek(distance) != IMPLIES {
                return self.has_pair(distance, "{{");
            }
            distance += 1;
        }
        false
    }
}

/// The places of the assertions of a text that may be broken, in order. One that is not closed reaches to
/// the next, or to the end.
pub(crate) fn assertion_places(text: &str) -> Vec<Span> {
    let (mut places, mut open) = (Vec::new(), None);
    if !text.contains("{{") {
        return places;
    }
    for (_, _, at) in readable_tokens(text) {
        let start = at.range().start;
        if text[start..].starts_with("{{") {
            places.extend(open.replace(start).map(|earlier| Span::new(earlier..start)));
        } else if text[start..].starts_with("}}") {
            places.extend(open.take().map(|opening| Span::new(opening..start + 2)));
        }
    }
    places.extend(open.map(|opening| Span::new(opening..text.len())));
    places
}

/// In place of a syntax `error` that an assertion has caused in a language with none, an error that says so.
pub(crate) fn blame_assertion(error: Diagnostic, text: &str) -> Diagnostic {
    let Some(failed) = error.at else {
        return error;
    };
    let assertion = readable_tokens(text)
        .map(|(_, _, at)| at)
        .take_while(|at| at.range().start <= failed.range().start)
        .find_map(|at| {
            let start = at.range().start;
            let mark = ["{{", IMPLIES]
                .into_iter()
                .find(|mark| text[start..].starts_with(mark))?;
            Some(Span::new(start..start + mark.len()))
        });
    assertion.map_or(error, |at| {
        Diagnostic::new("assertions are not a part of this language", at)
            .with_help("remove each `{{ .. }}` and `->>`, or put it in a comment")
    })
}
