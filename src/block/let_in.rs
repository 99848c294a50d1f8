//! Let: a name for a value of any type.

use super::passing::{CallByValue, Passing};
use super::prelude::*;
use crate::stage::bind_value;

/// `let x = e in p`. The name cannot be assigned to, and a function can capture it. [`Block`](super::Block)
/// has its uses.
///
/// `e` is evaluated first, unless the language has `Let => CallByName` or `Let => CallByNeed`.
#[derive(Clone, Debug)]
pub struct Let<L>(pub Symbol, pub Term<L>, pub Term<L>);

impl<L: Language> Typed for Let<L> {
    fn check(&self, checker: &mut Checker, _: Span) -> Checked {
        let Self(name, value, body) = self;
        let declared = checker.check(value)?;
        checker.with(name, declared, |checker| checker.tail(body))
    }

    fn in_tail_position(&self) -> Option<Self> {
        let Self(name, value, body) = self;
        Some(Self(name.clone(), value.clone(), body.in_tail_position()))
    }
}

impl<L> Let<L> {
    pub(super) fn passing<S, D, Way: Passing<S>>(self, _: Span) -> impl Meta<S>
    where
        S: Stage<Dynamic = D> + HasEnv<Scope<S>> + HasEnv<NextCell>,
        D: Store,
        L: Semantics<S>,
    {
        let Self(name, value, body) = self;
        mdo! {
            value <- Way::pass(value);
            bind_value(name, Way::usage(), value, meaning(body))
        }
    }
}

impl<S, L> Equations<S> for Let<L>
where
    S: Stage<Dynamic: Store> + HasEnv<Scope<S>> + HasEnv<NextCell>,
    L: Semantics<S>,
{
    fn meaning(self, at: Span) -> impl Meta<S> {
        self.passing::<S, _, CallByValue>(at)
    }
}
