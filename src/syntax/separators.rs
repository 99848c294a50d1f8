//! Bytes in comments that are U+0085, U+2028 or U+2029 in UTF-8, and letters in a legacy encoding.
//!
//! Such a file has two readings: they end lines, or they are text of their comments. No other byte is
//! in doubt, as the encodings that extend ASCII (Shift-JIS, GBK and Big5 too) use the bytes of
//! `(`, `*`, `)`, CR and LF for nothing else.

use std::ops::Range;

use super::lexicon::{LINE_ENDS, NESTED_COMMENT};

const NEXT_LINE: &[u8] = "\u{85}".as_bytes();

/// A byte that is never UTF-8, and so decodes to one U+FFFD.
const MASK: u8 = 0xFF;

/// The separators in a file's comments.
pub(super) struct Separators {
    /// The file with those bytes masked, which decodes to the reading where they are text.
    pub(super) masked: Vec<u8>,
    /// Whether the likelier reading is that they end lines.
    pub(super) end_lines: bool,
    /// The offset of the first that may have code after it, unless the file shows which reading is right.
    pub(super) doubt: Option<usize>,
}

impl Separators {
    /// `None` if no comment has one, or a byte-order mark says that the file is UTF-8.
    pub(super) fn in_comments(bytes: &[u8]) -> Option<Self> {
        if bytes.is_ascii() || bytes.starts_with("\u{feff}".as_bytes()) {
            return None;
        }
        let count = separators(bytes).count();
        if count == 0 {
            return None;
        }
        let (mut masked, mut in_comments, mut doubt) = (bytes.to_vec(), 0, None);
        for comment in comments(bytes) {
            let (start, written) = (comment.start, &bytes[comment]);
            for found in separators(written) {
                masked[start..][found].fill(MASK);
                in_comments += 1;
            }
            doubt = doubt.or_else(|| before_more_text(written).map(|offset| start + offset));
        }
        let has_other_ends = bytes.trim_ascii_end().iter().any(is_line_end);
        let is_used = count > in_comments || count > 1 && !has_other_ends;
        let is_utf8 = str::from_utf8(bytes).is_ok();
        // Two legacy letters spell U+0085 by chance far more often than three spell the others.
        let is_likely = doubt.is_some_and(|offset| !bytes[offset..].starts_with(NEXT_LINE));
        let is_sure =
            is_utf8 && (count > in_comments || count > 1 && !bytes.iter().any(is_line_end));
        (in_comments > 0).then_some(Self {
            masked,
            end_lines: is_used || is_utf8 && is_likely,
            doubt: doubt.filter(|_| !is_sure).or_else(|| {
                // A file in two encodings at once shows nothing.
                let first = separators(bytes).next().map(|found| found.start);
                first.filter(|_| is_used && !is_utf8)
            }),
        })
    }
}

fn is_line_end(byte: &u8) -> bool {
    matches!(byte, b'\n' | b'\r')
}

fn separators(bytes: &[u8]) -> impl Iterator<Item = Range<usize>> {
    let starts = (0..bytes.len()).filter(|&start| matches!(bytes[start], 0xC2 | 0xE2));
    starts.filter_map(|start| {
        let found = LINE_ENDS
            .iter()
            .find(|end| bytes[start..].starts_with(end.encode_utf8(&mut [0; 4]).as_bytes()))?;
        Some(start..start + found.len_utf8())
    })
}

/// The first separator of a comment to the end of the line, if the comment is UTF-8 and goes on after it.
fn before_more_text(comment: &[u8]) -> Option<usize> {
    let first = separators(comment).next()?;
    let rest = &str::from_utf8(comment).ok()?[first.end..];
    (!comment.starts_with(b"(*") && !rest.trim().is_empty()).then_some(first.start)
}

/// The comments and the `#!` line, if only CR and LF end lines. The lexer cannot find them, since it
/// needs the text that they decide.
fn comments(bytes: &[u8]) -> impl Iterator<Item = Range<usize>> {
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
