//! The transformers, one module each, with their operations and laws.

pub mod cont;
pub mod env;
pub mod escape;
pub mod except;
pub mod io;
pub mod itree;
pub mod nondet;
pub mod shift;
pub mod state;
pub mod writer;

pub(crate) mod propagate;
mod undelimited;

pub use undelimited::Undelimited;
