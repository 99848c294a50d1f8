//! Slips that do not stop a program from running.

use metacomp::lang::{Lang, Options};
use serde_json::Value;

use crate::support::metacomp;

const EQUALS_FOR_ASSIGN: &str = "state total: int = 0;\n!total = !total + 5;\n!total";

fn warnings_json(stdout: &str) -> Vec<Value> {
    let object: Value = serde_json::from_str(stdout).unwrap();
    object["warnings"].as_array().unwrap().clone()
}

#[test]
fn a_dropped_comparison_leaves_the_outcome_alone() {
    let ran = metacomp("run - --lang dec", EQUALS_FOR_ASSIGN);
    assert_eq!((ran.status, &*ran.stdout), (0, "0\ntotal = 0\n"));
    assert!(ran.stderr.contains("`=` compares; to assign, write `:=`"));
}

#[test]
fn every_command_that_loads_a_program_warns_once() {
    for (options, text, line) in [
        ("--lang dec", EQUALS_FOR_ASSIGN, 2.into()),
        ("--lang imp --set x=5", "Y := X * 2", Value::Null),
    ] {
        for command in [
            "run",
            "check",
            "compile",
            "compile --emit c",
            "verify",
            "trace",
            "explain",
        ] {
            let ran = metacomp(&format!("{command} - {options}"), text);
            assert!(
                ran.status == 0 && ran.stderr.starts_with("warning"),
                "{command}: {}",
                ran.stderr
            );
            assert_eq!(ran.stderr.matches("warning").count(), 1, "{command}");
            if !matches!(command, "trace" | "explain") {
                let warnings =
                    warnings_json(&metacomp(&format!("{command} - {options} --json"), text).stdout);
                assert_eq!(
                    (warnings.len(), &warnings[0]["line"]),
                    (1, &line),
                    "{command}"
                );
            }
        }
    }
}

#[test]
fn a_comparison_is_dropped_through_branches_bindings_and_calls() {
    for (text, expected) in [
        ("!x = 1; !x < 2; 3", &["!x = 1", "!x < 2"][..]),
        (
            "if true then !x = 1 else !x = 2 end; 3",
            &["!x = 1", "!x = 2"],
        ),
        ("(let y = 1 in (); !x = y); 3", &["!x = y"]),
        ("fun f() { !x = 1; 2 } f()", &["!x = 1"]),
        (
            "fun f() { !x = !x + 1 } fun g() { f() } g(); g(); 3",
            &["!x = !x + 1"],
        ),
        (
            "fun f() fuel 2 { zero => !x = 1, succ => f() } f(); 3",
            &["!x = 1"],
        ),
        ("fun f() { !x = 1 } fun f() { !x = 2 } f(); 3", &["!x = 2"]),
        (
            "fun f() { x := !x + 1; !x = 5 } f(); if f() then 1 else 2 end",
            &[],
        ),
        ("fun f() { !x = 5 } fun g() { f() } f(); g()", &[]),
        ("fun f() { !x = 5 } fun g() { not f() } f(); 3", &[]),
        ("ensures f(); fun f() { !x = 5 } f(); 3", &[]),
        (
            "fun f() fuel 2 { zero => !x = 1, succ => not f() } f(); 3",
            &[],
        ),
        ("!x = 1", &[]),
        ("let same = !x = 1 in same", &[]),
        ("if !x = 1 then x := 2 else () end; 3", &[]),
        ("fun f() { x := 1; !x > 0 } !x = 0 and f(); 3", &[]),
        ("fun f() { !x = 0 } if f() then 1 else 2 end", &[]),
    ] {
        let text = format!("state x: int = 0; {text}");
        let program = Lang::Dec.load(&text, &Options::default()).unwrap();
        let marked: Vec<_> = program
            .warnings()
            .iter()
            .map(|warning| &text[warning.at.unwrap().range()])
            .collect();
        assert_eq!(marked, expected, "{text}");
    }
}

#[test]
fn only_the_first_warnings_are_shown() {
    let ran = metacomp(
        "check - --lang dec --json",
        format!("{}2", "1 = 1;\n".repeat(5000)),
    );
    assert_eq!((ran.status, warnings_json(&ran.stdout).len()), (0, 21));
    assert!(
        ran.stderr.contains("not shown: 4980") && ran.stderr.len() < 5000,
        "{}",
        ran.stderr
    );
}

#[test]
fn a_starting_value_that_is_never_used_is_named_with_the_nearest_name() {
    let little = "declarations variable total : integer = 0 in total := 1";
    for (options, text, status, stdout, words) in [
        (
            "--lang imp --set x=5",
            "Y := X * 2",
            0,
            "X = 0\nY = 0\nx = 5\n",
            "did you mean `X`?",
        ),
        (
            "--set n=1 --set nn=2",
            "n",
            0,
            "1\nn = 1\nnn = 2\n",
            "did you mean `n`?",
        ),
        (
            "--lang little --set q=5",
            little,
            2,
            "",
            "the nearest name in the program is `total`",
        ),
        ("--set x=5", "new x in x", 0, "0\nx = 5\n", "its own `x`"),
        (
            "--set n=5",
            "letrec f(n) = n in f(1)",
            0,
            "1\nn = 5\n",
            "its own `n`",
        ),
        (
            "--set totl=5",
            "new total in total",
            0,
            "0\ntotl = 5\n",
            "its own `total`",
        ),
        (
            "--lang little --set totl=5",
            little,
            2,
            "",
            "did you mean `total`?",
        ),
        (
            "--lang dec --set Total=5",
            EQUALS_FOR_ASSIGN,
            2,
            "",
            "did you mean `total`?",
        ),
    ] {
        let ran = metacomp(&format!("run - {options}"), text);
        assert_eq!((ran.status, &*ran.stdout), (status, stdout), "{text}");
        assert!(ran.stderr.contains(words), "{}", ran.stderr);
    }
    let used = metacomp("run - --set n=5", "letrec f(n) = n in f(n)");
    assert_eq!((&*used.stdout, &*used.stderr), ("5\nn = 5\n", ""));
}
