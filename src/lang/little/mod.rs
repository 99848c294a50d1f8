//! little, the language of Bertot's *Programming Language Specifications and Environments*, with
//! the tools of that report.
//!
//! | section | tool |
//! |---|---|
//! | 1.1, 1.4, A | [`Tree`], and [`Tree::parse`] for each [`Phylum`] |
//! | 1.2, 5.1 | [`Rewrite`] |
//! | 1.5, B | [`Tree::format`] |
//! | 2.1 | [`WellTyped`] |
//! | 2.2, C | [`WellTyped::derive`] and [`Derivation::check`] |
//! | 2.3, D | [`Tree::propagate_constants`] and [`Bindings`] |
//!
//! ```
//! use metacomp::lang::little::WellTyped;
//!
//! let text = "declarations variable x : integer = 3 in while x > 0 do x := x - 1";
//! let derivation = WellTyped::load(text, &Default::default())?.derive(&Default::default(), 1000)?;
//! assert_eq!(derivation.premises()[0].rule(), "exec_while_true");
//! derivation.check()?;
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

mod analysis;
mod assertions;
mod blocks;
#[cfg(feature = "cli")]
mod frames;
pub(super) mod frontend;
#[cfg(feature = "verify")]
mod generate;
mod natural;
mod parser;
mod print;
mod propagation;
mod rewrite;
mod tree;
mod typing;

pub use natural::{
    Derivation, Environment, Inference, InvalidStep, Judgement, NoDerivation, Notation,
};
pub use propagation::{Bindings, Meet};
pub use rewrite::Rewrite;
#[cfg(feature = "verify")]
pub use rewrite::Unsound;
pub use tree::{Operator, Phylum, Tree};
pub use typing::WellTyped;

#[cfg(feature = "verify")]
use generate::productions;
