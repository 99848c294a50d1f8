//! Src, the language of Harrison's thesis, and the open grammar that it is written in.

#[cfg(feature = "verify")]
mod generate;
mod grammar;
mod parser;
mod procedures;
mod rules;
mod slips;
mod trace;

pub use grammar::{Grammar, Level, Parsed};
pub use parser::Parser;
pub use trace::trace;

use crate::block::direct::Generators;
use crate::block::{Block, Bool, Chosen, ControlFlow, Exp, Imp, Output, Procedure};
use crate::lang::{LoadError, Options};
use crate::language;
use crate::program::Program;

language! {
    /// Src: the sum of all the library's blocks.
    pub struct Src {
        Exp => Chosen,
        Imp,
        Block,
        Bool => Chosen,
        ControlFlow => Chosen,
        Output,
        Procedure,
    }
}

pub(super) fn load(text: &str, options: &Options) -> Result<Program, LoadError> {
    Ok(Grammar::<Src>::src()
        .load(text, options)?
        .with_direct(Generators::standard::<Src>()))
}
