//! ML: a subset of OCaml, with `callcc` and `amb`. The manual's page is `docs/ml.md`.
//!
//! A text is read by `grammar` into `syntax`, typed by `infer`, and turned by `elaborate` into a term of
//! the library's blocks, whose equations give every mode.

mod builtin;
mod elaborate;
mod errors;
mod frontend;
mod generate;
mod grammar;
mod host;
mod infer;
mod notation;
mod structure;
mod syntax;
mod terms;
mod tokens;
mod types;

use std::process::ExitCode;

use metacomp::cli;

#[global_allocator]
static ALLOCATOR: cli::Allocator = cli::Allocator;

fn main() -> ExitCode {
    cli::main(&[&frontend::Ml])
}
