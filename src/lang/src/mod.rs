//! Src, the language of Harrison's thesis, and the open grammar that it is written in.

mod also;
mod blocks;
pub(super) mod frontend;
#[cfg(feature = "verify")]
mod generate;
mod procedures;
mod rules;
mod steady;

pub use crate::frontend::trace;
pub use crate::grammar::{Grammar, Level, Parsed, Parser};
pub use blocks::Src;
