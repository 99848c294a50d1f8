//! How a command ends: its messages, its JSON and its exit status.

use std::ffi::OsStr;
use std::fmt::Display;
use std::io::{self, BufWriter, IsTerminal, StdoutLock, Write};
use std::path::Path;
use std::sync::LazyLock;

use serde_json::{Value, json};

use crate::frontend::Conventions;
use crate::syntax::{Diagnostic, Source};

/// The last line of the help.
pub fn exit_statuses(conventions: Conventions) -> String {
    let rejected = conventions
        .rejected_status
        .unwrap_or(Status::Rejected.code());
    let mut text = format!(
        "Exit status: 0 success, {rejected} program rejected, 2 bad usage, 3 fault at run time, 4 counterexample found, 5 `prove` could not decide"
    );
    if let Some(status) = conventions.unreadable_status {
        text += &format!(", {status} file unreadable");
    }
    if let Some((_, status)) = conventions.too_deep {
        text += &format!(", {status} the language's own error at run time");
    }
    text + "."
}

/// The exit status of a command that failed. The reason has been reported.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Status {
    Rejected,
    Usage,
    Fault,
    Counterexample,
    Undecided,
    /// What a language's own fault or conventions ask for.
    Own(u8),
}

impl Status {
    pub fn code(self) -> u8 {
        match self {
            Self::Rejected => 1,
            Self::Usage => 2,
            Self::Fault => 3,
            Self::Counterexample => 4,
            Self::Undecided => 5,
            Self::Own(code) => code,
        }
    }
}

pub type Done<T = ()> = Result<T, Status>;

/// The name that the binary was started by.
pub fn command_name() -> &'static str {
    static NAME: LazyLock<String> = LazyLock::new(|| {
        let path = std::env::args_os().next().unwrap_or_default();
        let name = Path::new(&path).file_stem().and_then(OsStr::to_str);
        name.unwrap_or("metacomp").to_owned()
    });
    &NAME
}

/// Writes to standard error. There is nowhere to report that this fails.
pub fn complain(message: impl Display) {
    let _ = writeln!(io::stderr(), "{message}");
}

pub fn usage(reason: impl Display) -> Status {
    complain(format_args!("error: {reason}"));
    Status::Usage
}

/// Does every piece of work, and ends with the highest status.
pub fn worst(work: impl Iterator<Item = Done>) -> Done {
    work.filter_map(Result::err).max().map_or(Ok(()), Err)
}

pub fn has_colour() -> bool {
    io::stderr().is_terminal()
        && std::env::var_os("NO_COLOR").is_none_or(|value| value.is_empty())
        && std::env::var_os("TERM").is_none_or(|terminal| terminal != "dumb")
}

pub fn show(source: &Source, diagnostic: &Diagnostic) {
    complain(source.render(diagnostic, has_colour()));
}

pub fn show_warning(source: &Source, warning: &Diagnostic) {
    complain(source.render_warning(warning, has_colour()));
}

pub fn show_note(source: &Source, note: &Diagnostic) {
    complain(source.render_note(note, has_colour()));
}

/// An error or a warning.
pub fn to_json(source: &Source, diagnostic: &Diagnostic) -> Value {
    let (line, column) = diagnostic.at.map(|at| source.position(at)).unzip();
    let mut object = json!({ "message": diagnostic.message, "line": line, "column": column, "help": diagnostic.help });
    if let Some((line, column)) = diagnostic.opening.map(|at| source.position(at)) {
        object["opening"] = json!({ "line": line, "column": column });
    }
    object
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

/// Standard output, for what is written as it is made. A terminal shows each line at once; anything
/// else is written in blocks.
pub fn streamed_output() -> BufWriter<StdoutLock<'static>> {
    let capacity = if io::stdout().is_terminal() {
        0
    } else {
        1 << 16
    };
    BufWriter::with_capacity(capacity, io::stdout().lock())
}
