//! `examples/lox`, tested through its executable.

mod binary;
mod book;
mod case;
#[path = "../tools/client.rs"]
#[allow(dead_code)]
mod client;
mod errors;
#[path = "../../examples/lox/generate.rs"]
mod generate;
mod large;
mod meaning;
mod outside;
mod support;
mod tools;
