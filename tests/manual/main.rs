//! The manual's commands and the `explain` page. The manual's Rust snippets are doctests.

mod commands;
mod explain;
mod pages;
