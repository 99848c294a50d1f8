//! Programs whose comments say what they must do, in the notation of the book's tests.
//!
//! | comment | expects |
//! |---|---|
//! | `// expect: TEXT` | a line of output |
//! | `// expect runtime error: TEXT` | status 70, that message, and then this line's number |
//! | `// Error..` | status 65, and that error on this line |
//! | `// [line N] Error..`, `// [c line N] Error..` | the same on line N |

use std::path::Path;

use assert_cmd::Command;
use metacomp::program::Mode;

use crate::binary::LOX;
use crate::support::{Ran, lox, ran};

pub struct Case {
    pub name: String,
    pub text: String,
}

#[derive(Default)]
struct Expected<'a> {
    output: Vec<&'a str>,
    errors: Vec<String>,
    fault: Option<(&'a str, usize)>,
}

impl Case {
    pub fn new(name: impl Into<String>, text: impl Into<String>) -> Self {
        let (name, text) = (name.into(), text.into());
        Self { name, text }
    }

    pub fn read(path: impl AsRef<Path>) -> Self {
        let text = std::fs::read_to_string(&path).unwrap();
        Self::new(path.as_ref().display().to_string(), text)
    }

    fn expected(&self) -> Expected<'_> {
        let mut expected = Expected::default();
        for (line, number) in self.text.lines().zip(1..) {
            let after = |mark| line.split_once(mark).map(|(_, rest)| rest);
            if let Some(rest) = after("// expect:") {
                expected.output.push(rest.strip_prefix(' ').unwrap_or(rest));
            } else if let Some(rest) = after("// Error") {
                expected.errors.push(format!("[line {number}] Error{rest}"));
            } else if let Some(rest) = after("// [line ").or(after("// [c line ")) {
                expected.errors.push(format!("[line {rest}"));
            } else if let Some(message) = after("// expect runtime error: ") {
                expected.fault = Some((message, number));
            }
        }
        expected
    }

    /// The first way in which a run is not as the comments say.
    fn judge(&self, ran: &Ran) -> Result<(), String> {
        let expected = self.expected();
        let messages: Vec<_> = ran.messages.lines().collect();
        let (status, is_reported) = match expected.fault {
            Some((message, line)) => {
                let place = format!("[line {line}]");
                let is_placed = messages.get(1).is_some_and(|it| it.starts_with(&place));
                (70, is_placed && messages[0] == message)
            }
            None if expected.errors.is_empty() => (0, messages.is_empty()),
            None => (65, messages == expected.errors),
        };
        if ran.status != status || !is_reported {
            let Expected { errors, fault, .. } = expected;
            return Err(format!(
                "expected status {status}, the errors {errors:?} and the fault {fault:?}, but got {} and {:.600}",
                ran.status, ran.messages
            ));
        }
        let output: Vec<_> = ran.output.lines().collect();
        for index in 0..output.len().max(expected.output.len()) {
            let (wanted, got) = (expected.output.get(index), output.get(index));
            if wanted != got {
                let line = index + 1;
                return Err(format!("output line {line} is {got:?}, not {wanted:?}"));
            }
        }
        Ok(())
    }
}

/// Runs every case from a file, and reports all that fail.
fn failures(cases: &[Case], how: &str, run: impl Fn(&Path) -> Ran) -> Vec<String> {
    assert!(!cases.is_empty());
    let folder = tempfile::tempdir().unwrap();
    let (file, mut failures) = (folder.path().join("case.lox"), Vec::new());
    for case in cases {
        std::fs::write(&file, &case.text).unwrap();
        if let Err(failure) = case.judge(&run(&file)) {
            failures.push(format!("{} ({how}): {failure}", case.name));
        }
    }
    failures
}

#[track_caller]
fn assert_none(failures: &[String]) {
    let (count, list) = (failures.len(), failures.join("\n"));
    assert!(failures.is_empty(), "{count} runs failed:\n{list}");
}

#[track_caller]
pub fn hold_in_every_mode(cases: &[Case], options: &[&str]) {
    let in_mode = |mode: &Mode| {
        failures(cases, mode.name(), |file| {
            let arguments = ["run", file.to_str().unwrap(), "--mode", mode.name()];
            lox(&[&arguments, options].concat(), "")
        })
    };
    assert_none(&Mode::ALL.iter().flat_map(in_mode).collect::<Vec<_>>());
}

/// Runs them as `PROGRAM FILE`.
#[track_caller]
pub fn hold_in(program: &Path, cases: &[Case]) {
    let run = |file: &Path| ran(Command::new(program).arg(file));
    assert_none(&failures(cases, &program.to_string_lossy(), run));
}

/// What the compiler did, if it refused the program, and otherwise what the executable did.
pub fn as_executable(file: &Path, input: &str) -> Ran {
    let (mut compile, executable) = (Command::new(&*LOX), file.with_extension("exe"));
    compile.args(["compile", "--emit", "exe", "-o"]);
    match ran(compile.arg(&executable).arg(file)) {
        Ran { status: 0, .. } => ran(Command::new(executable).write_stdin(input)),
        refusal => refusal,
    }
}

#[track_caller]
pub fn hold_as_executables(cases: &[Case]) {
    let run = |file: &Path| as_executable(file, "");
    assert_none(&failures(cases, "executable", run));
}

#[test]
fn a_wrong_run_is_noticed() {
    let judged = |text, status, output: &str, messages: &str| {
        let (output, messages) = (output.into(), messages.into());
        let ran = Ran {
            status,
            output,
            messages,
        };
        Case::new("", text).judge(&ran).is_ok()
    };
    let faulty = "a // expect: 1\nb // expect runtime error: No.";
    assert!(judged(faulty, 70, "1\n", "No.\n[line 2] in script\n"));
    assert!(!judged(faulty, 70, "1\n", "No.\n[line 1] in script\n"));
    assert!(!judged(faulty, 70, "1\n", "Yes.\n[line 2] in script\n"));
    assert!(!judged(faulty, 70, "1\n2\n", "No.\n[line 2] in script\n"));
    assert!(!judged(faulty, 70, "", "No.\n[line 2] in script\n"));
    assert!(!judged(faulty, 0, "1\n", "No.\n[line 2] in script\n"));
    let rejected = "// Error: A.\n// [c line 7] Error: B.\n// [java line 8] Error: C.";
    assert!(judged(
        rejected,
        65,
        "",
        "[line 1] Error: A.\n[line 7] Error: B.\n"
    ));
    assert!(!judged(rejected, 65, "", "[line 1] Error: A.\n"));
    assert!(!judged("", 0, "", "a warning\n"));
}
