//! Src, the blocks, TargetLang and the command line, from outside the library.

mod cases;
mod command_line;
mod errors;
mod extension;
mod figures;
mod fuzz;
mod input;
mod procedures;
mod residualizer;
mod scale;
mod support;
mod target;
mod variant;
