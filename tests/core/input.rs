//! Files as editors and other systems save them.

use std::fs;

use crate::cases::{arguments, programs};
use crate::support::metacomp;

fn utf16(text: &str, unit: fn(u16) -> [u8; 2]) -> Vec<u8> {
    text.encode_utf16().flat_map(unit).collect()
}

fn saved_forms(text: &str) -> Vec<(&'static str, Vec<u8>)> {
    let marked = format!("\u{feff}{text}");
    // Inside a string, a space is data.
    let spaced = |space| {
        text.split('"')
            .enumerate()
            .map(|(index, part)| part.replace(' ', if index % 2 == 0 { space } else { " " }))
            .collect::<Vec<_>>()
            .join("\"")
    };
    vec![
        ("byte-order mark", marked.clone().into()),
        ("UTF-16 LE", utf16(&marked, u16::to_le_bytes)),
        ("UTF-16 BE", utf16(&marked, u16::to_be_bytes)),
        ("UTF-16 LE, unmarked", utf16(text, u16::to_le_bytes)),
        ("UTF-16 BE, unmarked", utf16(text, u16::to_be_bytes)),
        ("CRLF", text.replace('\n', "\r\n").into()),
        ("CR", text.replace('\n', "\r").into()),
        ("line separators", text.replace('\n', "\u{2028}").into()),
        ("NEL", text.replace('\n', "\u{85}").into()),
        (
            "UTF-16, unmarked, in Japanese",
            utf16(
                &format!("//{}\n{text}", "注釈".repeat(200)),
                u16::to_le_bytes,
            ),
        ),
        ("tabs", spaced("\t").into()),
        ("no-break spaces", spaced("\u{a0}").into()),
        ("no final newline", text.trim_end().into()),
        (
            "Latin-1 in comments",
            [b"(* caf\xe9*) // na\xefve\xe0\n", text.as_bytes()].concat(),
        ),
    ]
}

#[test]
fn every_saved_form_gives_the_same_result() {
    for path in programs() {
        let text = fs::read_to_string(&path).unwrap();
        let command = format!(
            "run - --mode staged --lang {} {}",
            path.extension().unwrap().display(),
            arguments(&text)
        );
        let clean = metacomp(&command, text.clone());
        for (form, bytes) in saved_forms(&text) {
            let ran = metacomp(&command, bytes);
            assert_eq!(
                (ran.status, &ran.stdout),
                (clean.status, &clean.stdout),
                "{form}: {}\n{}",
                path.display(),
                ran.stderr
            );
        }
    }
}

#[test]
fn names_need_not_be_ascii() {
    assert_eq!(
        metacomp("run - --set größe=2", "new 合計 in 合計 := größe × 3; 合計").stdout,
        "6\ngröße = 2\n"
    );
}

#[test]
fn what_cannot_be_read_names_the_cause() {
    for (bytes, cause) in [
        (&b"new caf\xe9 in 1"[..], "not UTF-8"),
        (b"\xff\xfe\0\x001\0\0\0", "UTF-32"),
        (b"\x7fELF\0\0", "unexpected character"),
        (b"1 + 2\0\0\0\0", "NUL"),
        ("3 \u{2013} 1".as_bytes(), "write `-` for minus"),
    ] {
        let ran = metacomp("run -", bytes);
        assert!(
            ran.status == 1 && ran.stderr.contains(cause),
            "{}",
            ran.stderr
        );
    }
}
