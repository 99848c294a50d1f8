//! Src as a list of blocks.

use crate::block::{Assertion, Block, Bool, Chosen, ControlFlow, Exp, Imp, Output, Procedure};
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
        Assertion,
    }
}
