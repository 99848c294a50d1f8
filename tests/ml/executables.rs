//! Programs that are compiled through C.

use assert_cmd::Command;
use metacomp::verify::proptest::strategy::{Strategy, ValueTree};
use metacomp::verify::proptest::test_runner::TestRunner;

use crate::generate::programs;
use crate::meaning::{CONSTRUCTS, NOT_AS_IN_OCAML};
use crate::support::{Ran, ml, output, ran};

pub fn as_executable(program: impl AsRef<[u8]>) -> Ran {
    let folder = tempfile::tempdir().unwrap();
    let executable = folder.path().join("program");
    output(
        &[
            "compile",
            "-",
            "--emit",
            "exe",
            "-o",
            executable.to_str().unwrap(),
        ],
        program,
    );
    ran(&mut Command::new(executable))
}

#[test]
#[ignore = "needs cc"]
fn each_construct_works() {
    for (program, expected) in CONSTRUCTS.iter().chain(NOT_AS_IN_OCAML) {
        let ran = as_executable(program);
        assert_eq!((ran.status, &*ran.output), (0, *expected), "{program}");
    }
}

#[test]
#[ignore = "needs cc"]
fn generated_programs_agree_with_the_interpreter() {
    let (programs, mut runner) = (programs(), TestRunner::deterministic());
    for _ in 0..60 {
        let sample = programs.new_tree(&mut runner).unwrap().current();
        let expected = ml(&["run", "-", "--mode", "interpret"], sample.text());
        let ran = as_executable(sample.text());
        assert_eq!(
            (ran.status, ran.output),
            (expected.status, expected.output),
            "{sample}"
        );
    }
}
