//! Runs the example.

use assert_cmd::Command;

use crate::binary::ML;

pub const PROGRAMS: &str = concat!(env!("CARGO_MANIFEST_DIR"), "/examples/ml/programs");

#[derive(Debug)]
pub struct Ran {
    pub status: i32,
    pub output: String,
    pub messages: String,
}

pub fn ran(command: &mut Command) -> Ran {
    let done = command.output().unwrap();
    Ran {
        status: done.status.code().expect("no signal"),
        output: String::from_utf8_lossy(&done.stdout).into(),
        messages: String::from_utf8_lossy(&done.stderr).into(),
    }
}

pub fn ml(arguments: &[&str], input: impl AsRef<[u8]>) -> Ran {
    ran(Command::new(&*ML)
        .args(arguments)
        .write_stdin(input.as_ref()))
}

/// The output of a command that must succeed.
#[track_caller]
pub fn output(arguments: &[&str], input: impl AsRef<[u8]>) -> String {
    let (ran, input) = (
        ml(arguments, &input),
        String::from_utf8_lossy(input.as_ref()),
    );
    assert_eq!(ran.status, 0, "{arguments:?} on {input:.400}: {ran:?}");
    ran.output
}
