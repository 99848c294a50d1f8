//! The interactive tools, through the binary.

mod client;
mod lsp;
mod neovim;
mod repl;
