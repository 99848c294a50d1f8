//! Tests that need a C compiler, or clox.

use std::path::Path;

use assert_cmd::Command;
use metacomp::verify::proptest::strategy::{Strategy, ValueTree};
use metacomp::verify::proptest::test_runner::TestRunner;

use crate::binary::clox;
use crate::case::{as_executable, hold_as_executables, hold_in};
use crate::generate::programs;
use crate::support::{Ran, lox, ran, skip};
use crate::{errors, large, meaning};

/// Compares the interpreter with `run` on generated programs. Of the messages, only clox has a whole trace.
fn agrees_with_the_interpreter(count: usize, run: impl Fn(&Path) -> Ran) {
    let (programs, mut runner) = (programs(), TestRunner::deterministic());
    let folder = tempfile::tempdir().unwrap();
    let file = folder.path().join("generated.lox");
    for _ in 0..count {
        let sample = programs.new_tree(&mut runner).unwrap().current();
        std::fs::write(&file, sample.text()).unwrap();
        let interpreted = lox(&["run", "-", "--mode", "interpret"], sample.text());
        let [expected, found] = [interpreted, run(&file)].map(|ran| {
            let message = ran.messages.lines().next().map(str::to_owned);
            (ran.status, ran.output.replace("-nan", "nan"), message)
        });
        assert_eq!(found, expected, "{sample}");
    }
}

#[test]
#[ignore = "needs cc"]
fn each_case_holds_as_an_executable() {
    for cases in [meaning::cases(), errors::run_time(), large::cases()] {
        hold_as_executables(&cases);
    }
    meaning::check_natives(as_executable);
}

#[test]
#[ignore = "needs cc"]
fn generated_executables_agree_with_the_interpreter() {
    agrees_with_the_interpreter(30, |file| as_executable(file, ""));
}

#[test]
#[ignore = "needs clox"]
fn clox_does_what_our_cases_expect_and_what_the_interpreter_does() {
    let Some(clox) = clox() else {
        return skip("the comparison with clox needs CLOX, or `clox` on the path");
    };
    for cases in [meaning::cases(), errors::run_time(), errors::compile_time()] {
        hold_in(&clox, &cases);
    }
    agrees_with_the_interpreter(300, |file| ran(Command::new(&clox).arg(file)));
}
