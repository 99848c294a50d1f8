//! DEC: its surface language, types, small steps, translations and proofs.

mod c;
mod host;
mod prove;
mod steps;
mod surface;

use assert_cmd::Command;
use metacomp::lang::dec::Script;
use metacomp::lang::{Lang, Options};
use metacomp::target::Settings;
use proptest::strategy::{Strategy, ValueTree};
use proptest::test_runner::TestRunner;

const FACTORIAL: &str = include_str!("../cases/dec/factorial.dec");

fn script(text: &str) -> Script {
    Script::load(text, &Options::default()).unwrap_or_else(|error| panic!("{error} in\n{text}"))
}

fn c_text(script: &Script, settings: &Settings) -> String {
    script
        .to_c(settings, |fault| {
            format!("{} at {:?}", fault.message, fault.at)
        })
        .unwrap()
}

/// The same programs in every run. Their cells are `x`, `y` and `flag`.
fn generated(count: usize) -> Vec<String> {
    let (samples, mut runner) = (
        Lang::Dec.samples(Default::default()),
        TestRunner::deterministic(),
    );
    (0..count)
        .map(|_| {
            samples
                .new_tree(&mut runner)
                .unwrap()
                .current()
                .text()
                .to_owned()
        })
        .collect()
}

fn metacomp(arguments: &str, program: &str) -> Command {
    let mut command = Command::new(env!("CARGO_BIN_EXE_metacomp"));
    command
        .args(arguments.split(' '))
        .args(["--lang", "dec", "-"])
        .write_stdin(program);
    command
}
mod solver;
