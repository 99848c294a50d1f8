//! Bytes in comments that are U+0085, U+2028 or U+2029 in UTF-8, and letters in a legacy encoding.
//!
//! Such a file has two readings: they end lines, or they are text of their comments. No other byte is
//! in doubt, as the encodings that extend ASCII (Shift-JIS, GBK and Big5 too) use the bytes of
//! `(`, `*`, `)`, CR and LF for nothing else.

use super::comments::Comments;
use super::line_ends::{is_line_end, separators};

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
    pub(super) fn in_comments(bytes: &[u8], syntax: Comments<'_>) -> Option<Self> {
        if bytes.is_ascii() || bytes.starts_with("\u{feff}".as_bytes()) {
            return None;
        }
        let count = separators(bytes).count();
        if count == 0 {
            return None;
        }
        let (mut masked, mut in_comments) = (bytes.to_vec(), 0);
        let (comments, doubt) = syntax.find(bytes);
        for comment in comments {
            for found in separators(&bytes[comment.clone()]) {
                masked[comment.start..][found].fill(MASK);
                in_comments += 1;
            }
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
