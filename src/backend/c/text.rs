//! Text in C. C99 promises string literals of only 4095 characters, so a longer text is an array.

const MAX_LITERAL_BYTES: usize = 4095;

/// Keeps the lines of an array within C99's limit too.
const CHARACTERS_PER_LINE: usize = 16;

/// An expression for `text` outside functions, where an array that has no name lasts for good.
pub(super) fn constant(text: impl AsRef<[u8]>) -> String {
    let text = text.as_ref();
    if text.len() > MAX_LITERAL_BYTES {
        return format!("(const char[]){}", array(text));
    }
    let mut literal = "\"".to_owned();
    text.iter()
        .for_each(|&byte| push_escaped(&mut literal, byte));
    literal + "\""
}

/// The `statement` that is made from an expression for `text`, which outlives its function.
pub(super) fn statement_with(
    text: impl AsRef<[u8]>,
    statement: impl FnOnce(&str) -> String,
) -> String {
    let text = text.as_ref();
    if text.len() > MAX_LITERAL_BYTES {
        return format!(
            "{{ static const char text[] = {}; {} }}",
            array(text),
            statement("text")
        );
    }
    statement(&constant(text))
}

fn array(text: &[u8]) -> String {
    let mut array = "{".to_owned();
    for line in text.chunks(CHARACTERS_PER_LINE) {
        array += "\n       ";
        for &byte in line {
            array += if byte == b'\'' { " '\\" } else { " '" };
            push_escaped(&mut array, byte);
            array += "',";
        }
    }
    array + " 0}"
}

fn push_escaped(code: &mut String, byte: u8) {
    match byte {
        b'\n' => code.push_str("\\n"),
        // A question mark could start a trigraph.
        b'"' | b'\\' | b'?' => code.extend(['\\', byte.into()]),
        b' '..=b'~' => code.push(byte.into()),
        _ => code.push_str(&format!("\\{byte:03o}")),
    }
}
