//! The file that a URI names. It is never opened: the editor sends the text.

use std::path::PathBuf;

use gen_lsp_types::Uri;

/// The last segment of its path, decoded.
pub fn file_name(uri: &Uri) -> PathBuf {
    let path = uri.0.split(['?', '#']).next().unwrap_or_default();
    let mut rest = path.rsplit('/').next().unwrap_or_default().as_bytes();
    let mut decoded = Vec::new();
    while let Some(&first) = rest.first() {
        let (byte, length) = escaped_byte(rest).map_or((first, 1), |byte| (byte, 3));
        decoded.push(byte);
        rest = &rest[length..];
    }
    String::from_utf8_lossy(&decoded).into_owned().into()
}

fn escaped_byte(bytes: &[u8]) -> Option<u8> {
    let [b'%', high, low, ..] = *bytes else {
        return None;
    };
    let digit = |byte| char::from(byte).to_digit(16);
    u8::try_from(digit(high)? * 16 + digit(low)?).ok()
}
