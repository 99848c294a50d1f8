//! The root of a program that has layers.

use std::rc::Rc;

use crate::block::prelude::*;
use crate::stage::ValueStage;
use crate::stage::layers::{Effect, LayerBase, Show, Stack};
use crate::target::HostFunction;

/// A stack of layers round the whole program.
///
/// For a [`Stack`] of your own, list an alias in the language: `type Root<L> = WithLayers<L, Mine>;`.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub enum WithLayers<L, K = Vec<Effect>> {
    /// The body's first answer. See [`Layers::run`](crate::stage::layers::Layers::run).
    Run(K, Term<L>),
    /// The command that writes the whole answer of an integer expression. See
    /// [`Layers::report`](crate::stage::layers::Layers::report).
    Report(K, Term<L>),
}

impl<L: Language, K> Typed for WithLayers<L, K> {
    fn check(&self, checker: &mut Checker, _: Span) -> Checked {
        match self {
            Self::Run(_, body) => checker.check(body),
            Self::Report(_, body) => checker.expect(body, Type::Integer).and(Ok(Type::Command)),
        }
    }
}

impl<S, D, L, K> Equations<S> for WithLayers<L, K>
where
    S: ValueStage<Dynamic = D>,
    D: LayerBase,
    L: Semantics<S>,
    K: Stack,
{
    fn meaning(self, at: Span) -> impl Meta<S> {
        mdo! {
            match self {
                Self::Run(stack, body) => stack.layers().run(meaning(body), at),
                Self::Report(stack, body) => stack.layers().report(meaning(body), decimal::<D>(at), at),
            }
        }
    }
}

fn decimal<D: LayerBase>(at: Span) -> Show<D> {
    Rc::new(move |number| D::call_host(&HostFunction::WRITE_INTEGER, vec![number], at).boxed())
}
