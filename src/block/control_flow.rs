//! ControlFlow: conditionals and loops (the thesis's A.2).

use super::prelude::*;

/// Control flow.
#[derive(Clone, Debug)]
pub enum ControlFlow<L> {
    /// `if b then c end`
    IfThen(Term<L>, Term<L>),
    /// `if b then p else p end`
    IfElse(Term<L>, Term<L>, Term<L>),
    /// `while b do c end`
    While(Term<L>, Term<L>),
}

impl<L: Language> Typed for ControlFlow<L> {
    fn check(&self, checker: &mut Checker, _: Span) -> Checked {
        let (Self::IfThen(test, _) | Self::IfElse(test, ..) | Self::While(test, _)) = self;
        checker.expect(test, Type::Boolean)?;
        match self {
            Self::IfThen(_, body) | Self::While(_, body) => checker.expect(body, Type::Command),
            Self::IfElse(_, yes, no) => {
                let first = checker.check(yes)?;
                checker.expect(no, first)
            }
        }
    }

    fn in_tail_position(&self) -> Option<Self> {
        Some(match self {
            Self::IfThen(test, body) => Self::IfThen(test.clone(), body.in_tail_position()),
            Self::IfElse(test, yes, no) => {
                Self::IfElse(test.clone(), yes.in_tail_position(), no.in_tail_position())
            }
            Self::While(..) => return None,
        })
    }
}

impl<S: Stage<Dynamic = D>, D: Branching, L: Semantics<S>> Equations<S> for ControlFlow<L> {
    fn meaning(self, at: Span) -> impl Meta<S> {
        mdo! {
            match self {
                Self::IfThen(test, body) => {
                    test <- meaning(test);
                    body <- meaning(body);
                    dynamic { D::branch(test, body, D::skip()) }
                }
                Self::IfElse(test, yes, no) => {
                    test <- meaning(test);
                    yes <- meaning(yes);
                    no <- meaning(no);
                    dynamic { D::branch(test, yes, no) }
                }
                Self::While(test, body) => {
                    test <- meaning(test);
                    body <- meaning(body);
                    dynamic { D::repeat_while(test, body, at) }
                }
            }
        }
    }
}
