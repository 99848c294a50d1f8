//! OCaml's numbers, strings and operators, and what its comments can hold.

use metacomp::grammar::Parsed;
use metacomp::syntax::{Diagnostic, Span};

use crate::syntax::Node;

/// The end of the run of bytes from `start` that all `belong`.
fn run(text: &[u8], start: usize, belongs: impl Fn(u8) -> bool) -> usize {
    let rest = text.iter().skip(start);
    start + rest.take_while(|&&byte| belongs(byte)).count()
}

fn is_in_name(byte: u8) -> bool {
    byte.is_ascii_alphanumeric() || matches!(byte, b'_' | b'\'')
}

/// Symbols in a row are one operator, so `+-` is not `+` and `-`.
pub fn operator_length(text: &str) -> Option<usize> {
    let text = text.as_bytes();
    let starts_operator = b"!$%&*+-/<=>?@^|~".contains(text.first()?);
    starts_operator.then(|| run(text, 1, |byte| b"!$%&*+-./:<=>?@^|~".contains(&byte)))
}

pub fn unknown_operator(text: &str, at: Span) -> Parsed<Node> {
    let error = Diagnostic::new(format!("there is no operator `{text}`"), at);
    Err(match text {
        "==" => error.with_help("write `=`"),
        "!=" => error.with_help("write `<>`"),
        "%" => error.with_help("write `mod`"),
        _ if text.len() > 1 && text.ends_with(['-', '!']) => {
            error.with_help("put a space between two operators")
        }
        _ => error,
    })
}

/// The radix of a number, and the length of the prefix that gives it.
fn radix(text: &[u8]) -> (u32, usize) {
    match text {
        [b'0', b'x' | b'X', ..] => (16, 2),
        [b'0', b'o' | b'O', ..] => (8, 2),
        [b'0', b'b' | b'B', ..] => (2, 2),
        _ => (10, 0),
    }
}

/// Letters after a number are a part of it, so `1x` is an error and not a call.
pub fn number_length(text: &str) -> Option<usize> {
    let text = text.as_bytes();
    if !text.first()?.is_ascii_digit() {
        return None;
    }
    let (radix, prefix) = radix(text);
    let is_digit = |byte: u8| byte == b'_' || char::from(byte).is_digit(radix);
    let mut end = run(text, prefix, is_digit);
    if text.get(end) == Some(&b'.') {
        end = run(text, end + 1, is_digit);
    }
    let exponent = if radix == 16 { b'p' } else { b'e' };
    if let [letter, b'+' | b'-', b'0'..=b'9', ..] = text[end..]
        && letter.eq_ignore_ascii_case(&exponent)
    {
        end += 2;
    }
    Some(run(text, end, is_in_name))
}

pub fn number(text: &str, at: Span) -> Parsed<Node> {
    let (radix, prefix) = radix(text.as_bytes());
    let malformed = || Diagnostic::new("this is not a number", at);
    if !text[prefix..].starts_with(|first: char| first.is_digit(radix)) {
        return Err(malformed());
    }
    let digits = text[prefix..].replace('_', "").to_ascii_lowercase();
    if digits.chars().all(|digit| digit.is_digit(radix)) {
        return match u64::from_str_radix(&digits, radix) {
            Ok(number) if radix == 10 => Ok(Node::Int(number.into())),
            // In another radix it gives the bits, the sign too.
            Ok(bits) => Ok(Node::Int(bits.cast_signed().into())),
            Err(_) => Err(too_large(at)),
        };
    }
    let float = match radix {
        10 if !text.contains("e_") && !text.contains("E_") => digits.parse().ok(),
        16 => hexadecimal_float(&digits),
        _ => None,
    };
    float.map(Node::Float).ok_or_else(malformed)
}

pub fn too_large(at: Span) -> Diagnostic {
    Diagnostic::new("this integer does not fit in 64 bits", at)
}

/// `1.8p3`
fn hexadecimal_float(digits: &str) -> Option<f64> {
    let (mantissa, exponent) = digits.split_once('p').unwrap_or((digits, "0"));
    let (whole, fraction) = mantissa.split_once('.').unwrap_or((mantissa, ""));
    let mantissa = u128::from_str_radix(&[whole, fraction].concat(), 16).ok()?;
    let exponent = exponent.parse::<i64>().ok()?.clamp(-9999, 9999) - 4 * fraction.len() as i64;
    // In two steps, since the whole power of two may not be a float.
    let exponent = exponent.clamp(-2000, 2000) as i32;
    Some(mantissa as f64 * 2_f64.powi(exponent / 2) * 2_f64.powi(exponent - exponent / 2))
}

/// The length of the opening of `{id|text|id}`.
fn raw_opening(text: &[u8]) -> Option<usize> {
    text.strip_prefix(b"{")?;
    let bar = run(text, 1, |byte| byte.is_ascii_lowercase() || byte == b'_');
    (text.get(bar) == Some(&b'|')).then_some(bar + 1)
}

/// The length of the string that `text` starts with, if it is closed.
fn closed_length(text: &[u8]) -> Option<usize> {
    if let Some(opening) = raw_opening(text) {
        let closing = [b"|", &text[1..opening - 1], b"}"].concat();
        let mut windows = text[opening..].windows(closing.len());
        return Some(2 * opening + windows.position(|window| window == closing)?);
    }
    let mut offset = 1;
    loop {
        match text.get(offset)? {
            b'"' => return Some(offset + 1),
            b'\\' => offset += 2,
            _ => offset += 1,
        }
    }
}

/// A string that is never closed takes the rest of the text.
pub fn string_length(text: &[u8]) -> Option<usize> {
    let opens = text.starts_with(b"\"") || raw_opening(text).is_some();
    opens.then(|| closed_length(text).unwrap_or(text.len()))
}

pub fn string(text: &str, at: Span) -> Parsed<Node> {
    let (text, start) = (text.as_bytes(), at.range().start);
    if closed_length(text).is_none() {
        let quote = Span::new(start..start + 1);
        return Err(Diagnostic::new("this string is never closed", quote));
    }
    if let Some(opening) = raw_opening(text) {
        return Ok(Node::Text(text[opening..text.len() - opening].into()));
    }
    let (mut bytes, mut offset) = (Vec::new(), 1);
    while offset < text.len() - 1 {
        if text[offset] != b'\\' {
            bytes.push(text[offset]);
            offset += 1;
            continue;
        }
        let Some(length) = escape(&text[offset + 1..], &mut bytes) else {
            let at = Span::new(start + offset..start + offset + 2);
            return Err(Diagnostic::new("this escape stands for no character", at));
        };
        offset += 1 + length;
    }
    Ok(Node::Text(bytes.into()))
}

/// Appends what the text `after` a backslash stands for, and gives how much of it that took.
fn escape(after: &[u8], bytes: &mut Vec<u8>) -> Option<usize> {
    let code = |digits: &[u8], radix| u32::from_str_radix(str::from_utf8(digits).ok()?, radix).ok();
    let (code, length) = match *after {
        [plain @ (b'\\' | b'"' | b'\'' | b' '), ..] => (plain.into(), 1),
        [b'n', ..] => (10, 1),
        [b't', ..] => (9, 1),
        [b'b', ..] => (8, 1),
        [b'r', ..] => (13, 1),
        [b'0'..=b'9', b'0'..=b'9', b'0'..=b'9', ..] => (code(&after[..3], 10)?, 3),
        [b'o', b'0'..=b'7', b'0'..=b'7', b'0'..=b'7', ..] => (code(&after[1..4], 8)?, 4),
        [b'x', high, low, ..] if high.is_ascii_hexdigit() && low.is_ascii_hexdigit() => {
            (code(&after[1..3], 16)?, 3)
        }
        [b'u', b'{', ..] => {
            let end = run(after, 2, |byte| byte.is_ascii_hexdigit());
            let character = char::from_u32(code(&after[2..end], 16)?)?;
            bytes.extend(character.to_string().bytes());
            return (after[end] == b'}').then_some(end + 1);
        }
        [b'\n', ..] => return Some(run(after, 1, |byte| matches!(byte, b' ' | b'\t'))),
        // OCaml keeps the backslash of an escape that it does not know.
        _ => (b'\\'.into(), 0),
    };
    bytes.push(u8::try_from(code).ok()?);
    Some(length)
}

/// In a comment, a string hides `*)`. The quote of `'"'` starts no string, but that of `x'"` does.
pub fn quoted_in_comment(rest: &[u8]) -> usize {
    match rest {
        [b'\'', b'\'', ..] => 2,
        [b'\'', b'\\', _, b'\'', ..] => 4,
        [b'\'', inside, b'\'', ..] if *inside != b'\\' => 3,
        [b'a'..=b'z' | b'A'..=b'Z' | b'_', ..] => run(rest, 1, is_in_name),
        _ => string_length(rest).unwrap_or(0),
    }
}
