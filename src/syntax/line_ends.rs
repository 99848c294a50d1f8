//! Line ends among bytes that are not yet decoded.

use std::ops::Range;

use super::lexicon::LINE_ENDS;

pub(super) fn is_line_end(byte: &u8) -> bool {
    matches!(byte, b'\n' | b'\r')
}

/// The bytes of each U+0085, U+2028 and U+2029.
pub(super) fn separators(bytes: &[u8]) -> impl Iterator<Item = Range<usize>> {
    let starts = (0..bytes.len()).filter(|&start| matches!(bytes[start], 0xC2 | 0xE2));
    starts.filter_map(|start| {
        let found = LINE_ENDS
            .iter()
            .find(|end| bytes[start..].starts_with(end.encode_utf8(&mut [0; 4]).as_bytes()))?;
        Some(start..start + found.len_utf8())
    })
}
