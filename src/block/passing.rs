//! The three ways to pass an argument: what word stands for it, and how a name uses that word.

use super::lazy::{force, promise, run, thunk};
use super::prelude::*;
use super::{Lambda, Let};
use crate::stage::{ClosureStage, Heap, Usage};

/// An argument is evaluated once, before the call. These are the [`Equations`] of [`Lambda`] and [`Let`].
#[derive(Debug)]
pub enum CallByValue {}

/// An argument is evaluated at each use. Write `Lambda => CallByName`, or `Let => CallByName`.
#[derive(Debug)]
pub enum CallByName {}

/// An argument is evaluated at its first use, as a [`Lazy`](super::Lazy) value is. Write
/// `Lambda => CallByNeed`, or `Let => CallByNeed`.
#[derive(Debug)]
pub enum CallByNeed {}

pub(super) trait Passing<S: Stage>: 'static {
    /// The code of the word that is passed for `argument`.
    fn pass<L: Semantics<S>>(argument: Term<L>) -> impl Meta<S>;

    /// How the parameter uses that word.
    fn usage() -> Usage<S::Dynamic>;
}

impl<S: Stage> Passing<S> for CallByValue {
    fn pass<L: Semantics<S>>(argument: Term<L>) -> impl Meta<S> {
        meaning(argument)
    }

    fn usage() -> Usage<S::Dynamic> {
        Usage::default()
    }
}

impl<S: ClosureStage> Passing<S> for CallByName {
    fn pass<L: Semantics<S>>(argument: Term<L>) -> impl Meta<S> {
        thunk(argument)
    }

    fn usage() -> Usage<S::Dynamic> {
        Usage::read_by(run)
    }
}

impl<S: ClosureStage<Dynamic: Heap>> Passing<S> for CallByNeed {
    fn pass<L: Semantics<S>>(argument: Term<L>) -> impl Meta<S> {
        promise(argument)
    }

    fn usage() -> Usage<S::Dynamic> {
        Usage::read_by(force)
    }
}

macro_rules! variants {
    ($($Node:ident => $Way:ident: $Stage:path;)*) => {$(
        impl<S: $Stage, L: Semantics<S>> Variant<$Node<L>, S> for $Way {
            fn meaning(node: $Node<L>, at: Span) -> impl Meta<S> {
                node.passing::<S, _, Self>(at)
            }
        }
    )*};
}

variants! {
    Lambda => CallByValue: ClosureStage;
    Lambda => CallByName: ClosureStage;
    Lambda => CallByNeed: ClosureStage<Dynamic: Heap>;
    Let => CallByValue: ClosureStage;
    Let => CallByName: ClosureStage;
    Let => CallByNeed: ClosureStage<Dynamic: Heap>;
}
