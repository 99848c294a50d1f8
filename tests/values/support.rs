//! Running a program in every way.

use std::fs::File;
use std::path::PathBuf;
use std::process::Command;

use metacomp::backend::to_c;
use metacomp::program::{Mode, Program};
use metacomp::syntax::Diagnostic;
use metacomp::target::{Outcome, Settings};
use tempfile::TempDir;

/// The outcome in each mode and by `M[-]`, with their names.
pub fn outcomes(program: &Program, settings: &Settings) -> Vec<(&'static str, Outcome)> {
    let modes = Mode::ALL
        .iter()
        .map(|&mode| (mode.name(), program.run(mode, settings)));
    let reference = program.compile().unwrap().run(settings);
    modes.chain([("M[-]", reference)]).collect()
}

/// The outcome that all of them give.
#[track_caller]
pub fn agreed(program: &Program, settings: &Settings) -> Outcome {
    let mut outcomes = outcomes(program, settings);
    let (_, expected) = outcomes.remove(0);
    for (name, outcome) in outcomes {
        assert_eq!(outcome, expected, "{name}, against interpret");
    }
    expected
}

/// The outcome that all of them give, whether or not every allocation collects.
#[track_caller]
pub fn agreed_collecting(program: &Program, settings: &Settings) -> Outcome {
    let expected = agreed(program, settings);
    assert_eq!(
        agreed(program, &settings.clone().collecting_always()),
        expected
    );
    expected
}

/// Flags for [`Executable::build`].
pub const SANITIZED: &str =
    "-fsanitize=address,undefined,float-cast-overflow -fno-sanitize-recover=all";

/// The exit status, standard output and standard error of a process.
pub type Seen = (Option<i32>, String, String);

fn report(fault: &Diagnostic) -> String {
    format!("[{}] at {:?}", fault.message, fault.at)
}

/// What an [`Executable`] shows when its run has this outcome.
pub fn seen(outcome: &Outcome) -> Seen {
    let (status, complaint) = match &outcome.fault {
        Some(fault) => (fault.status(), report(&fault.into()) + "\n"),
        None => (0, String::new()),
    };
    (Some(status.into()), outcome.to_string(), complaint)
}

/// A program's C, built by `cc` with every warning as an error. A test that makes one is ignored.
pub struct Executable(TempDir);

impl Executable {
    #[track_caller]
    pub fn build(program: &Program, settings: &Settings, flags: &str) -> Self {
        let text = to_c(&program.compile().unwrap(), settings, report).unwrap();
        let folder = tempfile::tempdir().unwrap();
        std::fs::write(folder.path().join("program.c"), &text).unwrap();
        let mut cc = Command::new("cc");
        cc.args("-std=c99 -pedantic -Wall -Wextra -Werror -pthread program.c".split(' '));
        cc.args(flags.split_whitespace());
        // Only what the file asks for.
        cc.args(
            text.lines()
                .next()
                .unwrap()
                .contains("-lm")
                .then_some("-lm"),
        );
        let output = cc.current_dir(&folder).output().unwrap();
        let messages = String::from_utf8_lossy(&output.stderr);
        assert!(output.status.success(), "{messages}");
        Self(folder)
    }

    pub fn path(&self) -> PathBuf {
        self.0.path().join("a.out")
    }

    /// The command that runs it under `ulimit -v`.
    pub fn with_addresses(&self, kilobytes: usize) -> Command {
        let mut shell = Command::new("sh");
        let script = format!("ulimit -v {kilobytes} && exec \"$0\"");
        shell.args(["-c", &script]).arg(self.path());
        shell
    }

    pub fn run(&self, input: &[u8]) -> Seen {
        let file = self.0.path().join("input");
        std::fs::write(&file, input).unwrap();
        finished(Command::new(self.path()).stdin(File::open(file).unwrap()))
    }
}

/// Runs the command to its end.
pub fn finished(command: &mut Command) -> Seen {
    let output = command.output().unwrap();
    let text = |bytes| String::from_utf8_lossy(bytes).into_owned();
    (
        output.status.code(),
        text(&output.stdout),
        text(&output.stderr),
    )
}

/// The outcome on the register machine, which the executable that is built with these flags shows too.
#[track_caller]
pub fn agreed_in_c(program: &Program, settings: &Settings, flags: &str) -> Outcome {
    let expected = program.run(Mode::Vm, settings);
    let found = Executable::build(program, settings, flags).run(&[]);
    assert_eq!(found, seen(&expected), "{flags}");
    expected
}
