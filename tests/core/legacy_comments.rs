//! Comments whose bytes look like Unicode's line ends.

use std::fs;

use metacomp::syntax::{Layout, Source};

use crate::notation::ONE_OF_EACH;
use crate::own_syntax::{braces, shown};
use crate::support::metacomp;

const LOOKALIKES: [&[u8]; 3] = [b"\xC2\x85", b"\xE2\x80\xA8", b"\xE2\x80\xA9"];

fn formatted(lang: &str, bytes: &[u8]) -> Vec<u8> {
    let file = tempfile::NamedTempFile::new().unwrap();
    fs::write(&file, bytes).unwrap();
    let ran = metacomp(
        &format!("fmt --write --lang {lang} {}", file.path().display()),
        "",
    );
    assert_eq!(ran.status, 0, "{}", ran.stderr);
    fs::read(file).unwrap()
}

#[test]
fn no_byte_of_a_legacy_comment_ends_it_or_is_lost() {
    // Windows-1251, Shift-JIS with a backslash as a second byte, and GBK.
    let words: [&[u8]; 3] = [
        b"\xCF\xF0\xE8\xE2\xE5\xF2",
        b"\x95\x5C\x8E\xA6",
        b"\xD6\xD0\xCE\xC4",
    ];
    for (lang, text, output) in ONE_OF_EACH {
        for (word, lookalike) in words.into_iter().zip(LOOKALIKES) {
            let inside = [word, b" ", lookalike, b" oops \xC2\xA0"].concat();
            let comments = [b"//", &*inside, b"\n(*", &inside, b"*)\n"].concat();
            let file = [&comments, text.as_bytes()].concat();
            let ran = metacomp(&format!("run - --lang {lang}"), file.clone());
            assert_eq!((&*ran.stdout, &*ran.stderr), (output, ""));
            assert!(formatted(lang, &file).starts_with(&comments));
            let wrong = metacomp(
                &format!("check - --lang {lang}"),
                [&*comments, b"?"].concat(),
            );
            assert!(wrong.stderr.contains("<stdin>:3:1\n"), "{}", wrong.stderr);
        }
    }
}

#[test]
fn a_legacy_comment_that_is_utf8_by_chance_goes_on_with_a_warning() {
    let file = b"// \xC2\x85 X := 7;\nY := X\n";
    let ran = metacomp("run - --lang imp", file);
    assert_eq!((ran.status, &*ran.stdout), (0, "X = 0\nY = 0\n"));
    assert!(
        ran.stderr.starts_with("warning") && ran.stderr.contains("<stdin>:1:4\n"),
        "{}",
        ran.stderr
    );
    assert_eq!(formatted("imp", file), file);
}

#[test]
fn of_two_readings_the_one_that_is_a_program_is_taken() {
    for lookalike in LOOKALIKES {
        for (rest, output) in [
            ("then some words\nX := 1", "X = 1\n"),
            ("while X = 0 do\nX := 2 end", "X = 2\n"),
        ] {
            let file = [b"// note", lookalike, rest.as_bytes()].concat();
            let ran = metacomp("run - --lang imp", file.clone());
            assert_eq!(ran.stdout, output);
            assert!(ran.stderr.starts_with("warning"), "{}", ran.stderr);
            assert_eq!(
                metacomp("run - --lang imp", formatted("imp", &file)).stdout,
                output
            );
        }
    }
}

#[test]
fn a_file_that_shows_them_to_be_line_ends_gets_no_warning() {
    for text in [
        "// note\u{85}X := 7;\u{85}Y := X",
        "X := 1;\u{85}// note\u{85}X := 7;\nY := X",
        "\u{feff}// note\u{85}X := 7;\nY := X",
    ] {
        let ran = metacomp("run - --lang imp", text);
        assert_eq!(
            (&*ran.stdout, &*ran.stderr),
            ("X = 7\nY = 7\n", ""),
            "{text}"
        );
    }
    let mixed = metacomp("run - --lang imp", "// note\u{2028}X := 7;\nY := X");
    assert_eq!(mixed.stdout, "X = 7\nY = 7\n");
    assert!(mixed.stderr.starts_with("warning"));
}

#[test]
fn a_grammar_decodes_by_its_own_comments() {
    let files: [(&[u8], usize); 5] = [
        (b"# \xCF\xF0\xE8 \xC2\x85 666;\n1;\n", 0),
        (b"/* \xC2\x85 \xE9 */\n1;\n", 0),
        (b"/* \xE2\x80\xA8 666; */\r\n1;\r\n", 0),
        (b"#[ \xC2\x85 666; ]#\n1;\n", 0),
        (b"# \xC2\x85 666;\n1;\n", 1),
    ];
    for (file, warnings) in files {
        let source = braces().decode("", file).unwrap();
        assert_eq!(shown(&braces().parse(source.text()).unwrap()), "1");
        assert_eq!(source.warnings().len(), warnings, "{}", source.text());
        let text = braces().format(source.text(), Layout::default()).unwrap();
        assert_eq!(Source::encode_like(file, &text).unwrap(), file);
    }
    // Here `//` divides, so what follows it is code.
    let source = braces().decode("", "4 // 2;\u{85}1;\n".as_bytes()).unwrap();
    assert_eq!(
        (source.text(), source.warnings()),
        ("4 // 2;\n1;\n", &[][..])
    );
}
