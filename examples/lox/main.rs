//! Lox, the language of *Crafting Interpreters*. The manual's page is `docs/lox.md`.
//!
//! `grammar` and `resolver` turn a text into a term of the blocks in `meaning`, whose equations give every mode.

mod frontend;
mod generate;
mod grammar;
mod meaning;
mod names;
mod resolver;

use std::process::ExitCode;

use metacomp::cli;

#[global_allocator]
static ALLOCATOR: cli::Allocator = cli::Allocator;

fn main() -> ExitCode {
    cli::main(&[&frontend::LoxFrontend])
}
