//! Runs the example.

#[path = "../common/ran.rs"]
mod ran;

use assert_cmd::Command;

pub use self::ran::{Ran, ran};
use crate::binary::ML;

pub const PROGRAMS: &str = concat!(env!("CARGO_MANIFEST_DIR"), "/examples/ml/programs");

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
