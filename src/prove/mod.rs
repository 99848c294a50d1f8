//! Proofs of assertions and contracts: a language's own equations, run on formulas, and then Z3.
//!
//! A language that lists [`Assertion`](crate::block::Assertion), and reads it with
//! [`Grammar::assertions`](crate::grammar::Grammar::assertions), needs nothing else. Start at
//! [`Program::prove`](crate::program::Program::prove). The manual's page `docs/proving.md` is the guide.

// `symbolic` runs the equations and leaves duties, which `ledger` has `solver` decide. `infer` finds the missing
// invariants. `refute` looks for a run that breaks a promise, and `replay` confirms it. `prover` takes these in turn.
mod claim;
mod infer;
mod ledger;
mod logic;
mod obstacles;
mod proof;
mod prover;
mod refute;
mod replay;
mod solver;
mod symbolic;
mod verdict;

pub use claim::Provable;
pub use proof::{Demands, Invariant, Obligation, ObligationKind, Proof, Standing};
pub use symbolic::Symbolic;
pub use verdict::{Counterexample, Obstacle, ProveError, Verdict};

#[cfg(test)]
pub(crate) use symbolic::planted;
pub(crate) use verdict::listed;
