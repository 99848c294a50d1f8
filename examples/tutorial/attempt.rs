//! `raise e`, and `try p catch x => p end`.

use metacomp::block::prelude::*;
use metacomp::grammar::{Grammar, Level};

#[derive(Clone)]
pub enum Attempt<L> {
    Raise(Term<L>),
    Try(Term<L>, Symbol, Term<L>),
}

pub fn syntax<L: From<Attempt<L>> + 'static>(grammar: Grammar<L>) -> Grammar<L> {
    grammar
        .keywords(["catch"])
        .prefix("raise", Level::Statement, |parser| {
            parser.term(Level::Or).map(Attempt::Raise)
        })
        .prefix("try", Level::Atom, |parser| {
            let (body, name, _) = (
                parser.phrase_until("catch")?,
                parser.name()?,
                parser.expect("=>")?,
            );
            Ok(Attempt::Try(body, name, parser.phrase_until("end")?))
        })
}

impl<L: Language> Typed for Attempt<L> {
    fn check(&self, checker: &mut Checker, _: Span) -> Checked {
        match self {
            Self::Raise(value) => checker.expect(value, Type::Integer).and(Ok(Type::Command)),
            Self::Try(body, name, handler) => {
                let result = checker.check(body)?;
                checker.with(name, Type::Variable, |checker| {
                    checker.expect(handler, result)
                })
            }
        }
    }
}

impl<S: FullStage<Dynamic = D>, D: Store + Exceptions, L: Semantics<S>> Equations<S>
    for Attempt<L>
{
    fn meaning(self, at: Span) -> impl Meta<S> {
        mdo! {
            match self {
                Self::Raise(value) => { value <- meaning(value); dynamic { i <- value; D::raise("raise", i, at) } }
                Self::Try(body, name, handler) => {
                    NextCell(cell) <- ask::<NextCell>();
                    body <- meaning(body);
                    handler <- with_cells(1, bind_name(name, Binding::Variable(cell), meaning(handler)));
                    dynamic {
                        D::catch("raise", body, move |i| mdo! {
                            D::alloc(cell); D::write(cell, i); v <- handler; D::free(cell); pure(v)
                        })
                    }
                }
            }
        }
    }
}
