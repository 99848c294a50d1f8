//! Src, the blocks, TargetLang and the command line, from outside the library.

mod by_name;
mod capped;
mod cases;
mod command_line;
mod errors;
mod extension;
mod fastest;
mod figures;
mod fuzz;
mod grammar_fuzz;
mod hints;
mod input;
mod legacy_comments;
mod notation;
mod own_syntax;
mod procedures;
mod recovery;
mod residualizer;
mod scale;
mod several_files;
mod support;
mod target;
mod unclosed;
mod value_and_also;
mod variant;
mod warnings;
