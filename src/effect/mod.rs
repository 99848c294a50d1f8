//! The transformers, one module each, with their operations and laws.

pub mod cont;
pub mod env;
pub mod except;
pub mod state;
