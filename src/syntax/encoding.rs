//! How a file's bytes stand for text, in both directions.

use std::borrow::Cow;
use std::ops::Range;

use super::Diagnostic;
use super::comments::Comments;
use super::separators::Separators;

#[derive(Clone, Copy)]
pub(super) enum Encoding {
    Utf8,
    Utf16 { big_endian: bool },
}

impl Encoding {
    pub(super) fn of(bytes: &[u8]) -> Result<Self, Diagnostic> {
        Ok(match bytes {
            [0xFF, 0xFE, 0, 0, ..] | [0, 0, 0xFE, 0xFF, ..] => {
                return Err(
                    Diagnostic::unplaced("the file is UTF-32").with_help("save it as UTF-8")
                );
            }
            [0xFF, 0xFE, ..] => Self::Utf16 { big_endian: false },
            [0xFE, 0xFF, ..] => Self::Utf16 { big_endian: true },
            _ if !bytes.contains(&0) => Self::Utf8,
            _ if has_zero_high_bytes(bytes, 1) => Self::Utf16 { big_endian: false },
            _ if has_zero_high_bytes(bytes, 0) => Self::Utf16 { big_endian: true },
            _ => Self::Utf8,
        })
    }

    pub(super) fn separators_in_comments(
        self,
        bytes: &[u8],
        syntax: Comments<'_>,
    ) -> Option<Separators> {
        match self {
            Self::Utf8 => Separators::in_comments(bytes, syntax),
            Self::Utf16 { .. } => None,
        }
    }

    /// The text, with U+FFFD for what cannot be read.
    pub(super) fn decode(self, bytes: &[u8]) -> Cow<'_, str> {
        match self {
            Self::Utf8 => {
                str::from_utf8(bytes).map_or_else(|_| String::from_utf8_lossy(bytes), Cow::from)
            }
            Self::Utf16 { big_endian } => utf16_characters(bytes, big_endian).collect(),
        }
    }

    /// The bytes behind each U+FFFD of the decoded text.
    pub(super) fn replaced(self, bytes: &[u8]) -> Box<dyn Iterator<Item = Range<usize>> + '_> {
        let lengths: Box<dyn Iterator<Item = (char, usize)>> = match self {
            Self::Utf8 => Box::new(bytes.utf8_chunks().flat_map(|chunk| {
                let valid = chunk.valid().chars().map(|each| (each, each.len_utf8()));
                let invalid = (char::REPLACEMENT_CHARACTER, chunk.invalid().len());
                valid.chain(Some(invalid).filter(|(_, length)| *length > 0))
            })),
            Self::Utf16 { big_endian } => Box::new(
                utf16_characters(bytes, big_endian).map(|each| (each, 2 * each.len_utf16())),
            ),
        };
        let mut offset = 0;
        Box::new(lengths.filter_map(move |(character, length)| {
            offset += length;
            (character == char::REPLACEMENT_CHARACTER)
                .then(|| offset - length..offset.min(bytes.len()))
        }))
    }

    /// The inverse of [`decode`](Self::decode), given the bytes behind each U+FFFD.
    pub(super) fn encode<'a>(
        self,
        text: &str,
        mut replaced: impl Iterator<Item = &'a [u8]>,
    ) -> Vec<u8> {
        let mut bytes = Vec::with_capacity(text.len());
        for (index, readable) in text.split(char::REPLACEMENT_CHARACTER).enumerate() {
            if index > 0 {
                bytes.extend(replaced.next().unwrap_or_default());
            }
            match self {
                Self::Utf8 => bytes.extend(readable.as_bytes()),
                Self::Utf16 { big_endian } => {
                    let pair = if big_endian {
                        u16::to_be_bytes
                    } else {
                        u16::to_le_bytes
                    };
                    bytes.extend(readable.encode_utf16().flat_map(pair));
                }
            }
        }
        bytes
    }
}

fn utf16_characters(bytes: &[u8], big_endian: bool) -> impl Iterator<Item = char> {
    let unit = if big_endian {
        u16::from_be_bytes
    } else {
        u16::from_le_bytes
    };
    let units = bytes
        .chunks(2)
        .map(move |pair| pair.try_into().map_or(0xFFFD, unit));
    char::decode_utf16(units).map(|decoded| decoded.unwrap_or(char::REPLACEMENT_CHARACTER))
}

/// Programs have ASCII in them, so UTF-16 without a mark shows as a zero in every other byte: of most of
/// the file's start, or of eight characters in a row.
fn has_zero_high_bytes(bytes: &[u8], high: usize) -> bool {
    let is_ascii = |unit: &[u8]| unit[high] == 0 && unit[1 - high] != 0;
    let start = bytes.chunks_exact(2).take(256);
    2 * start.clone().filter(|unit| is_ascii(unit)).count() > start.len()
        || bytes
            .windows(16)
            .step_by(2)
            .any(|run| run.chunks(2).all(is_ascii))
}
