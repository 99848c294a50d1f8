//! `break`, and a `while` that it leaves.

use metacomp::block::ControlFlow;
use metacomp::block::prelude::*;
use metacomp::grammar::{Grammar, Level};

#[derive(Clone)]
pub enum Exit<L> {
    Loop(Term<L>),
    Break,
}

pub fn syntax<L: From<Exit<L>> + From<ControlFlow<L>> + 'static>(
    grammar: Grammar<L>,
) -> Grammar<L> {
    grammar
        .prefix("break", Level::Atom, |_| Ok(Exit::Break))
        .prefix("while", Level::Atom, |parser| {
            let start = parser.here();
            let inner = ControlFlow::While(parser.phrase_until("do")?, parser.phrase_until("end")?);
            Ok(Exit::Loop(Term::new(inner, parser.since(start))))
        })
}

impl<L: Language> Typed for Exit<L> {
    fn check(&self, checker: &mut Checker, at: Span) -> Checked {
        // `break` is a keyword, so no program can declare this name.
        let name = Symbol::from("break");
        match self {
            Self::Loop(inner) => checker.with(&name, Type::Command, |checker| checker.check(inner)),
            Self::Break => checker
                .declared(&name, at)
                .map_err(|_| Diagnostic::new("`break` outside a loop", at)),
        }
    }
}

impl<S: Stage<Dynamic = D>, D: Exceptions, L: Semantics<S>> Equations<S> for Exit<L> {
    fn meaning(self, at: Span) -> impl Meta<S> {
        mdo! {
            match self {
                Self::Loop(inner) => { inner <- meaning(inner); dynamic { D::catch("break", inner, pure) } }
                Self::Break => dynamic { D::raise("break", D::constant(0), at) },
            }
        }
    }
}
