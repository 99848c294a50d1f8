//! Programs print what `ocaml` prints.

use std::path::Path;

use assert_cmd::Command;
use metacomp::program::Mode;
use metacomp::verify::proptest::strategy::{Strategy, ValueTree};
use metacomp::verify::proptest::test_runner::TestRunner;

use crate::binary::programs_in;
use crate::executables::as_executable;
use crate::generate::plain_programs;
use crate::meaning::{CONSTRUCTS, SYNTAX};
use crate::support::{PROGRAMS, Ran, ml, output, ran};

fn ocaml(program: &[u8]) -> Ran {
    ran(Command::new("ocaml")
        .args(["-w", "-a", "-stdin"])
        .write_stdin(program))
}

fn prints_as_ocaml(path: &Path, modes: &[Mode]) {
    let program = std::fs::read(path).unwrap();
    let (expected, path) = (ocaml(&program), path.to_str().unwrap());
    assert!(
        expected.status == 0 && !expected.output.is_empty(),
        "{path}: {expected:?}"
    );
    for mode in modes {
        let printed = output(&["run", path, "--mode", mode.name()], "");
        assert_eq!(printed, expected.output, "{path} in {mode}");
    }
    assert_eq!(
        as_executable(&program).output,
        expected.output,
        "{path} as an executable"
    );
}

#[test]
#[ignore = "needs ocaml, cc and MIN_CAML_TESTS"]
fn the_tests_of_min_caml_in_every_mode() {
    let Some(folder) = std::env::var_os("MIN_CAML_TESTS") else {
        return eprintln!("skipped: set MIN_CAML_TESTS to the `test` folder of esumii/min-caml");
    };
    let programs = programs_in(folder);
    assert_eq!(programs.len(), 31);
    for path in programs {
        prints_as_ocaml(&path, Mode::ALL);
    }
}

#[test]
#[ignore = "needs ocaml and cc"]
fn the_benchmarks_in_the_fastest_mode() {
    for path in programs_in(PROGRAMS) {
        prints_as_ocaml(&path, &[Mode::default()]);
    }
}

#[test]
#[ignore = "needs ocaml"]
fn the_outputs_that_the_other_tests_expect() {
    for (program, expected) in SYNTAX.iter().chain(CONSTRUCTS) {
        let ran = ocaml(program.as_bytes());
        assert_eq!(
            (ran.status, &*ran.output),
            (0, *expected),
            "{program}: {ran:?}"
        );
    }
}

/// The order of evaluation differs, so only the verdicts of the type checkers can be compared.
#[test]
#[ignore = "needs ocaml"]
fn generated_programs_are_ocaml_too() {
    let (programs, mut runner, mut all) =
        (plain_programs(), TestRunner::deterministic(), String::new());
    while all.len() < 100_000 {
        let sample = programs.new_tree(&mut runner).unwrap().current();
        // OCaml's integers are a bit narrower.
        if !sample.text().contains("92233720368") && !sample.text().contains("46116860184") {
            all += &format!("let _ = fun () -> {} in\n", sample.text());
        }
    }
    all += "()";
    for ran in [ocaml(all.as_bytes()), ml(&["check", "-"], &all)] {
        assert_eq!(ran.status, 0, "{ran:?}");
    }
}
