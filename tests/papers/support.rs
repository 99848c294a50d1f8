//! Generated programs, and the binary.

use metacomp::lang::little::{Phylum, Tree, WellTyped};
use metacomp::lang::{Lang, Options};
use metacomp::target::{Outcome, Settings};
use metacomp::verify::Sample;
use proptest::strategy::{Strategy, ValueTree};
use proptest::test_runner::TestRunner;

/// The same programs on every run.
pub fn samples(lang: Lang, count: usize) -> impl Iterator<Item = Sample> {
    let (strategy, mut runner) = (
        lang.samples(Default::default()),
        TestRunner::deterministic(),
    );
    (0..count).map(move |_| strategy.new_tree(&mut runner).unwrap().current())
}

pub fn little_programs(count: usize) -> impl Iterator<Item = WellTyped> {
    samples(Lang::Little, count)
        .map(|sample| WellTyped::load(sample.text(), &(&sample).into()).unwrap())
}

pub fn fuel() -> Settings {
    Settings::default().fuel(100)
}

/// What every mode and the paper's own semantics give.
#[track_caller]
pub fn agreed(lang: Lang, text: &str) -> Outcome {
    let readings = lang.readings(text, &Options::default()).unwrap();
    readings
        .compare(&fuel())
        .unwrap_or_else(|disagreement| panic!("{disagreement}"))
}

#[track_caller]
pub fn instruction(text: &str) -> Tree {
    Tree::parse(Phylum::Inst, text).unwrap()
}

/// A little program over the integers `x` and `y` and the boolean `p`.
pub fn declaring(body: &str) -> String {
    format!(
        "declarations variable x : integer = 1; variable y : integer = 2; variable p : boolean = true in {body}"
    )
}

pub struct Ran {
    pub status: i32,
    pub stdout: String,
    pub stderr: String,
}

pub fn metacomp(arguments: &[&str], input: &str) -> Ran {
    let mut command = assert_cmd::Command::new(env!("CARGO_BIN_EXE_metacomp"));
    let output = command.args(arguments).write_stdin(input).output().unwrap();
    let text = |bytes: &[u8]| String::from_utf8_lossy(bytes).into_owned();
    Ran {
        status: output.status.code().unwrap(),
        stdout: text(&output.stdout),
        stderr: text(&output.stderr),
    }
}
