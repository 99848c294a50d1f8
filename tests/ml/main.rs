//! `examples/ml`, tested through its executable.

mod against_ocaml;
mod binary;
#[allow(dead_code, reason = "the library's own tests use the rest")]
#[path = "../tools/client.rs"]
mod client;
mod errors;
#[allow(dead_code, reason = "the example uses the rest")]
#[path = "../../examples/ml/generate.rs"]
mod generate;
mod meaning;
mod support;
mod tools;
