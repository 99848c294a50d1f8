//! `examples/lox`, tested through its executable.

mod binary;
mod book;
mod case;
mod errors;
#[path = "../../examples/lox/generate.rs"]
mod generate;
mod large;
mod meaning;
mod outside;
mod support;
