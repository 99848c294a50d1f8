//! Which bracket is open at each token, found once for all the errors of a text.

use super::Span;
use super::lexer::{Kind, Token};

const PAIRS: [(&str, &str); 3] = [("(", ")"), ("[", "]"), ("{", "}")];

/// For each kind of bracket that a text has too few closers for, the index of each such bracket, and the
/// innermost that is open after it.
#[derive(Debug)]
pub(super) struct Brackets(Vec<Vec<(usize, Option<Span>)>>);

impl Brackets {
    pub(super) fn of(tokens: &[Token], text: &str) -> Self {
        let changes = |(opener, closer): (&str, &str)| {
            let (mut changes, mut open, mut excess) = (Vec::new(), Vec::new(), 0_i64);
            let marks = tokens.iter().enumerate();
            for (index, token) in marks.filter(|(_, token)| token.kind == Kind::Mark) {
                if token.text(text) == opener {
                    open.push(token.span);
                    excess += 1;
                } else if token.text(text) == closer {
                    open.pop();
                    excess -= 1;
                } else {
                    continue;
                }
                changes.push((index, open.last().copied()));
            }
            (excess > 0).then_some(changes)
        };
        Self(PAIRS.into_iter().filter_map(changes).collect())
    }

    /// The innermost that is open before the token at `position`.
    pub(super) fn open_before(&self, position: usize) -> Option<Span> {
        let innermost = self.0.iter().filter_map(|changes| {
            let passed = changes.partition_point(|&(index, _)| index < position);
            changes[..passed].last()?.1
        });
        innermost.max()
    }
}
