//! The `metacomp` command: the command line, for the built-in languages.

use std::process::ExitCode;

use metacomp::cli;
use metacomp::lang::Lang;

#[global_allocator]
static ALLOCATOR: cli::Allocator = cli::Allocator;

fn main() -> ExitCode {
    let languages: Vec<_> = Lang::ALL.iter().map(|lang| lang.frontend()).collect();
    cli::main(&languages)
}
