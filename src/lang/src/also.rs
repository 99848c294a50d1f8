//! The word that joins the procedures of a `letrec`, and the help for those who write ML's `and`.

use rustc_hash::FxHashSet;

use crate::syntax::{Diagnostic, Kind, Lexicon, Span, Tokens, readable_tokens};

/// It is a name too. Where it joins procedures, no name could stand.
pub(super) const ALSO: &str = "also";

/// Whether the next procedure of a `letrec` begins here, and not a phrase about the name `also`.
pub(super) fn at_also(tokens: &Tokens<'_>) -> bool {
    tokens.peek(0) == ALSO && tokens.before_name()
}

/// The `error` of `text`, with help that names `also` if it comes of ML's `and` in a `letrec`.
pub(super) fn blame_and(error: Diagnostic, text: &str, lexicon: &Lexicon<'_>) -> Diagnostic {
    let Some(at) = error.at else {
        return error;
    };
    let Some((name, stretch)) = joined_by_and(text, lexicon) else {
        return error;
    };
    // Any other error that has its own help is a separate mistake.
    let marked = text.get(at.range()).unwrap_or_default();
    let is_explained = error.help.is_none() || marked.split(['(', ' ']).next() == Some(name);
    if !(is_explained && stretch.range().contains(&at.range().start)) {
        return error;
    }
    error.with_help(format!(
        "procedures are joined by `also`, not `and`: write `also {name}`"
    ))
}

/// The first procedure that a `letrec` declares after `and`, and the text from the `letrec` to its `=`.
fn joined_by_and<'a>(text: &'a str, lexicon: &Lexicon<'_>) -> Option<(&'a str, Span)> {
    let (mut open, mut declared) = (Vec::new(), FxHashSet::default());
    let (mut tokens, mut previous) = (readable_tokens(text).peekable(), "");
    while let Some((_, token, span)) = tokens.next() {
        let next = tokens.peek().map_or("", |&(_, next, _)| next);
        match token {
            "new" | "let" | "letopen" | "letclosed" | "letrec" => {
                declared.insert(next);
                open.push((token, span));
            }
            ALSO => drop(declared.insert(next)),
            ":" => drop(declared.insert(previous)),
            "(" | "if" | "while" => open.push((token, span)),
            ")" | "end" | "in" => drop(open.pop()),
            "and" => {
                if let Some(&("letrec", start)) = open.last()
                    && let Some(equals) = heading_end(&text[span.range().end..], lexicon, &declared)
                {
                    return Some((
                        next,
                        Span::new(start.range().start..span.range().end + equals),
                    ));
                }
            }
            _ => {}
        }
        previous = token;
    }
    None
}

/// The offset of the `=`, if `text` starts with a procedure's heading that cannot be a comparison.
fn heading_end(text: &str, lexicon: &Lexicon<'_>, declared: &FxHashSet<&str>) -> Option<usize> {
    let mut heading = Vec::new();
    for (kind, token, span) in readable_tokens(text) {
        match (token, &heading[..]) {
            ("=", [name, "(" | ":", ..]) if heading.contains(&":") || !declared.contains(name) => {
                return Some(span.range().start);
            }
            ("(" | ")" | "," | ":" | "->", [_, ..]) => {}
            _ if kind == Kind::Word && !lexicon.reserves(token) => {}
            _ => break,
        }
        heading.push(token);
    }
    None
}
