//! Console: writing without a line end, and reading.

use super::prelude::*;
use crate::stage::HostCalls;
use crate::target::HostFunction;

/// The program's input and output, as bytes.
#[derive(Clone, Debug)]
pub enum Console<L> {
    /// `write s`, for a [`Text`](super::Text).
    Write(Term<L>),
    /// `writeint e`, in decimal.
    WriteInteger(Term<L>),
    /// `read`: the next byte of the input, or -1 at its end.
    Read,
}

impl<L: Language> Typed for Console<L> {
    fn check(&self, checker: &mut Checker, _: Span) -> Checked {
        match self {
            Self::Write(text) => checker.expect(text, Type::text()).and(Ok(Type::Command)),
            Self::WriteInteger(number) => {
                checker.expect(number, Type::Integer).and(Ok(Type::Command))
            }
            Self::Read => Ok(Type::Integer),
        }
    }
}

impl<S: Stage<Dynamic = D>, D: HostCalls, L: Semantics<S>> Equations<S> for Console<L> {
    fn meaning(self, at: Span) -> impl Meta<S> {
        mdo! {
            match self {
                Self::Write(text) => {
                    text <- meaning(text);
                    dynamic { s <- text; D::call_host(&HostFunction::WRITE_TEXT, vec![s], at) }
                }
                Self::WriteInteger(number) => {
                    number <- meaning(number);
                    dynamic { i <- number; D::call_host(&HostFunction::WRITE_INTEGER, vec![i], at) }
                }
                Self::Read => dynamic { D::call_host(&HostFunction::READ_BYTE, Vec::new(), at) },
            }
        }
    }
}
