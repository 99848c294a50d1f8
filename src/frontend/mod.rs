//! What a language tells the tools.

mod analysis;
pub(crate) mod inputs;
mod options;
mod trace;

pub use analysis::{Analysis, Name, Role};
pub use options::{LoadError, Options};
pub use trace::trace;
