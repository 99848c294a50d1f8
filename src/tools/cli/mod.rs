//! The command line, for any languages: arguments, files and exit statuses. Start at [`main`].

mod check;
mod compile;
mod exhaustion;
mod explain;
mod findings;
mod fmt;
mod input;
mod languages;
mod lsp;
mod opened;
mod opt;
mod patience;
mod pool;
mod prove;
mod reading;
mod repl;
mod replace;
mod report;
mod run;
mod trace;
mod verify;

use std::ffi::OsString;
use std::path::Path;
use std::process::ExitCode;

use clap::{CommandFactory, FromArgMatches, Parser, Subcommand};
use clap_complete::Shell;

pub use exhaustion::Allocator;

use self::languages::Languages;
use self::report::Done;
use crate::frontend::Frontend;

/// Runs, compiles and checks programs from one set of monadic equations.
#[derive(Parser)]
#[command(name = "metacomp", version)]
enum Command {
    /// Run a program
    Run(run::Run),
    /// Compile a program
    Compile(compile::Compile),
    /// Parse and type-check programs
    Check(check::Check),
    /// Run a program, or many generated ones, in every way and compare the outcomes
    Verify(verify::Verify),
    /// Format programs, keeping their comments
    Fmt(fmt::Fmt),
    /// Print a program after its language's optimisation, or after rewriting
    Opt(opt::Opt),
    /// Print the steps, events or derivation of a run
    Trace(trace::Trace),
    /// Prove or refute what a program promises
    Prove(prove::Prove),
    /// Write one HTML page that shows every stage of a program
    Explain(explain::Explain),
    /// Serve an editor, by the Language Server Protocol on standard input and output
    Lsp(lsp::Lsp),
    /// Read phrases, print their values, and keep declarations
    Repl(repl::Repl),
    /// Print the completion script for a shell
    Completions { shell: Shell },
}

/// Does what the process's arguments ask, for programs in these languages, and gives the exit status.
///
/// A file's extension gives its language. The first language is that of standard input, of the REPL and
/// of `verify --random`, unless `--lang` names another. Help and completions use the binary's own name.
///
/// ```no_run
/// use metacomp::lang::Lang;
///
/// fn main() -> std::process::ExitCode {
///     metacomp::cli::main(&[Lang::Imp.frontend(), Lang::Little.frontend()])
/// }
/// ```
///
/// Install [`Allocator`] too, and exhausted memory is an error with a message.
pub fn main(languages: &[&'static dyn Frontend]) -> ExitCode {
    let done = match Languages::new(languages) {
        Some(languages) => execute(languages),
        None => Err(report::usage("this command was built with no language")),
    };
    ExitCode::from(done.map_or_else(report::Status::code, |()| 0))
}

fn definition(languages: Languages<'_>) -> clap::Command {
    Command::command()
        .name(report::command_name())
        .display_name("metacomp")
        .after_help(report::exit_statuses(languages.chosen(None).conventions()))
        .mut_subcommands(|command| languages.offer_to(command))
}

/// Whether `word` names no file, and is within a slip or two of a command.
fn is_mistyped_command(word: &str) -> bool {
    let is_near = |command: &clap::Command| {
        let name = command.get_name();
        strsim::osa_distance(word, name) <= (name.len() / 3).max(1)
    };
    word.bytes().all(|byte| byte.is_ascii_alphabetic())
        && !Path::new(word).exists()
        && Command::command().get_subcommands().any(is_near)
}

/// Adds the command that the interpreter of a scripting language leaves out.
fn imply_command(arguments: &mut Vec<OsString>) {
    let is_command = |word: &str| {
        Command::has_subcommand(word)
            || ["help", "-h", "--help", "-V", "--version"].contains(&word)
            || is_mistyped_command(word)
    };
    match arguments.get(1) {
        None => arguments.push("repl".into()),
        Some(first) if first.to_str().is_some_and(is_command) => {}
        Some(_) => arguments.insert(1, "run".into()),
    }
}

fn execute(languages: Languages<'_>) -> Done {
    let mut arguments = std::env::args_os().collect();
    if languages.of_scripts().is_some() {
        imply_command(&mut arguments);
    }
    let matches = definition(languages).get_matches_from(arguments);
    match Command::from_arg_matches(&matches).unwrap_or_else(|error| error.exit()) {
        Command::Run(command) => command.execute(languages),
        Command::Compile(command) => command.execute(languages),
        Command::Check(command) => command.execute(languages),
        Command::Verify(command) => command.execute(languages),
        Command::Fmt(command) => command.execute(languages),
        Command::Opt(command) => command.execute(languages),
        Command::Trace(command) => command.execute(languages),
        Command::Prove(command) => command.execute(languages),
        Command::Explain(command) => command.execute(languages),
        Command::Lsp(command) => command.execute(languages),
        Command::Repl(command) => command.execute(languages),
        Command::Completions { shell } => completions(shell, definition(languages)),
    }
}

fn completions(shell: Shell, mut command: clap::Command) -> Done {
    // The generator panics if it cannot write, so it does not get standard output.
    let mut script = Vec::new();
    clap_complete::generate(shell, &mut command, report::command_name(), &mut script);
    report::emit(String::from_utf8_lossy(&script))
}
