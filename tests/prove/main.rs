//! Assertions, contracts and their proofs. The tests that need `z3` are ignored.

mod book;
mod command;
mod contracts;
mod decorated;
mod notation;
mod own_language;
#[path = "../common/ran.rs"]
mod ran;
mod support;
