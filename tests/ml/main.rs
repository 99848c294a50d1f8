//! `examples/ml`, tested through its executable.

mod against_ocaml;
mod binary;
#[allow(dead_code, reason = "the library's own tests use the rest")]
#[path = "../tools/client.rs"]
mod client;
mod errors;
mod executables;
#[path = "../../examples/ml/generate.rs"]
mod generate;
mod meaning;
mod support;
mod tools;
