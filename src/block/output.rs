//! Output: printing a line.

use std::sync::Arc;

use super::prelude::*;
use crate::target::{Line, Sort};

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
        let Self::Print(value) = self else {
            return Ok(Type::Command);
        };
        let found = checker.check(value)?;
        if found.sort().is_some() {
            return Ok(Type::Command);
        }
        let message = format!(
            "expected an integer or a boolean, found {}",
            found.described()
        );
        Err(Diagnostic::new(message, value.span()))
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
    if term.checked_type().and_then(Type::sort) == Some(Sort::Boolean) {
        Line::Truth
    } else {
        Line::Number
    }
}
