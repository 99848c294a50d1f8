//! The manual's commands, the `explain` page and the floors. The manual's Rust snippets are doctests.

mod commands;
mod explain;
mod floors;
mod imports;
mod pages;
