//! The lexer of a language that has only the tokens that it lists.

use super::lexer::Kind;
use super::lexicon::Lexicon;

/// What such a language says beyond its reserved tokens, literals and comments.
#[derive(Clone, Copy, Debug)]
pub(crate) struct OwnTokens {
    /// The length of the word that a text starts with.
    pub(crate) word: fn(&str) -> Option<usize>,
    /// For a text that starts with no token: how much of it to skip, and the error.
    pub(crate) unreadable: fn(&str) -> (usize, &'static str),
}

impl OwnTokens {
    /// The kind and the length of the token that `text` starts with. The longest wins.
    pub(super) fn first_token(&self, text: &str, lexicon: &Lexicon<'_>) -> Option<(Kind, usize)> {
        if text.is_empty() {
            return None;
        }
        if let Some(comment) = lexicon.comment_at(text) {
            return Some(
                match (
                    comment.close,
                    comment.close.and_then(|_| comment.length(text)),
                ) {
                    (None, _) => (Kind::Comment, text.find('\n').unwrap_or(text.len())),
                    (_, Some(length)) => (Kind::Comment, length),
                    (_, None) => (Kind::Unreadable, text.len()),
                },
            );
        }
        let is_reserved = |length: usize| text.get(..length).is_some_and(|it| lexicon.reserves(it));
        let word = (self.word)(text).filter(|&length| length > 0 && text.is_char_boundary(length));
        let shortest = word.unwrap_or(0) + 1;
        let (kind, length) = match (shortest..=lexicon.longest).rfind(|&it| is_reserved(it)) {
            Some(length) => (Kind::Mark, length),
            None => word.map_or((Kind::Unreadable, 0), |length| (Kind::Word, length)),
        };
        Some(match lexicon.literal_at(text) {
            Some((_, own)) if own >= length && !is_reserved(own) => (Kind::Literal, own),
            _ if kind == Kind::Unreadable => (kind, self.refusal(text).0),
            _ => (kind, length),
        })
    }

    /// What the language says of an unreadable `text`, with a length of whole characters, and at least one.
    pub(crate) fn refusal(&self, text: &str) -> (usize, &'static str) {
        let (length, message) = (self.unreadable)(text);
        (text.ceil_char_boundary(length.max(1)), message)
    }
}
