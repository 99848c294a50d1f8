//! Chapter 3's monadic code generators: TargetLang straight from the syntax.
//!
//! They are a second implementation, independent of the blocks' equations and checked against
//! them. A [`Variant`](super::Variant) does not change them; [`Generators::with`] does.

mod closed;
mod control;
mod expressions;
mod generating;
mod names;
mod procedures;
mod producer;

pub use self::generating::{Generate, Generating, Generation, Generators, generate};
pub use self::producer::IntProducer;
use super::{Assertion, Block, Bool, ControlFlow, Exp, Imp, Language, Output, Procedure};

impl Generators {
    /// The generators of the library's blocks, for the language `L`.
    pub fn standard<L: Language>() -> Self {
        Self::default()
            .with(Exp::<L>::generate)
            .with(Imp::<L>::generate)
            .with(Block::<L>::generate)
            .with(Bool::<L>::generate)
            .with(ControlFlow::<L>::generate)
            .with(Output::<L>::generate)
            .with(Procedure::<L>::generate)
            .with(Assertion::<L>::generate)
    }
}
