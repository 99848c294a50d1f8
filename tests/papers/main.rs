//! Imp, little and the formatter, from outside the library.

mod format;
mod imp;
mod little;
mod natural;
mod propagation;
mod rewrite;
mod support;
