//! The one trait by which a language gets every tool: [`Frontend`].

mod analysis;
mod conventions;
#[cfg(feature = "cli")]
mod frame;
#[cfg(feature = "cli")]
mod framing;
pub(crate) mod inputs;
mod language;
mod options;
#[cfg(feature = "cli")]
mod passage;
#[cfg(feature = "cli")]
pub(crate) mod reading;
mod rewriting;
mod routines;
mod run;
mod trace;
#[cfg(feature = "verify")]
mod trials;

pub use analysis::{Analysis, Name, Role};
pub use conventions::Conventions;
#[cfg(feature = "cli")]
pub use frame::Frame;
pub use language::Frontend;
pub use options::{LoadError, Options};
#[cfg(feature = "cli")]
pub use passage::Passage;
pub use rewriting::RewriteRule;
pub use run::{Entry, Job, TraceFormat, View};
pub use trace::trace;
#[cfg(feature = "verify")]
pub use trials::verify;
