//! Do-notation: `parse` reads it, `expand` turns it into calls of `bind`, and `sharing` clones the
//! variables that a statement would take away from later ones.

mod expand;
mod parse;
mod sharing;

pub use expand::expand;
