//! A language in a crate of its own has every tool.
#![cfg(unix)]

#[allow(dead_code, reason = "the library's own tests use the rest")]
#[path = "../../../tests/tools/client.rs"]
mod client;

use std::path::Path;
use std::process::Command;

use serde_json::json;

use self::client::{Client, covered, edited, position};

const BINARY: &str = env!("CARGO_BIN_EXE_hours");
const WEEK: &str = include_str!("../week.hours");
const WEEK_OUTPUT: &str = "36\ntrue\n";

/// What a shell shows for `script`, in a folder that has `week.hours`.
fn shown(script: &str) -> String {
    let folder = tempfile::tempdir().unwrap();
    std::fs::write(folder.path().join("week.hours"), WEEK).unwrap();
    let binaries = Path::new(BINARY).parent().unwrap().display();
    let script = format!("exec 2>&1; PATH='{binaries}':$PATH; {script}");
    let output = Command::new("sh")
        .args(["-c", &script])
        .current_dir(&folder)
        .output();
    String::from_utf8(output.unwrap().stdout).unwrap()
}

/// Runs the commands of the tutorial's first block of this kind, and gives how many there are.
fn follow_the_tutorial(block: &str) -> usize {
    let tutorial = include_str!("../../../docs/tutorial.md").replace("\r\n", "\n");
    assert!(tutorial.contains(&WEEK.replace("\r\n", "\n")));
    let (_, session) = tutorial.split_once(&format!("```console {block}")).unwrap();
    let (session, _) = session.split_once("\n```").unwrap();
    let exchanges: Vec<_> = session.split("\n$ ").skip(1).collect();
    for exchange in &exchanges {
        let (command, expected) = exchange.split_once('\n').unwrap_or((exchange, ""));
        assert_eq!(shown(command).trim_end(), expected, "{command}");
    }
    exchanges.len()
}

#[test]
fn the_tutorial_shows_what_happens() {
    assert!(follow_the_tutorial("hours") >= 5);
}

#[test]
#[ignore = "needs z3"]
fn its_programs_are_proved_and_refuted_as_the_tutorial_shows() {
    assert!(follow_the_tutorial("proofs") >= 2);
}

#[test]
fn it_is_as_short_as_the_tutorial_says() {
    assert!(include_str!("../src/main.rs").lines().count() < 200);
}

#[test]
fn it_runs_in_every_mode() {
    for mode in ["interpret", "staged", "vm", "native"] {
        assert_eq!(
            shown(&format!("hours run week.hours --mode {mode}")),
            WEEK_OUTPUT
        );
    }
}

#[test]
#[ignore = "needs cc"]
fn it_compiles_to_an_executable() {
    assert_eq!(
        shown("hours compile week.hours --emit exe -o week && ./week"),
        WEEK_OUTPUT
    );
}

#[test]
fn the_other_commands_know_it_and_no_other_language() {
    for (script, expected) in [
        ("hours compile week.hours", "#420+#30"),
        ("hours compile week.hours --emit c", "int main("),
        ("hours trace week.hours", "#420+#30"),
        ("hours explain week.hours", r#""language":"hours""#),
        (
            "hours verify --random 50 --seed 1 --json",
            r#""status":"ok""#,
        ),
        ("hours completions bash", "complete -F _hours"),
        ("hours run - --lang src", "[possible values: hours]"),
        ("hours opt week.hours; echo $?", "hours has no optimiser\n2"),
        ("hours fmt --check week.hours; echo status $?", "status 0"),
    ] {
        let shown = shown(script);
        assert!(shown.contains(expected), "{script} shows {shown}");
    }
}

#[test]
fn errors_give_no_advice_from_another_language() {
    let shown = shown("echo 'print day; 1h + 1' | hours check -");
    assert!(shown.contains("`day` is not declared") && shown.contains("`+` cannot join"));
    assert!(!shown.contains("`new"), "{shown}");
}

#[test]
fn an_editor_gets_its_names_and_types() {
    let (mut editor, uri) = (Client::start(BINARY, &[]), "file:///week.hours");
    editor.open(uri, WEEK);
    assert!(editor.diagnostics(uri).is_empty());
    let used = position(WEEK, WEEK.rfind("day").unwrap());
    let hover = editor
        .ask("hover", uri, json!({ "position": used }))
        .unwrap();
    assert!(hover.to_string().contains("day : time"), "{hover}");
    let found = editor
        .ask("definition", uri, json!({ "position": used }))
        .unwrap();
    assert_eq!(
        found["range"]["start"],
        position(WEEK, WEEK.find("day").unwrap())
    );
    assert_eq!(covered(WEEK, &found["range"]), "day");
    let renaming = json!({ "position": used, "newName": "shift" });
    let renamed = editor.ask("rename", uri, renaming).unwrap();
    assert_eq!(
        edited(WEEK, &renamed["changes"][uri]),
        WEEK.replace("day", "shift")
    );
}
