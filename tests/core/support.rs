//! Running a program every way at once.

use std::process::Output;

use metacomp::lang::{Lang, Options};
use metacomp::program::{Generator, Mode, Program};
use metacomp::stage::Choice;
use metacomp::target::{Outcome, Settings};

/// The choices that keep a program's meaning.
pub const SAME_MEANING: [Choice; 3] = [
    Choice::ConstantFolding,
    Choice::Optimizing,
    Choice::PassSeparated,
];

pub fn options(choices: &[Choice]) -> Options {
    choices
        .iter()
        .copied()
        .fold(Options::default(), Options::with)
}

pub fn load(text: &str, choices: &[Choice]) -> Program {
    Lang::Src
        .load(text, &options(choices))
        .unwrap_or_else(|error| panic!("{error}"))
}

/// The outcome that every mode, every generator and `M[-]` give.
#[track_caller]
pub fn agreed(program: &Program, settings: &Settings) -> Outcome {
    let expected = program.run(Mode::Interpret, settings);
    for &generator in Generator::ALL {
        let Some(program) = program.with_generator(generator) else {
            continue;
        };
        for &mode in &Mode::ALL[if generator == Generator::Residual {
            1
        } else {
            2
        }..]
        {
            assert_eq!(
                program.run(mode, settings),
                expected,
                "{mode}, {generator}, {program:?}"
            );
        }
        assert_eq!(
            program.compile().unwrap().run(settings),
            expected,
            "M[-], {generator}, {program:?}"
        );
    }
    expected
}

/// The outcome of a Src program, which is also the same under each set of [`SAME_MEANING`].
#[track_caller]
pub fn outcome(text: &str, options: &Options, settings: &Settings) -> Outcome {
    let mut outcomes = (0..1 << SAME_MEANING.len()).map(|set| {
        let chosen = SAME_MEANING
            .into_iter()
            .enumerate()
            .filter(|(index, _)| set >> index & 1 == 1);
        let options = chosen.fold(options.clone(), |options, (_, choice)| options.with(choice));
        (
            agreed(
                &Lang::Src
                    .load(text, &options)
                    .unwrap_or_else(|error| panic!("{error}")),
                settings,
            ),
            options,
        )
    });
    let (standard, _) = outcomes.next().unwrap();
    outcomes.for_each(|(outcome, options)| assert_eq!(outcome, standard, "{options:?}"));
    standard
}

/// The standard output of a Src program that does not fault, on one line.
#[track_caller]
pub fn shown(text: &str, choices: &[Choice]) -> String {
    let outcome = outcome(text, &options(choices), &Settings::default());
    assert_eq!(outcome.fault, None);
    outcome.to_string().trim_end().replace('\n', " ")
}

pub struct Ran {
    pub status: i32,
    pub stdout: String,
    pub stderr: String,
}

impl From<Output> for Ran {
    fn from(output: Output) -> Self {
        let text = |bytes| String::from_utf8(bytes).unwrap();
        Self {
            status: output.status.code().expect("killed by a signal"),
            stdout: text(output.stdout),
            stderr: text(output.stderr),
        }
    }
}

/// Runs the binary with these arguments, separated by spaces, and this standard input.
pub fn metacomp(arguments: &str, input: impl Into<Vec<u8>>) -> Ran {
    let mut command = assert_cmd::Command::new(env!("CARGO_BIN_EXE_metacomp"));
    command
        .args(arguments.split_whitespace())
        .write_stdin(input)
        .output()
        .unwrap()
        .into()
}
