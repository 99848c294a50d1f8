//! Diagnostics, and how a document gets its language.

use serde_json::{Value, json};

use super::session::{METACOMP, Session, range};
use crate::client::{Client, covered, notification};

const NONE: [Value; 0] = [];

#[test]
fn they_come_unasked_follow_changes_and_go_with_the_document() {
    let mut session = Session::new("src", "new x in\nx := y");
    let published = session.client.receive()["params"].take();
    assert_eq!(published["version"], 1);
    assert_eq!(
        published["diagnostics"],
        json!([{
            "range": range((1, 5), (1, 6)),
            "severity": 1,
            "source": "src",
            "message": "`y` is not declared\nhelp: declare it with `new y in`, or give it a value with `--set y=0`",
        }])
    );
    session.change(json!([{ "range": range((1, 5), (1, 6)), "text": "x" }]));
    assert_eq!(session.diagnostics(), NONE);
    session.change(json!([{ "text": "1 + true; 2 + false" }]));
    assert!(session.diagnostics().len() >= 2);
    let closed = json!({ "textDocument": { "uri": session.uri } });
    session.client.notify("textDocument/didClose", closed);
    assert_eq!(session.diagnostics(), NONE);
}

#[test]
fn every_language_has_them() {
    for (extension, valid, broken) in [
        ("src", "print 1", "print )"),
        ("imp", "X := 1", "X := )"),
        ("dec", "1 + 1", "1 + )"),
        (
            "little",
            "declarations variable x : integer = 0 in x := 1",
            "declarations variable x : integer = 0 in x := )",
        ),
    ] {
        assert_eq!(Session::new(extension, valid).diagnostics(), NONE);
        let found = Session::new(extension, broken).diagnostics();
        assert_eq!(covered(broken, &found[0]["range"]), ")");
        assert_eq!(found[0]["source"], extension);
    }
}

#[test]
fn what_is_still_open_is_related_information() {
    let mut session = Session::new("src", "while true do\n  skip");
    assert_eq!(
        session.diagnostics()[0]["relatedInformation"],
        json!([{
            "location": { "uri": session.uri, "range": range((0, 0), (0, 5)) },
            "message": "this `while` is still open",
        }])
    );
}

#[test]
fn a_slip_is_a_warning() {
    let found = Session::new("dec", "state x : int = 0; !x = 1; 2").diagnostics();
    assert_eq!(found.len(), 1);
    assert_eq!(found[0]["severity"], 2);
}

#[test]
fn an_input_goes_only_to_documents_that_name_it() {
    let start = || Client::start(METACOMP, &["--set", "n=5", "--set", "other=1"]);
    let little = "declarations variable x : integer = 0 in x := 1";
    for (extension, text) in [("src", "print 1"), ("src", "n := 2"), ("little", little)] {
        assert_eq!(Session::with(start(), extension, text).diagnostics(), NONE);
    }
    let mut session = Session::with(start(), "src", "|n + m");
    let found = session.diagnostics();
    assert_eq!(found.len(), 1);
    assert_eq!(covered(&session.text, &found[0]["range"]), "m");
    assert_eq!(session.ask("hover")["contents"]["value"], "n : intvar");
}

#[test]
fn an_error_without_a_place_is_at_the_start() {
    let client = Client::start(METACOMP, &["--set", "n=true"]);
    let found = Session::with(client, "src", "\nprint n").diagnostics();
    assert_eq!(found[0]["range"], range((0, 0), (0, 0)));
    assert_eq!(found[0]["severity"], 1);
}

#[test]
fn the_language_is_the_extensions_then_the_editors_then_the_options() {
    let mut client = Client::start(METACOMP, &["--lang", "dec"]);
    for (uri, language_id, language) in [
        ("file:///a.IMP", "src", "imp"),
        ("file:///my%20d%C3%A9.src/%FF%zz%2Ei%6dp", "src", "imp"),
        ("git:/a.imp?ref=b.src#c.src", "src", "imp"),
        ("untitled:Untitled-1", "Little", "little"),
        ("file:///a.src/b%", "plaintext", "dec"),
    ] {
        client.open_as(uri, language_id, ")");
        assert_eq!(client.diagnostics(uri)[0]["source"], language, "{uri}");
    }
}

#[test]
fn a_document_in_no_known_language_gets_one_message() {
    let mut session = Session::new("txt", "1");
    session.change(json!([{ "text": "2" }]));
    assert_eq!(session.ask("hover"), Value::Null);
    assert_eq!(session.client.notices.len(), 1);
    let message = session.client.notices[0]["params"]["message"].to_string();
    assert!(message.contains("cannot tell the language of a.txt"));
}

#[test]
fn a_burst_of_changes_is_not_analysed_one_by_one() {
    let Session {
        mut client, uri, ..
    } = Session::new("src", "");
    let versions = 2..=500;
    let burst = versions.clone().flat_map(|version| {
        let document = json!({ "uri": uri, "version": version });
        let changes = json!([{ "text": format!("x{version}") }]);
        let params = json!({ "textDocument": document, "contentChanges": changes });
        notification("textDocument/didChange", params)
    });
    client.send_bytes(&burst.collect::<Vec<_>>());
    let published = client.notices_of("textDocument/publishDiagnostics");
    assert!(published.len() < versions.count() / 2);
    let last = published.last().unwrap();
    assert_eq!(last["version"], 500);
    assert!(last["diagnostics"].to_string().contains("`x500`"));
}
