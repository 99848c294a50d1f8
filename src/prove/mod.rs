//! Proofs of `requires` and `ensures`: the blocks' equations, run on formulas, and then Z3.
//!
//! These are the results of a proof. A language starts one, as DEC's `Script::prove` does.

mod answer;
mod exploration;
mod formula;
mod obligation;
mod process;
mod search;
mod solver;
mod symbolic;
mod verdict;
mod word;

pub use verdict::{Counterexample, Obstacle, ProveError, Verdict};

pub(crate) use obligation::Obligation;
pub(crate) use symbolic::Staged;
