//! How a file's bytes stand for text, in both directions.

use super::Diagnostic;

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

    /// The text, with U+FFFD for what cannot be read, and the bytes behind each U+FFFD in it.
    pub(super) fn decode(self, bytes: &[u8]) -> (String, Vec<&[u8]>) {
        let (mut text, mut replaced) = (String::with_capacity(bytes.len()), Vec::new());
        let Self::Utf16 { big_endian } = self else {
            for chunk in bytes.utf8_chunks() {
                text.push_str(chunk.valid());
                replaced.extend(
                    chunk
                        .valid()
                        .matches(char::REPLACEMENT_CHARACTER)
                        .map(str::as_bytes),
                );
                if !chunk.invalid().is_empty() {
                    text.push(char::REPLACEMENT_CHARACTER);
                    replaced.push(chunk.invalid());
                }
            }
            return (text, replaced);
        };
        let unit = if big_endian {
            u16::from_be_bytes
        } else {
            u16::from_le_bytes
        };
        let mut offset = 0;
        for decoded in char::decode_utf16(
            bytes
                .chunks(2)
                .map(|pair| pair.try_into().map_or(0xFFFD, unit)),
        ) {
            let character = decoded.unwrap_or(char::REPLACEMENT_CHARACTER);
            if character == char::REPLACEMENT_CHARACTER {
                replaced.push(&bytes[offset..bytes.len().min(offset + 2)]);
            }
            text.push(character);
            offset += 2 * character.len_utf16();
        }
        (text, replaced)
    }

    /// The inverse of [`decode`](Self::decode).
    pub(super) fn encode(self, text: &str, replaced: &[&[u8]]) -> Vec<u8> {
        let mut bytes = Vec::with_capacity(text.len());
        for (index, readable) in text.split(char::REPLACEMENT_CHARACTER).enumerate() {
            bytes.extend(
                index
                    .checked_sub(1)
                    .and_then(|last| replaced.get(last))
                    .copied()
                    .unwrap_or_default(),
            );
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
