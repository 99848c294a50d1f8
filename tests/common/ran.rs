//! What a process did.

use assert_cmd::Command;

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
