//! Lazy: values that are computed when they are first needed.

use super::prelude::*;
use crate::stage::{Closure, ClosureStage, Functions, Heap};

/// Lazy values, of the type [`Type::lazy`].
///
/// A lazy value has one result: that of the first evaluation to end. Forcing it again before then, from
/// within or after an exception, starts another evaluation. Each evaluation spends one unit of fuel.
#[derive(Clone, Debug)]
pub enum Lazy<L> {
    /// `lazy e`
    Delay(Term<L>),
    /// `force e`
    Force(Term<L>),
}

impl Type {
    /// The type of a [`Lazy`] value.
    pub fn lazy(result: Self) -> Self {
        Self::own("lazy", [result], None)
    }
}

impl<L: Language> Typed for Lazy<L> {
    fn check(&self, checker: &mut Checker, _: Span) -> Checked {
        match self {
            Self::Delay(body) => checker.check(body).map(Type::lazy),
            Self::Force(lazy) => Ok(checker.parts(lazy, "lazy", "a lazy value")?.remove(0)),
        }
    }
}

impl<S, D, L> Equations<S> for Lazy<L>
where
    S: ClosureStage<Dynamic = D>,
    D: Store + Branching + Functions + Heap,
    L: Semantics<S>,
{
    fn meaning(self, at: Span) -> impl Meta<S> {
        mdo! {
            match self {
                Self::Delay(body) => promise(body),
                Self::Force(lazy) => {
                    lazy <- meaning(lazy);
                    dynamic { p <- lazy; force::<D>(p, at) }
                }
            }
        }
    }
}

/// A closure of no arguments that evaluates `body`.
pub(super) fn thunk<S: ClosureStage, L: Semantics<S>>(body: Term<L>) -> impl Meta<S> {
    let at = body.span();
    mdo! {
        closure <- Closure::define(0, 0, meaning(body.in_tail_position()));
        dynamic { closure.make(Vec::new(), at) }
    }
}

pub(super) fn run<D: Branching + Functions>(thunk: D::Value, at: Span) -> impl Comp<D, D::Value> {
    mdo! { D::tick(at); D::apply(thunk, Vec::new(), at) }
}

/// The words of a promise. Its result replaces its thunk, which lets go of what that captured.
const IS_DONE: i64 = 0;
const CONTENTS: i64 = 1;

pub(super) fn promise<S, D, L>(body: Term<L>) -> impl Meta<S>
where
    S: ClosureStage<Dynamic = D>,
    D: Store + Branching + Functions + Heap,
    L: Semantics<S>,
{
    let at = body.span();
    mdo! {
        thunk <- thunk(body);
        dynamic { t <- thunk; D::record(vec![D::constant(0), t], at) }
    }
}

pub(super) fn force<D: Branching + Functions + Heap>(
    p: D::Value,
    at: Span,
) -> impl Comp<D, D::Value> {
    mdo! {
        unless_done::<D>(p, mdo! {
            t <- D::load(p, D::constant(CONTENTS));
            v <- run::<D>(t, at);
            unless_done::<D>(p, mdo! {
                D::store(p, D::constant(CONTENTS), v);
                D::store(p, D::constant(IS_DONE), D::constant(1));
                pure(v)
            })
        })
    }
}

/// The promise's result if it has one, and otherwise that of `compute`.
fn unless_done<D: Branching + Heap>(
    p: D::Value,
    compute: impl Comp<D, D::Value>,
) -> impl Comp<D, D::Value> {
    let word = |index| D::load(p.clone(), D::constant(index));
    D::branch(word(IS_DONE), word(CONTENTS), compute)
}
