//! Texts that are large, deep or cut short.

use std::fs;

use serde_json::{Value, json};

use super::session::{METACOMP, Session, items, range};
use crate::client::{Client, position};

/// Asks everything at a place. A refusal with a reason is an answer; a panic is not.
fn ask_everything(client: &mut Client, uri: &str, cursor: &Value) {
    let params = json!({
        "position": cursor,
        "range": { "start": cursor, "end": cursor },
        "context": { "includeDeclaration": true, "diagnostics": [] },
        "options": { "tabSize": 2, "insertSpaces": true },
        "newName": "fresh",
    });
    for method in [
        "hover",
        "definition",
        "references",
        "documentSymbol",
        "semanticTokens/full",
        "rename",
        "formatting",
        "codeAction",
    ] {
        if let Err(error) = client.ask(method, uri, params.clone()) {
            assert_eq!(error["code"], -32803, "{method}: {error}");
        }
    }
    let diagnostics = json!(client.diagnostics(uri)).to_string();
    assert!(!diagnostics.contains("panicked"), "{diagnostics}");
    client.notices.clear();
}

#[test]
fn every_state_of_a_program_that_is_being_typed_is_served() {
    let mut client = Client::start(METACOMP, &[]);
    for file in [
        "factorial.src",
        "factorial.imp",
        "countdown.little",
        "factorial.dec",
    ] {
        let uri = format!("file:///{file}");
        let program = fs::read_to_string(format!("examples/programs/{file}")).unwrap();
        for (end, _) in program.char_indices().step_by(3) {
            client.open(&uri, &program[..end]);
            ask_everything(&mut client, &uri, &position(&program, end));
        }
    }
}

#[test]
fn deep_nesting_is_served() {
    let mut client = Client::start(METACOMP, &[]);
    let little = "declarations variable x : integer = 0; variable b : boolean = true in\n";
    for depth in [3_000, 100_000] {
        let nested = format!("x := {}x{}", "(1 + ".repeat(depth), ")".repeat(depth));
        for (extension, text) in [
            ("src", format!("new x in\n{nested}")),
            ("imp", format!("\n{nested}")),
            ("dec", format!("state x : int = 0;\n{nested}")),
            ("little", format!("{little}if b then {nested} else x := 1")),
        ] {
            let uri = format!("file:///a.{extension}");
            client.open(&uri, &text);
            let cursor = position(&text, text.find("x :=").unwrap());
            ask_everything(&mut client, &uri, &cursor);
        }
    }
}

#[test]
fn a_line_of_four_megabytes_is_served() {
    let statement = format!("(* {} *) x := x + 1; ", "é😀".repeat(30));
    let count = (4 << 20) / statement.len();
    let text = format!("new |x in {}\ny", statement.repeat(count));
    let mut session = Session::new("src", &text);
    assert_eq!(session.diagnostics()[0]["range"], range((1, 0), (1, 1)));
    let edit = session.ask_with("rename", json!({ "newName": "z" }));
    let edits = &edit.unwrap()["changes"][&session.uri];
    assert_eq!(items(edits).count(), 1 + 2 * count);
    let last = position(&session.text, session.text.rfind('x').unwrap());
    assert_eq!(edits[2 * count]["range"]["start"], last);
}

#[test]
fn a_flood_of_errors_is_cut_short_and_counted() {
    let body = "x := true;\n".repeat(1500);
    let text = format!("declarations variable x : integer = 0 in begin {body} end");
    let found = Session::new("little", &text).diagnostics();
    assert_eq!(found.len(), 1001);
    assert_eq!(found[1000]["message"], "500 more are not shown");
}
