//! The one trait by which a language gets every tool: [`Frontend`].

mod analysis;
pub(crate) mod inputs;
mod language;
mod options;
mod rewriting;
mod run;
mod trace;
#[cfg(feature = "verify")]
mod trials;

pub use analysis::{Analysis, Name, Role};
pub use language::Frontend;
pub use options::{LoadError, Options};
pub use rewriting::RewriteRule;
pub use run::{Entry, Job, TraceFormat, View};
pub use trace::trace;
#[cfg(feature = "verify")]
pub use trials::verify;
