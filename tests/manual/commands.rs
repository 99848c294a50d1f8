//! Runs each `console` block of the manual in a shell, and compares what it shows.
//!
//! A line `$ command` is followed by its output, standard error included. A line `...` stands for
//! any lines.
#![cfg(unix)]

use std::path::Path;
use std::process::Command;

use crate::pages::{blocks, pages};

fn needs_another_program(block: &str) -> bool {
    let commands = || block.lines().filter(|line| line.starts_with("$ "));
    [" prove ", "--emit exe", " cc ", "pdflatex"]
        .iter()
        .any(|word| commands().any(|command| command.contains(word)))
}

fn shows(expected: &[&str], actual: &[&str]) -> bool {
    match expected.split_first() {
        None => actual.is_empty(),
        Some((&"...", rest)) => (0..=actual.len()).any(|skipped| shows(rest, &actual[skipped..])),
        Some((line, rest)) => actual.first() == Some(line) && shows(rest, &actual[1..]),
    }
}

fn run_blocks(with_other_programs: bool) {
    let binary = Path::new(env!("CARGO_BIN_EXE_metacomp"));
    let search_path = format!(
        "{}:{}",
        binary.parent().unwrap().display(),
        std::env::var("PATH").unwrap()
    );
    let mut commands = 0;
    for (path, page) in pages() {
        // What a page's commands write stays out of the repository.
        let folder = tempfile::tempdir().unwrap();
        for linked in ["examples", "tests", "benches"] {
            std::os::unix::fs::symlink(
                std::path::absolute(linked).unwrap(),
                folder.path().join(linked),
            )
            .unwrap();
        }
        for block in blocks(&page, "console")
            .into_iter()
            .filter(|block| needs_another_program(block) == with_other_programs)
        {
            for exchange in format!("\n{block}").split("\n$ ").skip(1) {
                let lines: Vec<_> = exchange.lines().map(str::trim_end).collect();
                let script = format!(
                    "exec 2>&1; {}",
                    lines[0].replace("cargo run -- ", "metacomp ")
                );
                let output = Command::new("sh")
                    .args(["-c", &script])
                    .current_dir(&folder)
                    .env("PATH", &search_path)
                    .output();
                let shown = String::from_utf8(output.unwrap().stdout).unwrap();
                let actual: Vec<_> = shown.lines().map(str::trim_end).collect();
                assert!(
                    shows(&lines[1..], &actual),
                    "{}: $ {exchange}\n-- but it shows --\n{shown}",
                    path.display()
                );
                commands += 1;
            }
        }
    }
    assert!(commands > 0);
}

#[test]
fn commands_show_what_the_manual_says() {
    run_blocks(false);
}

#[test]
#[ignore = "needs cc, z3 and pdflatex"]
fn commands_that_need_another_program_do_too() {
    run_blocks(true);
}
