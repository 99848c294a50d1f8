//! How a command ends: its messages, its JSON and its exit status.

use std::fmt::Display;
use std::io::{self, BufWriter, IsTerminal, Write};
use std::path::Path;

use metacomp::syntax::{Diagnostic, Source};
use serde_json::{Value, json};

pub const EXIT_STATUSES: &str = "Exit status: 0 success, 1 program rejected, 2 bad usage, 3 fault at run time, 4 counterexample found, 5 `prove` could not decide.";

/// The exit status of a command that failed. The reason has been reported.
#[derive(Clone, Copy)]
pub enum Status {
    Rejected = 1,
    Usage = 2,
    Fault = 3,
    Counterexample = 4,
    Undecided = 5,
}

pub type Done<T = ()> = Result<T, Status>;

/// Writes to standard error. There is nowhere to report that this fails.
pub fn complain(message: impl Display) {
    let _ = writeln!(io::stderr(), "{message}");
}

pub fn usage(reason: impl Display) -> Status {
    complain(format_args!("error: {reason}"));
    Status::Usage
}

pub fn show(source: &Source, diagnostic: &Diagnostic) {
    let colour = io::stderr().is_terminal()
        && std::env::var_os("NO_COLOR").is_none_or(|value| value.is_empty())
        && std::env::var_os("TERM").is_none_or(|terminal| terminal != "dumb");
    complain(source.render(diagnostic, colour));
}

pub fn to_json(source: &Source, diagnostic: &Diagnostic) -> Value {
    let (line, column) = diagnostic.at.map(|at| source.position(at)).unzip();
    json!({ "message": diagnostic.message, "line": line, "column": column, "help": diagnostic.help })
}

/// What a failed write to standard output means. A reader that has gone away is not an error.
pub fn unwritable(error: io::ErrorKind, status: Status) -> Done {
    if error == io::ErrorKind::BrokenPipe {
        return Ok(());
    }
    complain(format_args!("error: cannot write the output: {error}"));
    Err(status)
}

/// Writes to standard output.
pub fn emit(text: impl Display) -> Done {
    let mut output = BufWriter::new(io::stdout().lock());
    write!(output, "{text}")
        .and_then(|()| output.flush())
        .or_else(|error| unwritable(error.kind(), Status::Rejected))
}

/// Writes to the file, or to standard output if there is none or it is `-`.
pub fn emit_to(path: Option<&Path>, text: impl Display, json: bool) -> Done {
    let Some(path) = path.filter(|path| *path != Path::new("-")) else {
        return emit(text);
    };
    std::fs::write(path, text.to_string())
        .map_err(|error| reject_file(path, format!("cannot write the file: {error}"), json))
}

/// Reports why the file cannot be made.
pub fn reject_file(path: &Path, reason: String, json: bool) -> Status {
    reject(
        &Source::new(path.display().to_string(), ""),
        &[Diagnostic::unplaced(reason)],
        json,
    )
}

/// Reports the errors. With `json`, they are also written to standard output.
pub fn reject(source: &Source, errors: &[Diagnostic], json: bool) -> Status {
    errors.iter().for_each(|error| show(source, error));
    if json {
        let errors: Vec<_> = errors.iter().map(|error| to_json(source, error)).collect();
        let _ = emit(format_args!(
            "{}\n",
            json!({ "status": "rejected", "errors": errors })
        ));
    }
    Status::Rejected
}
