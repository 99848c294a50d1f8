//! Output that can be rolled back.

use std::sync::Arc;

use crate::block::Output;
use crate::block::output::line_for;
use crate::block::prelude::*;
use crate::stage::ValueStage;
use crate::stage::layers::{LayerBase, OutputLayer, layer};
use crate::target::Line;

/// The operations of an [`OutputLayer`].
#[derive(Clone, Debug)]
#[non_exhaustive]
pub enum OutputOp<L> {
    /// `tell e`, for an integer or a boolean.
    Tell(Term<L>),
    /// `tell "text"`
    TellText(Arc<str>),
}

impl<L: Language> Typed for OutputOp<L> {
    fn check(&self, checker: &mut Checker, at: Span) -> Checked {
        match self {
            Self::Tell(value) => Output::Print(value.clone()).check(checker, at),
            Self::TellText(_) => Ok(Type::Command),
        }
    }
}

impl<S: ValueStage<Dynamic = D>, D: LayerBase, L: Semantics<S>> Equations<S> for OutputOp<L> {
    fn meaning(self, at: Span) -> impl Meta<S> {
        mdo! {
            output <- layer::<OutputLayer, S>(at);
            match self {
                Self::Tell(value) => {
                    let line = line_for(&value);
                    value <- meaning(value);
                    dynamic { v <- value; output.tell(line(v)) }
                }
                Self::TellText(text) => dynamic { output.tell(Line::Text(text)) },
            }
        }
    }
}
