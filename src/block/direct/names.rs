//! The generators for Imp (Fig 3.6) and Block (Fig 3.10), which use and declare names, and for assertions.

use super::expressions::constant;
use super::generating::{Entity, Generate, Generation, Names, entity, generate};
use crate::block::prelude::*;
use crate::block::{Assertion, Block, Imp};
use crate::target::{Instruction, Listing};

impl<L: Language> Generate for Imp<L> {
    fn generate(self, at: Span) -> Generation {
        match self {
            Self::Skip => constant(0),
            Self::Assign(name, value) => bind(entity(name, at), move |target| {
                target.assign(generate(value), at)
            })
            .boxed(),
            Self::Sequence(first, second) => {
                map(zip(generate(first), generate(second)), |(first, second)| {
                    second.after(first.discarded())
                })
                .boxed()
            }
        }
    }
}

impl<L: Language> Generate for Block<L> {
    fn generate(self, at: Span) -> Generation {
        match self {
            Self::Name(name) => bind(entity(name, at), move |entity| entity.apply(Vec::new(), at)).boxed(),
            Self::New(name, body) => mdo! {
                NextCell(cell) <- ask::<NextCell>();
                body <- with_cells(1, local(move |names: &Names| names.with(name, Entity::Variable(cell)), generate(body)));
                pure(body.after(Listing(vec![Instruction::Alloc(cell)])).freeing(cell))
            }
            .boxed(),
        }
    }
}

/// An assertion has no code.
impl<L: Language> Generate for Assertion<L> {
    fn generate(self, at: Span) -> Generation {
        match self {
            Self::Before(_, phrase) | Self::After(phrase, _) => generate(phrase),
            Self::Annotated(note, phrase) if note.is_run() => generate(phrase),
            Self::Condition(condition) => condition.generate(at),
            Self::Holds(_) | Self::Large(_) | Self::Annotated(..) => constant(0),
        }
    }
}
