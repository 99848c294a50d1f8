//! Reference: a value that can be changed, and that closures can share.

use super::prelude::*;
use crate::stage::Heap;

/// References, of the type [`Type::reference`].
#[derive(Clone, Debug)]
pub enum Reference<L> {
    /// `ref e`
    Make(Term<L>),
    /// `!r`
    Get(Term<L>),
    /// `r := e`
    Set(Term<L>, Term<L>),
}

impl Type {
    /// The type of a [`Reference`].
    pub fn reference(contents: Self) -> Self {
        Self::own("ref", [contents], None)
    }
}

impl<L: Language> Typed for Reference<L> {
    fn check(&self, checker: &mut Checker, _: Span) -> Checked {
        match self {
            Self::Make(value) => checker.check(value).map(Type::reference),
            Self::Get(reference) => contents_of(reference, checker),
            Self::Set(reference, value) => {
                let contents = contents_of(reference, checker)?;
                checker.expect(value, contents).and(Ok(Type::Command))
            }
        }
    }
}

fn contents_of<L: Language>(reference: &Term<L>, checker: &mut Checker) -> Checked {
    Ok(checker.parts(reference, "ref", "a reference")?.remove(0))
}

impl<S: Stage<Dynamic = D>, D: Heap, L: Semantics<S>> Equations<S> for Reference<L> {
    fn meaning(self, at: Span) -> impl Meta<S> {
        mdo! {
            match self {
                Self::Make(value) => {
                    value <- meaning(value);
                    dynamic { v <- value; D::record(vec![v], at) }
                }
                Self::Get(reference) => {
                    reference <- meaning(reference);
                    dynamic { r <- reference; D::load(r, D::constant(0)) }
                }
                Self::Set(reference, value) => {
                    reference <- meaning(reference);
                    value <- meaning(value);
                    dynamic { r <- reference; v <- value; D::store(r, D::constant(0), v); D::skip() }
                }
            }
        }
    }
}
