//! The interactive tools, as a user meets them.

mod repl;
