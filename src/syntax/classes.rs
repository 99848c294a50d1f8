//! The classes of tokens, by which an editor colours them.

use super::lexer::{interpreter_line, scan};
use super::{Kind, Span, Tokens};

/// What a token is.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum TokenClass {
    /// A reserved word.
    Keyword,
    /// Any other word.
    Name,
    /// A number.
    Number,
    /// A string, with its quotes.
    Text,
    /// An operator or a punctuation mark.
    Mark,
    /// A comment, which may cover several lines.
    Comment,
}

impl Tokens<'_> {
    /// Every token and comment of the text.
    pub(crate) fn classes(&self) -> Vec<(Span, TokenClass)> {
        let tokens = scan(self.text, interpreter_line(self.text), &self.own_marks).flatten();
        let classes = tokens.map(|token| {
            let class = match token.kind {
                Kind::Word if self.keywords.contains(token.text(self.text)) => TokenClass::Keyword,
                Kind::Word => TokenClass::Name,
                Kind::Integer => TokenClass::Number,
                Kind::Text => TokenClass::Text,
                Kind::Comment => TokenClass::Comment,
                Kind::Mark | Kind::End => TokenClass::Mark,
            };
            (token.span, class)
        });
        classes.collect()
    }
}
