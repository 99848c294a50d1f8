//! What programs do: our own cases, and generated ones.

use metacomp::program::Mode;
use proptest::strategy::{Strategy, ValueTree};
use proptest::test_runner::TestRunner;
use serde_json::Value;

use crate::binary::programs_in;
use crate::case::{Case, hold_in_every_mode};
use crate::support::{PROGRAMS, Ran, lox, output};

pub fn cases() -> Vec<Case> {
    let paths = programs_in(concat!(env!("CARGO_MANIFEST_DIR"), "/tests/lox/cases"));
    paths.iter().map(Case::read).collect()
}

#[test]
fn each_case_holds_in_every_mode() {
    hold_in_every_mode(&cases(), &[]);
}

#[test]
fn each_case_holds_if_every_allocation_collects() {
    hold_in_every_mode(&cases(), &["--collect-always"]);
}

#[test]
fn a_file_alone_is_run() {
    let greeting = output(&[&format!("{PROGRAMS}/hello.lox")], "");
    assert_eq!(greeting, "Hello, world!\n");
}

/// Runs a program that uses the natives which clox lacks. `run` takes its file and its input.
pub fn check_natives(run: impl Fn(&std::path::Path, &str) -> Ran) {
    let program = r#"
        var text = "";
        for (var byte = getc(); byte != -1; byte = getc()) text = text + chr(byte);
        print text;
        print text == "aλ" + chr(10) + "b" and getc();
        print chr(0) == "" or chr(97) + chr(98) == "ba";
        var report = print_error;
        print report("to " + "errors");
        print chr;
        fun leave() { exit(7); print "not reached"; }
        leave();
        print "not reached";"#;
    let folder = tempfile::tempdir().unwrap();
    let file = folder.path().join("natives.lox");
    std::fs::write(&file, program).unwrap();
    let ran = run(&file, "aλ\nb");
    assert_eq!(
        (ran.status, &*ran.output, &*ran.messages),
        (7, "aλ\nb\n-1\nfalse\nnil\n<native fn>\n", "to errors\n")
    );
}

#[test]
fn natives_read_write_and_exit() {
    for mode in Mode::ALL {
        check_natives(|file, input| {
            lox(
                &["run", file.to_str().unwrap(), "--mode", mode.name()],
                input,
            )
        });
    }
}

#[test]
fn natives_refuse_wrong_arguments() {
    for (call, message) in [
        ("chr(nil);", "The argument of chr() must be a number."),
        ("exit(\"1\");", "The argument of exit() must be a number."),
        (
            "print_error(1);",
            "The argument of print_error() must be a string.",
        ),
        ("getc(1);", "Expected 0 arguments but got 1."),
    ] {
        let ran = lox(&["run", "-"], call);
        assert_eq!(
            (ran.status, ran.messages.lines().next()),
            (70, Some(message))
        );
    }
}

#[test]
fn generated_programs_agree_in_every_mode() {
    let report = output(&["verify", "--random", "12", "--seed", "1"], "");
    assert!(report.contains(" 0 rejected"), "{report}");
}

#[test]
#[ignore = "slow without optimisation"]
fn many_generated_programs_agree_in_every_mode() {
    output(&["verify", "--random", "1000", "--seed", "2"], "");
}

#[test]
fn generated_programs_print_no_nan() {
    let (programs, mut runner) = (crate::generate::programs(), TestRunner::deterministic());
    for _ in 0..100 {
        let sample = programs.new_tree(&mut runner).unwrap().current();
        assert_eq!(sample.text().matches("print").count(), 1, "{sample}");
    }
    let sample = programs.new_tree(&mut runner).unwrap().current();
    let (show, _) = sample.text().split_once('}').unwrap();
    let text = format!("{show}}} show(0/0); show(-(0/0)); show(2); show(nil);");
    assert_eq!(output(&["-"], text), "true\ntrue\n2\nnil\n");
}

#[test]
fn coverage_counts_each_run_once() {
    let report = output(&["verify", "--random", "12", "--seed", "1", "--json"], "");
    let report: Value = serde_json::from_str(&report).unwrap();
    let rows = report["coverage"].as_array().unwrap();
    let row = |start: &str| {
        let is_it = |row: &&Value| row["construct"].as_str().unwrap().starts_with(start);
        rows.iter().find(is_it).unwrap()
    };
    // The root and its list of statements have one place.
    assert_eq!(row("fun show")["ran"], row("fun show")["written"]);
    // These start with one part, and have no term of their own.
    for row in [row("show($any);"), row("$comm $comm")] {
        assert!(row["ran"] != 0 && row["ran"] == row["parts"][0], "{row}");
    }
}
