//! The brackets that are never closed, found once for all the errors of a text.

use super::Span;
use super::lexer::{Kind, Token};

const PAIRS: [(&str, &str); 3] = [("(", ")"), ("[", "]"), ("{", "}")];

/// The index and the place of each opening bracket that no closing one matches, in order.
#[derive(Debug)]
pub(super) struct Brackets(Vec<(usize, Span)>);

impl Brackets {
    pub(super) fn of(tokens: &[Token], text: &str) -> Self {
        let unmatched = |(opener, closer): (&str, &str)| {
            let mut open = Vec::new();
            let marks = tokens.iter().enumerate();
            for (index, token) in marks.filter(|(_, token)| token.kind == Kind::Mark) {
                if token.text(text) == opener {
                    open.push((index, token.span));
                } else if token.text(text) == closer {
                    open.pop();
                }
            }
            open
        };
        let mut open: Vec<_> = PAIRS.into_iter().flat_map(unmatched).collect();
        open.sort_unstable();
        Self(open)
    }

    /// The innermost that is before the token at `position`.
    pub(super) fn open_before(&self, position: usize) -> Option<Span> {
        let passed = self.0.partition_point(|&(index, _)| index < position);
        self.0[..passed].last().map(|&(_, at)| at)
    }
}
