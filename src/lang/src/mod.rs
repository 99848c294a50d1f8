//! Src, the language of Harrison's thesis, and the open grammar that it is written in.

mod grammar;
mod parser;
mod procedures;
mod rules;

pub use grammar::{Grammar, Level, Parsed};
pub use parser::Parser;

use crate::block::{Block, Bool, Chosen, ControlFlow, Exp, Imp, Output, Procedure};
use crate::language;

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
