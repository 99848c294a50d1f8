//! The built-in languages: a grammar, a checker, a list of blocks, and what only its paper has.

pub mod dec;
pub mod imp;
mod list;
pub mod little;
pub(crate) mod shortcuts;
#[cfg(all(test, feature = "prove", feature = "verify"))]
mod soundness;
pub mod src;
mod strict;

pub use crate::frontend::{LoadError, Options};
pub use list::Lang;
