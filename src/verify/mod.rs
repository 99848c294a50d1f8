//! Checks that definitions keep their promises. They test; they do not prove.
//!
//! [`Readings`] runs one program in every way and compares the outcomes. [`Productions`] generates
//! programs, block by block, and [`Trials`] checks many of them and shrinks the first that fails.

mod coverage;
mod generate;
mod readings;
mod sample;
mod trials;
mod watch;

pub use coverage::{Coverage, Tally};
pub use generate::{Draw, Production, Productions};
pub use readings::{Disagreement, Readings};
pub use sample::Sample;
pub use trials::{Counterexample, Report, Trials};

pub(crate) use watch::Staged;
