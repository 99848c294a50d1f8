//! Renaming, and its refusals.

use serde_json::json;

use super::session::{METACOMP, Session, range};
use crate::client::{Client, edited};

/// The renamed text, or why there is none.
fn rename_in(mut session: Session, new: &str) -> Result<String, String> {
    match session.ask_with("rename", json!({ "newName": new })) {
        Ok(edit) => Ok(edited(&session.text, &edit["changes"][&session.uri])),
        Err(error) => {
            assert_eq!(error["code"], -32803);
            Err(error["message"].as_str().unwrap().to_owned())
        }
    }
}

fn rename(extension: &str, marked: &str, new: &str) -> Result<String, String> {
    rename_in(Session::new(extension, marked), new)
}

#[test]
fn it_changes_one_name_and_no_other_of_that_spelling() {
    for (extension, marked, new, renamed) in [
        (
            "src",
            "new x in (* x😀 *) x := 1;\r\n(new x in x := 2); print |x",
            "𝑦'",
            "new 𝑦' in (* x😀 *) 𝑦' := 1;\r\n(new x in x := 2); print 𝑦'",
        ),
        (
            "src",
            "new y in letrec f(|long) = f(long) in f(y)",
            "y",
            "new y in letrec f(y) = f(y) in f(y)",
        ),
        (
            "src",
            "letrec f(n) = |g(n) also g(n) = f(n) in g(1)",
            "h",
            "letrec f(n) = h(n) also h(n) = f(n) in h(1)",
        ),
        ("src", "new |x in x", "x", "new x in x"),
        (
            "src",
            "new |x in x := x + true; x := m",
            "longer",
            "new longer in longer := longer + true; longer := m",
        ),
        ("src", "|a + a", "b", "b + b"),
        ("imp", "X := 1; Y := |X", "Z", "Z := 1; Y := Z"),
        (
            "little",
            "declarations variable x : integer = 0 in |x := x",
            "n",
            "declarations variable n : integer = 0 in n := n",
        ),
    ] {
        assert_eq!(rename(extension, marked, new).as_deref(), Ok(renamed));
    }
}

#[test]
fn the_new_name_must_be_one() {
    let text = "new |x in x := 1";
    assert_eq!(
        rename("src", text, "while").unwrap_err(),
        "`while` is a keyword"
    );
    for new in ["", "1", "1a", "a b", "a\n", "a+b", "(a)", "a//", "(*", "😀"] {
        let reason = rename("src", text, new).unwrap_err();
        assert_eq!(reason, format!("`{new}` is not a name"));
    }
}

#[test]
fn it_neither_captures_nor_is_captured() {
    for (extension, marked, changed) in [
        ("src", "new y in new |x in\nx := y", "`y` on line 2"),
        ("src", "new |x in new y in\nx := y", "`x` on line 2"),
        ("src", "new |x in x := y", "`y` on line 1"),
        ("imp", "|x := 1;\ny := 2", "`y` on line 2"),
    ] {
        assert_eq!(
            rename(extension, marked, "y").unwrap_err(),
            format!("renaming `x` to `y` would change what {changed} refers to")
        );
    }
}

#[test]
fn it_causes_no_error() {
    let little = "declarations variable |x : integer = 0; variable y : integer = 0 in begin end";
    let given = Client::start(METACOMP, &["--set", "x=1"]);
    for session in [
        Session::new("little", little),
        Session::new("src", "letopen f(|x, y) = 1 in f(1, 2)"),
        Session::with(given, "src", "print |x"),
    ] {
        let reason = rename_in(session, "y").unwrap_err();
        let expected = "renaming `x` to `y` would cause an error: ";
        assert!(reason.starts_with(expected), "{reason}");
    }
}

/// How much of a broken text is read is the parser's choice, so either answer is right. Half is not.
#[test]
fn in_a_broken_text_it_renames_every_place_or_none() {
    for (extension, marked) in [
        ("imp", "|x := 1; ) x x; x := 2"),
        ("src", "new |x in x := 1; ) x x; x := 2"),
        ("src", "new |x in x := 1; x(x, x) + x"),
    ] {
        match rename(extension, marked, "y") {
            Ok(renamed) => assert_eq!(renamed, marked.replace('|', "").replace('x', "y")),
            Err(reason) => assert!(reason.ends_with("errors first"), "{reason}"),
        }
    }
}

#[test]
fn preparing_gives_the_name_or_the_reason() {
    let name = Session::new("src", "new abc in a|bc").ask("prepareRename");
    assert_eq!(name, range((0, 11), (0, 14)));
    let refused = Session::new("src", "1 |+ 2").ask_with("prepareRename", json!({}));
    assert_eq!(
        refused.unwrap_err()["message"],
        "there is no name here to rename"
    );
}
