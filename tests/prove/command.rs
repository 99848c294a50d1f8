//! The command `prove`, and a solver that is missing or broken.

use serde_json::{Value, json};

use crate::support::{example, metacomp};

const WEAK: &str =
    "{{ X = m }} Y := 0;\nwhile X <> 0 do X := X - 1; Y := Y + 1 {{ True }} end\n{{ Y = m }}";

fn json_of(arguments: &str, text: &str) -> Value {
    serde_json::from_str(&metacomp(&format!("prove --json {arguments}"), text).output).unwrap()
}

#[test]
#[ignore = "needs z3"]
fn json_lists_the_obligations() {
    let found = json_of("--lang imp", WEAK);
    let listed = found["obligations"].as_array().unwrap().iter();
    let listed: Value = listed
        .map(|each| json!([each["kind"], each["status"], each["line"], each["column"]]))
        .collect();
    let expected = json!([
        ["invariant-on-entry", "proved", 2, 40],
        ["invariant-preserved", "proved", 2, 40],
        ["assertion", "fails", 3, 1]
    ]);
    assert_eq!((&found["status"], listed), (&json!("undecided"), expected));
    let values = &found["obligations"][2]["values"];
    assert!(
        values["X"] == 0 && values["Y"].is_i64() && values["Y"] != values["m"],
        "{values}"
    );
    let inferred = json_of("--lang imp", &example("move.imp"));
    assert_eq!(
        inferred["invariants"],
        json!([{ "condition": "X + Y = m", "line": 4, "column": 1 }])
    );
    let refuted = json_of("--set x=0", "{{ x = m + 7 }} x := x {{ m <> 5 }}");
    assert_eq!(
        (&refuted["counterexample"], &refuted["logical"]),
        (&json!({ "x": 12 }), &json!({ "m": 5 }))
    );
}

#[test]
#[ignore = "needs z3"]
fn each_verdict_has_its_status_and_its_message() {
    for (arguments, text, status, output, message) in [
        ("--lang imp", WEAK, 5, "undecided\n", "<stdin>:3:1"),
        (
            "--lang imp",
            "{{ X > X }} skip {{ False }}",
            0,
            "proved\n",
            "warning: no state meets the precondition",
        ),
        (
            "--lang imp",
            "X := X + 1",
            0,
            "proved\n",
            "warning: <stdin>: the program promises nothing",
        ),
        (
            "--lang imp --no-faults",
            "X := X + 1",
            4,
            "refuted\nX = 9223372036854775807\n",
            "overflow",
        ),
        (
            "--set x=3",
            "x := x {{ x <> 41 }}",
            4,
            "refuted\nx = 41\n",
            "does not hold, where x = 41",
        ),
        ("--lang src", "x := 1 {{ x = 1 }}", 1, "", "--set x=0"),
    ] {
        let ran = metacomp(&format!("prove {arguments}"), text);
        assert!(
            (ran.status, &*ran.output) == (status, output) && ran.messages.contains(message),
            "{text}: {ran:?}"
        );
    }
}

#[cfg(unix)]
#[test]
fn a_broken_solver_gives_undecided_and_the_cause() {
    use std::os::unix::fs::PermissionsExt;

    let greets = "read -r line; read -r line; echo sat; read -r line";
    for (script, cause) in [
        (
            "exit 3".to_owned(),
            "crashed or ended with no answer (exit status: 3)",
        ),
        (
            format!("{greets}; kill -s SEGV $$"),
            "the solver `z3` failed",
        ),
        (
            "while read -r line; do echo unsat; done".to_owned(),
            "it answered `unsat`",
        ),
        (
            format!("{greets}; echo '(error \"out of memory\")'; exec /bin/sleep 60"),
            "the solver `z3` failed",
        ),
        ("exec /bin/sleep 60".to_owned(), "timed out"),
        (format!("{greets}; exec /bin/sleep 60"), "timed out"),
    ] {
        let folder = tempfile::tempdir().unwrap();
        let solver = folder.path().join("z3");
        std::fs::write(&solver, format!("#!/bin/sh\n{script}\n")).unwrap();
        std::fs::set_permissions(&solver, std::fs::Permissions::from_mode(0o755)).unwrap();
        let seconds = if cause == "timed out" { 1 } else { 30 };
        let mut command = crate::support::command(
            &format!("prove --lang imp --timeout {seconds}"),
            &example("sum.imp"),
        );
        let ran = crate::ran::ran(command.env("PATH", folder.path()));
        assert!(
            (ran.status, &*ran.output) == (5, "undecided\n") && ran.messages.contains(cause),
            "{script}: {ran:?}"
        );
    }
}
