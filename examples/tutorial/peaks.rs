//! A small language from nothing: numbers, sums and the larger of two.

use metacomp::block::prelude::*;
use metacomp::grammar::{Grammar, Level};

#[derive(Clone)]
pub enum Peak<L> {
    Number(i64),
    Plus(Term<L>, Term<L>),
    Max(Term<L>, Term<L>),
}

impl<L: Language> Typed for Peak<L> {
    fn check(&self, checker: &mut Checker, _: Span) -> Checked {
        if let Self::Plus(left, right) | Self::Max(left, right) = self {
            checker.expect(left, Type::Integer)?;
            checker.expect(right, Type::Integer)?;
        }
        Ok(Type::Integer)
    }
}

impl<S: Stage<Dynamic = D>, D: Arithmetic + Branching, L: Semantics<S>> Equations<S> for Peak<L> {
    fn meaning(self, at: Span) -> impl Meta<S> {
        mdo! {
            match self {
                Self::Number(n) => dynamic { D::known(n) },
                Self::Plus(left, right) => {
                    left <- meaning(left);
                    right <- meaning(right);
                    dynamic { i <- left; j <- right; D::binary(Operator::Add, i, j, at) }
                }
                Self::Max(left, right) => {
                    left <- meaning(left);
                    right <- meaning(right);
                    dynamic {
                        i <- left; j <- right;
                        D::branch(D::compare(Comparison::Less, i, j), pure(j), pure(i))
                    }
                }
            }
        }
    }
}

language! { pub struct Peaks { Peak } }

pub fn grammar() -> Grammar<Peaks> {
    Grammar::default()
        .integers(|n| Peak::Number(n).into())
        .infix("max", Level::Sum, Peak::Max)
        .infix("+", Level::Product, Peak::Plus)
}
