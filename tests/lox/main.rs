//! `examples/lox`, tested through its executable.

mod binary;
mod book;
mod case;
mod support;
