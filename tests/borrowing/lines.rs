//! Standard input and output, in a second process of this test program.

use std::env;

use assert_cmd::Command;
use metacomp::borrowing::io::{IoError, read_line, write_line};
use metacomp::borrowing::prelude::*;

const IS_CHILD: &str = "METACOMP_TEST_ECHO";

#[test]
fn lines_are_read_and_written() {
    stack! { struct Echo { Except<IoError>, Io } }
    if env::var_os(IS_CHILD).is_some() {
        let echo = |line| bind(write_line(format!("{line:?}")), or_throw);
        let lines = for_each(0..3, |_| bind(bind(read_line(), or_throw), echo));
        return Echo {}.run(lines).value.unwrap();
    }
    let output = Command::new(env::current_exe().unwrap())
        .args(["--exact", "lines::lines_are_read_and_written"])
        .env(IS_CHILD, "1")
        .write_stdin("one\r\ntwo")
        .unwrap();
    let printed = String::from_utf8(output.stdout).unwrap();
    assert!(
        printed.contains("Some(\"one\")\nSome(\"two\")\nNone\n"),
        "{printed}"
    );
}
