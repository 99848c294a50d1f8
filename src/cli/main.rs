//! The `metacomp` command: arguments, files and exit statuses. It has no semantics of its own.

mod check;
mod compile;
mod exhaustion;
mod explain;
mod findings;
mod fmt;
mod input;
mod opt;
mod patience;
mod prove;
mod replace;
mod report;
mod run;
mod trace;
mod verify;

use std::process::ExitCode;

use clap::{CommandFactory, Parser};
use clap_complete::Shell;

/// Runs, compiles and checks programs from one set of monadic equations.
#[derive(Parser)]
#[command(name = "metacomp", version, after_help = report::EXIT_STATUSES)]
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
    /// Print a little program after constant propagation, or after rewriting
    Opt(opt::Opt),
    /// Print the steps, events or derivation of a run
    Trace(trace::Trace),
    /// Prove or refute a DEC program's `requires` and `ensures`
    Prove(prove::Prove),
    /// Write one HTML page that shows every stage of a program
    Explain(explain::Explain),
    /// Print the completion script for a shell
    Completions { shell: Shell },
}

fn main() -> ExitCode {
    let done = match Command::parse() {
        Command::Run(command) => command.execute(),
        Command::Compile(command) => command.execute(),
        Command::Check(command) => command.execute(),
        Command::Verify(command) => command.execute(),
        Command::Fmt(command) => command.execute(),
        Command::Opt(command) => command.execute(),
        Command::Trace(command) => command.execute(),
        Command::Prove(command) => command.execute(),
        Command::Explain(command) => command.execute(),
        Command::Completions { shell } => completions(shell),
    };
    ExitCode::from(done.map_or_else(|status| status as u8, |()| 0))
}

fn completions(shell: Shell) -> report::Done {
    // The generator panics if it cannot write, so it does not get standard output.
    let mut script = Vec::new();
    clap_complete::generate(shell, &mut Command::command(), "metacomp", &mut script);
    report::emit(String::from_utf8_lossy(&script))
}
