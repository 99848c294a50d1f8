//! The tools. Each takes a [`Frontend`](crate::frontend::Frontend), and names no language.

#[cfg(feature = "cli")]
pub mod cli;
pub(crate) mod explain;
#[cfg(feature = "cli")]
mod lsp;
#[cfg(feature = "cli")]
mod repl;
