//! `repeat c until b`

use metacomp::block::prelude::*;
use metacomp::grammar::{Grammar, Level};

#[derive(Clone)]
pub struct Repeat<L>(Term<L>, Term<L>);

pub fn syntax<L: From<Repeat<L>> + 'static>(grammar: Grammar<L>) -> Grammar<L> {
    grammar
        .keywords(["until"])
        .prefix("repeat", Level::Statement, |parser| {
            Ok(Repeat(
                parser.phrase_until("until")?,
                parser.term(Level::Or)?,
            ))
        })
}

impl<L: Language> Typed for Repeat<L> {
    fn check(&self, checker: &mut Checker, _: Span) -> Checked {
        checker.expect(&self.0, Type::Command)?;
        checker
            .expect(&self.1, Type::Boolean)
            .and(Ok(Type::Command))
    }
}

impl<S: Stage<Dynamic = D>, D: Arithmetic + Branching, L: Semantics<S>> Equations<S> for Repeat<L> {
    fn meaning(self, at: Span) -> impl Meta<S> {
        let Self(body, test) = self;
        mdo! {
            body <- meaning(body);
            test <- meaning(test);
            dynamic { D::repeat_while(mdo! { body; done <- test; D::not(done) }, D::skip(), at) }
        }
    }
}
