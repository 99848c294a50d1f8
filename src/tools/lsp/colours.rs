//! Semantic tokens, by which an editor colours a text.

use gen_lsp_types::{
    Position, SemanticToken, SemanticTokens, SemanticTokensParams, SemanticTokensRangeParams,
};
use rustc_hash::FxHashMap;

use super::document::{Document, places};
use crate::frontend::{Name, Role};
use crate::syntax::{Span, TokenClass};

/// In the order of [`TOKEN_TYPES`].
#[derive(Clone, Copy)]
enum Colour {
    Keyword,
    Variable,
    Parameter,
    Function,
    Number,
    String,
    Operator,
    Comment,
}

pub const TOKEN_TYPES: [&str; 8] = [
    "keyword",
    "variable",
    "parameter",
    "function",
    "number",
    "string",
    "operator",
    "comment",
];

pub const TOKEN_MODIFIERS: [&str; 1] = ["declaration"];

pub fn of_whole(document: &Document<'_>, _: SemanticTokensParams) -> SemanticTokens {
    tokens_touching(document, Span::new(0..document.text.source().len()))
}

pub fn of_range(document: &Document<'_>, params: SemanticTokensRangeParams) -> SemanticTokens {
    tokens_touching(document, document.text.span(params.range))
}

fn tokens_touching(document: &Document<'_>, wanted: Span) -> SemanticTokens {
    let (analysis, wanted) = (document.analysis(), wanted.range());
    let names: FxHashMap<Span, &Name> = analysis
        .names
        .iter()
        .flat_map(|name| places(name).map(move |at| (at, name)))
        .collect();
    let (mut data, mut previous) = (Vec::new(), Position::default());
    let mut coloured_until = 0;
    for &(at, class) in &analysis.tokens {
        let bytes = at.range();
        // The encoding cannot say that a token starts before the last one ends.
        let is_in_order = coloured_until <= bytes.start;
        if !is_in_order || bytes.end <= wanted.start || wanted.end <= bytes.start {
            continue;
        }
        coloured_until = bytes.end;
        let name = names.get(&at);
        // Few editors take a token of several lines.
        for range in document.text.ranges_by_line(at) {
            let delta_line = range.start.line - previous.line;
            let origin = if delta_line == 0 {
                previous.character
            } else {
                0
            };
            data.push(SemanticToken {
                delta_line,
                delta_start: range.start.character - origin,
                length: range.end.character - range.start.character,
                token_type: colour(class, name.map(|name| name.role)) as u32,
                token_modifiers_bitset: name.is_some_and(|name| name.declared == at).into(),
            });
            previous = range.start;
        }
    }
    SemanticTokens {
        result_id: None,
        data,
    }
}

fn colour(class: TokenClass, role: Option<Role>) -> Colour {
    match (class, role) {
        (TokenClass::Name, Some(Role::Parameter)) => Colour::Parameter,
        (TokenClass::Name, Some(Role::Procedure)) => Colour::Function,
        (TokenClass::Name, Some(Role::Variable) | None) => Colour::Variable,
        (TokenClass::Keyword, _) => Colour::Keyword,
        (TokenClass::Number, _) => Colour::Number,
        (TokenClass::Text, _) => Colour::String,
        (TokenClass::Mark, _) => Colour::Operator,
        (TokenClass::Comment, _) => Colour::Comment,
    }
}
