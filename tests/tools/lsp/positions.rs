//! Columns, line ends and changes, and the answers that depend on them most: formatting and colours.

use serde_json::{Value, json};

use super::session::{METACOMP, Session, items, range};
use crate::client::{Client, edited};

#[test]
fn columns_count_in_the_encoding_that_was_agreed() {
    for (offered, agreed, start, width) in [
        (json!(null), "utf-16", 12, 2),
        (json!(["latin-1"]), "utf-16", 12, 2),
        (json!(["utf-8", "utf-16"]), "utf-8", 15, 4),
        (json!(["other", "utf-32", "utf-8"]), "utf-32", 11, 1),
    ] {
        let mut client = Client::spawn(METACOMP, &[]);
        let capabilities =
            client.initialize(json!({ "general": { "positionEncodings": offered } }));
        assert_eq!(capabilities["positionEncoding"], agreed);
        let mut session = Session::with(client, "src", "// 😀\n(*é😀*) 1 + 𝑥");
        let name = range((1, start), (1, start + width));
        assert_eq!(session.diagnostics()[0]["range"], name);
        session.change(json!([{ "range": name, "text": "true" }]));
        let truth = range((1, start), (1, start + 4));
        assert_eq!(session.diagnostics()[0]["range"], truth);
    }
}

#[test]
fn only_the_protocols_line_ends_end_lines() {
    for (text, line, column) in [
        ("new x in\r\n\r\n |x", 2, 1),
        ("new x in\r\r |x", 2, 1),
        ("new x in\r\r\n\n|x", 3, 0),
        ("\u{feff}new x in |x", 0, 10),
        ("new x in // a\u{2028}|x", 0, 14),
        ("\u{feff}new x\u{85}in\r\n\u{2029}\u{85}|x", 1, 2),
    ] {
        let hover = Session::new("src", text).ask("hover");
        assert_eq!(hover["contents"]["value"], "x : intvar", "{text:?}");
        assert_eq!(hover["range"], range((line, column), (line, column + 1)));
    }
}

#[test]
fn changes_apply_in_order_and_stray_positions_are_moved_into_the_text() {
    let mut session = Session::new("src", "print 1;\r\nprint 2 // 😀");
    session.change(json!([
        { "range": range((0, 99), (0, u32::MAX)), "text": " skip;" },
        { "range": range((1, 12), (1, 12)), "text": "a" },
        { "range": range((99, 5), (u32::MAX, 0)), "text": "\r" },
        { "range": range((2, 0), (2, 0)), "text": "\n+3" },
        { "range": range((1, 7), (1, 6)), "text": "4" },
    ]));
    let expected = "print 1; skip;\r\nprint 4 // a😀\r\n+3";
    assert_eq!(session.format(), Session::new("src", expected).format());
    assert!(edited(expected, &session.format()).contains("print 4 // a😀"));
    let far = json!({ "position": { "line": 99, "character": 99 } });
    let hover = session.client.ask("hover", &session.uri, far);
    assert_eq!(hover, Ok(Value::Null));
}

#[test]
fn changes_may_run_backwards_through_the_text() {
    let mut session = Session::new("src", "a+b+c");
    session.change(json!([
        { "range": range((0, 4), (0, 5)), "text": "33" },
        { "range": range((0, 2), (0, 3)), "text": "\n22" },
        { "range": range((0, 0), (0, 1)), "text": "11" },
        { "range": range((1, 2), (1, 3)), "text": "*" },
        { "range": range((0, 2), (0, 99)), "text": "-" },
    ]));
    session.change(json!([]));
    assert_eq!(edited("11-\n22*33", &session.format()), "11 - 22 * 33\n");
}

#[test]
fn formatting_keeps_the_line_ends_and_the_mark() {
    for mark in ["", "\u{feff}"] {
        for line_end in ["\n", "\r\n", "\r"] {
            let own = |text: &str| format!("{mark}{}", text.replace('\n', line_end));
            let mut session = Session::new("imp", &own("// 😀\nX:=1;// é\u{2028}Y:=2;\nZ := 3"));
            let formatted = edited(&session.text.clone(), &session.format());
            assert_eq!(formatted, own("// 😀\nX := 1; // é\nY := 2;\nZ := 3\n"));
            assert_eq!(Session::new("imp", &formatted).format(), json!([]));
        }
    }
}

#[test]
fn formatting_edits_only_the_lines_that_change_and_leaves_a_broken_text() {
    let edits = Session::new("imp", "X := 1;\nY:=2;\nZ := 3\n").format();
    let only = json!({ "range": range((1, 0), (2, 0)), "newText": "Y := 2;\n" });
    assert_eq!(edits, json!([only]));
    assert_eq!(Session::new("imp", "X:=").format(), Value::Null);
}

#[test]
fn formatting_has_the_width_that_was_asked_for() {
    let text = "print 1111 + 2222 + 3333\n";
    assert_eq!(Session::new("src", text).format(), json!([]));
    let narrow = Client::start(METACOMP, &["--width", "20"]);
    let formatted = edited(text, &Session::with(narrow, "src", text).format());
    assert_eq!(formatted.lines().count(), 2);
}

/// Each token as its text, its type, and `!` if it is a declaration.
fn colours(extension: &str, marked: &str, request: &str) -> Vec<String> {
    let mut client = Client::spawn(METACOMP, &[]);
    let capabilities = client.initialize(json!({}));
    let types = &capabilities["semanticTokensProvider"]["legend"]["tokenTypes"];
    let mut session = Session::with(client, extension, marked);
    let tokens = session.ask(&format!("semanticTokens/{request}"));
    let numbers: Vec<_> = items(&tokens["data"])
        .map(|number| number.as_u64().unwrap() as usize)
        .collect();
    let lines: Vec<Vec<u16>> = (session.text.lines())
        .map(|line| line.encode_utf16().collect())
        .collect();
    let (mut line, mut column, mut shown) = (0, 0, Vec::new());
    for &[down, right, length, kind, modifiers] in numbers.as_chunks().0 {
        line += down;
        column = if down == 0 { column + right } else { right };
        let text = String::from_utf16(&lines[line][column..column + length]).unwrap();
        let kind = types[kind].as_str().unwrap();
        shown.push(format!("{text} {kind}{}", "!".repeat(modifiers)));
    }
    shown
}

#[test]
fn tokens_have_their_roles_and_comments_are_split_by_line() {
    let text = "(* 😀\r\n\r\n b *) letrec f(𝑛) = 𝑛 in\r\nnew x in f(12)";
    assert_eq!(
        colours("src", text, "full"),
        [
            "(* 😀 comment",
            " b *) comment",
            "letrec keyword",
            "f function!",
            "( operator",
            "𝑛 parameter!",
            ") operator",
            "= operator",
            "𝑛 parameter",
            "in keyword",
            "new keyword",
            "x variable!",
            "in keyword",
            "f function",
            "( operator",
            "12 number",
            ") operator",
        ]
    );
    assert_eq!(
        colours("imp", "X := 1;\n|print \"a\"|; Y := ", "range"),
        ["print keyword", "\"a\" string"]
    );
}
