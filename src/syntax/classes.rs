//! The classes of a text's tokens, by which an editor colours them.

use super::lexer::{Kind, scan};
use super::lexicon::TokenClass;
use super::{Span, Tokens};

impl Tokens<'_> {
    /// Every token and comment of the text, closed or not. A character that starts none is left out.
    pub(crate) fn classes(&self) -> Vec<(Span, TokenClass)> {
        let (text, lexicon) = (self.text, &*self.lexicon);
        let classes = scan(text, lexicon.interpreter_line(text), lexicon).filter_map(|token| {
            let rest = &text[token.span.range().start..];
            let class = match token.kind {
                Kind::Word if lexicon.reserves(token.text(text)) => TokenClass::Keyword,
                Kind::Word => TokenClass::Name,
                Kind::Integer => TokenClass::Number,
                Kind::Text => TokenClass::Text,
                Kind::Literal => lexicon.literals[lexicon.literal_at(rest)?.0].class,
                Kind::Comment => TokenClass::Comment,
                Kind::Mark => TokenClass::Mark,
                Kind::Unreadable if lexicon.comment_at(rest).is_some() => TokenClass::Comment,
                Kind::Unreadable if rest.starts_with('"') => TokenClass::Text,
                Kind::Unreadable | Kind::End => return None,
            };
            Some((token.span, class))
        });
        classes.collect()
    }
}
