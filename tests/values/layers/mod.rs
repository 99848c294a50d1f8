//! Dynamic layers, and their blocks.

mod against_stack;
mod cases;
mod language;
mod own;
mod random;
mod real;
