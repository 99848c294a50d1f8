//! Do-notation: `parse` reads it, `check` rejects what would mislead, `expand` turns it into calls of
//! `bind`, and `sharing` clones the variables that a statement would take away from later ones.

mod check;
mod expand;
mod parse;
mod sharing;

pub use expand::expand;
