//! Output: printing a line.

use std::sync::Arc;

use super::prelude::*;
use crate::target::Line;

/// Output.
#[derive(Clone, Debug)]
pub enum Output<L> {
    /// `print e`, for an integer or a boolean.
    Print(Term<L>),
    /// `print "text"`
    PrintText(Arc<str>),
}

impl<L: Language> Typed for Output<L> {
    fn check(&self, checker: &mut Checker, _: Span) -> Checked {
        match self {
            Self::Print(value) if checker.check(value)?.sort().is_none() => Err(Diagnostic::new(
                "expected an integer or a boolean, found a command",
                value.span(),
            )),
            _ => Ok(Type::Command),
        }
    }
}

impl<S: Stage<Dynamic = D>, D: Printing, L: Semantics<S>> Equations<S> for Output<L> {
    fn meaning(self, _: Span) -> impl Meta<S> {
        mdo! {
            match self {
                Self::Print(value) => {
                    let line = line_for(&value);
                    value <- meaning(value);
                    dynamic { v <- value; D::print(line(v)); D::skip() }
                }
                Self::PrintText(text) => dynamic { D::print(Line::Text(text)); D::skip() },
            }
        }
    }
}

/// How the value of `term` is shown.
pub(super) fn line_for<L, V>(term: &Term<L>) -> fn(V) -> Line<V> {
    if term.checked_type() == Some(&Type::Boolean) {
        Line::Truth
    } else {
        Line::Number
    }
}
