//! Where a file's comments are, before its bytes are decoded.

use std::ops::Range;

use rustc_hash::FxHashSet;

use super::Span;
use super::lexicon::{LINE_ENDS, NESTED_COMMENT, TokenClass};
use super::line_ends::{is_line_end, separators};

type Lexer<'a> = &'a dyn Fn(&str) -> Vec<(Span, TokenClass)>;

/// What is known of a language's comments.
#[derive(Clone, Copy)]
pub(crate) enum Comments<'a> {
    /// `//` and `(* *)`.
    Standard,
    /// They are among the tokens that this finds. If it finds no token, they are unknown.
    Among(Lexer<'a>),
    /// Any byte may be in one.
    Unknown,
}

impl Comments<'_> {
    /// The comments if only CR and LF end lines, and the offset of the first separator that may end one
    /// before more text.
    pub(super) fn find(self, bytes: &[u8]) -> (Vec<Range<usize>>, Option<usize>) {
        match self {
            Self::Standard => {
                let comments: Vec<_> = standard_comments(bytes).collect();
                let mut lines = comments
                    .iter()
                    .filter(|comment| !bytes[comment.start..].starts_with(b"(*"));
                let doubt = lines.find_map(|comment| before_more_text(bytes, comment));
                (comments, doubt)
            }
            Self::Among(lexer) => lexed(bytes, lexer).unwrap_or_else(|| Self::Unknown.find(bytes)),
            Self::Unknown => (
                std::iter::once(0..bytes.len()).collect(),
                separators(bytes).next().map(|first| first.start),
            ),
        }
    }
}

fn lexed(bytes: &[u8], lexer: Lexer<'_>) -> Option<(Vec<Range<usize>>, Option<usize>)> {
    let comments_among = |tokens: Vec<(Span, TokenClass)>| {
        let comments = tokens.into_iter();
        let comments = comments.filter(|(_, class)| *class == TokenClass::Comment);
        let ranges = comments.map(|(at, _)| at.range());
        ranges.filter(|range| bytes.get(range.clone()).is_some())
    };
    let mut text = blanked(bytes);
    let tokens = lexer(&text);
    let first_line = 0..text.find('\n').unwrap_or(text.len());
    let is_skipped = text.starts_with("#!")
        && (tokens.first()).is_none_or(|(at, _)| at.range().start >= first_line.end);
    let code = &text[if is_skipped { first_line.end } else { 0 }..];
    if tokens.is_empty() && !code.trim().is_empty() {
        return None;
    }
    let skipped = is_skipped.then_some(first_line);
    let mut comments: Vec<_> = skipped.into_iter().chain(comments_among(tokens)).collect();
    // As among the standard comments, a `(*` that is never closed opens nothing.
    let is_unclosed = |last: &mut Range<usize>| {
        let inside = bytes[last.clone()].strip_prefix(b"(*");
        last.end == bytes.len()
            && inside.is_some_and(|inside| NESTED_COMMENT.length_inside(inside).is_none())
    };
    if let Some(Range { start, .. }) = comments.pop_if(is_unclosed) {
        let inner = standard_comments(&bytes[start..]);
        comments.extend(inner.map(|inner| start + inner.start..start + inner.end));
    }

    // A comment that keeps its extent with a line end in it is the same in both readings.
    let doubtful: Vec<_> = comments
        .iter()
        .filter_map(|comment| Some((comment, before_more_text(bytes, comment)?)))
        .collect();
    if doubtful.is_empty() {
        return Some((comments, None));
    }
    for &(_, offset) in &doubtful {
        text.replace_range(offset..=offset, "\n");
    }
    let kept: FxHashSet<_> = comments_among(lexer(&text)).collect();
    let cut = doubtful.iter().find(|(comment, _)| !kept.contains(comment));
    let doubt = cut.map(|&(_, offset)| offset);
    Some((comments, doubt))
}

/// The file as a text with the same offsets: a space for each byte of a separator or of no character.
fn blanked(bytes: &[u8]) -> String {
    let mut text = String::with_capacity(bytes.len());
    for chunk in bytes.utf8_chunks() {
        for character in chunk.valid().chars() {
            match character {
                '\r' | '\n' => text.push('\n'),
                _ if LINE_ENDS.contains(&character) => {
                    text.push_str(&"   "[..character.len_utf8()])
                }
                _ => text.push(character),
            }
        }
        text.extend(chunk.invalid().iter().map(|_| ' '));
    }
    text
}

/// The offset of a comment's first separator, if the comment is UTF-8 and goes on after it.
fn before_more_text(bytes: &[u8], comment: &Range<usize>) -> Option<usize> {
    let written = &bytes[comment.clone()];
    let first = separators(written).next()?;
    let rest = &str::from_utf8(written).ok()?[first.end..];
    (!rest.trim().is_empty()).then_some(comment.start + first.start)
}

/// The standard comments and the `#!` line, in a program or in rewrite rules.
fn standard_comments(bytes: &[u8]) -> impl Iterator<Item = Range<usize>> {
    let (mut offset, mut has_block_comments) = (0, true);
    let line = |rest: &[u8]| rest.iter().position(is_line_end).unwrap_or(rest.len());
    std::iter::from_fn(move || {
        loop {
            let (start, rest) = (offset, bytes.get(offset..)?);
            let length = match rest {
                [b'#', b'!', ..] if start == 0 => Some(line(rest)),
                [b'/', b'/', ..] => Some(line(rest)),
                [b'(', b'*', inside @ ..] if has_block_comments => {
                    // In rewrite rules `(*` opens nothing.
                    let length = NESTED_COMMENT.length_inside(inside);
                    has_block_comments = length.is_some();
                    length.map(|length| 2 + length)
                }
                [b'"', inside @ ..] => {
                    offset += string_length(inside);
                    None
                }
                _ => None,
            };
            offset += length.unwrap_or(1);
            if length.is_some() {
                return Some(start..offset);
            }
        }
    })
}

/// From after a string's first quote to after its second, or to the end of the line.
fn string_length(inside: &[u8]) -> usize {
    let mut is_escaped = false;
    let last = inside.iter().position(|byte| {
        let ends = is_line_end(byte) || *byte == b'"' && !is_escaped;
        is_escaped = *byte == b'\\' && !is_escaped;
        ends
    });
    last.map_or(inside.len(), |last| last + 1)
}
