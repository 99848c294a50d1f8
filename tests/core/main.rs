//! Src, the blocks, TargetLang and the command line, from outside the library.

mod cases;
mod command_line;
mod errors;
mod extension;
mod figures;
mod fuzz;
mod hints;
mod input;
mod legacy_comments;
mod notation;
mod procedures;
mod residualizer;
mod scale;
mod several_files;
mod support;
mod target;
mod unclosed;
mod variant;
mod warnings;
