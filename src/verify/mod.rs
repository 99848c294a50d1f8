//! Checks that definitions keep their promises. They test; they do not prove.
//!
//! [`Readings`] runs one program in every way and compares the outcomes. [`Productions`] generates
//! programs, block by block, and [`Trials`] checks many of them and shrinks the first that fails.
//! [`Compiler`] checks each block against its [`Specification`], which [`observe`] gives the words for.

pub mod laws;

mod compiler;
mod coverage;
mod generate;
mod linked;
mod monitor;
pub mod observe;
mod readings;
mod restart;
mod sample;
mod specification;
mod trials;
mod watch;

pub use compiler::Compiler;
pub use coverage::{Coverage, Tally};
pub use generate::{Draw, Production, Productions};
/// The version of proptest whose strategies this module takes and returns.
pub use proptest;
pub use readings::{Disagreement, Readings};
pub use sample::Sample;
pub use specification::{Breach, Specification, Violation};
pub use trials::{Counterexample, Report, Trials};

#[cfg(feature = "lang")]
pub(crate) use trials::Verdict;
