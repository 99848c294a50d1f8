//! The language server, for any languages. Start at [`serve`].
//!
//! It knows a language only by its [`Frontend`](crate::frontend::Frontend). Languages see normalised
//! text and byte offsets; editors see their own text, lines and columns; [`text`] is between them.

mod actions;
mod buffer;
mod capabilities;
mod colours;
mod diagnostics;
mod document;
mod formatting;
mod frames;
mod inbox;
mod message;
mod navigation;
mod panics;
mod rename;
mod server;
mod setup;
#[cfg(test)]
mod tests;
mod text;
mod uri;
mod workspace;

pub(super) use server::{Ending, serve};
pub(super) use setup::Setup;
