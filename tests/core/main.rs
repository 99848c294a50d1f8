//! Src, the blocks, TargetLang and the command line, from outside the library.

mod analysis;
mod by_name;
mod capped;
mod cases;
mod command_line;
mod errors;
mod extension;
mod fastest;
mod figures;
mod fuzz;
mod hints;
mod input;
mod legacy_comments;
mod notation;
mod own_types;
mod procedures;
mod residualizer;
mod scale;
mod several_files;
mod support;
mod target;
mod type_errors;
mod unclosed;
mod value_and_also;
mod variant;
mod warnings;
