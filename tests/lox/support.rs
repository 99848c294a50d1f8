//! Runs the example.

#[path = "../common/ran.rs"]
mod ran;

use std::io::Write;

use assert_cmd::Command;

pub use self::ran::{Ran, ran};
use crate::binary::LOX;

pub const PROGRAMS: &str = concat!(env!("CARGO_MANIFEST_DIR"), "/examples/lox/programs");

pub fn lox(arguments: &[&str], input: impl AsRef<[u8]>) -> Ran {
    ran(Command::new(&*LOX)
        .args(arguments)
        .write_stdin(input.as_ref()))
}

/// The output of a command that must succeed.
#[track_caller]
pub fn output(arguments: &[&str], input: impl AsRef<[u8]>) -> String {
    let (ran, input) = (
        lox(arguments, &input),
        String::from_utf8_lossy(input.as_ref()),
    );
    assert_eq!(ran.status, 0, "{arguments:?} on {input:.400}: {ran:?}");
    ran.output
}

/// Says that a test does nothing. The harness would hide what `eprintln!` writes.
pub fn skip(reason: &str) {
    let line = format!("skipped: {reason}\n");
    std::io::stderr().write_all(line.as_bytes()).unwrap();
}

/// `count` copies of `template`, in which `#` is 0, 1 and so on.
pub fn numbered(count: usize, template: &str) -> String {
    let copy = |number: usize| template.replace('#', &number.to_string());
    (0..count).map(copy).collect()
}
