//! Src, the language of Harrison's thesis, and the open grammar that it is written in.

mod also;
#[cfg(feature = "verify")]
mod generate;
mod procedures;
mod rules;
mod steady;

pub use crate::frontend::trace;
pub use crate::grammar::{Grammar, Level, Parsed, Parser};

use crate::block::direct::Generators;
use crate::block::{Block, Bool, Chosen, ControlFlow, Exp, Imp, Output, Procedure};
use crate::lang::{LoadError, Options};
use crate::language;
use crate::program::Program;
use crate::stage::Choice;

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
    let mut program = Grammar::<Src>::src().load(text, options)?;
    if program.passes_by_name() && !options.choices.has(Choice::DynamicScope) {
        program = program.with_shortcut(steady::keep_steady_arguments);
    }
    Ok(program.with_direct(Generators::standard::<Src>()))
}
