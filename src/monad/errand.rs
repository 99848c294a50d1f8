//! A request that is code: what a `shift` sends to its `reset`.

use std::any::Any;
use std::rc::Rc;

use super::{Context, Frames, Monad, Parcel, Step, Value};

type Erased = dyn Fn(Remainder, &mut dyn Any) -> Step<Parcel>;

/// Runs in a delimiter's place, and is given the continuation up to that delimiter.
///
/// Both belong to one stack. So the edge of a local layer, where the stack changes, wraps each errand
/// that passes it.
#[derive(Clone)]
pub(crate) struct Errand(Rc<Erased>);

impl Errand {
    pub(crate) fn new<M: Monad>(
        body: impl FnOnce(Remainder, &mut Context<M>) -> Step<Parcel> + Value,
    ) -> Self {
        Self(Rc::new(move |rest, context| {
            body.clone()(rest, Context::unerased(context))
        }))
    }

    pub(crate) fn run<M: Monad>(self, rest: Remainder, context: &mut Context<M>) -> Step<Parcel> {
        (self.0)(rest, context)
    }
}

/// The continuation that an errand is given, which runs under a delimiter of its own.
#[derive(Clone)]
pub(crate) enum Remainder {
    /// Frames of the delimiter's stack, and what puts them under one. An errand of the same stack can
    /// do that itself, without another frame.
    Bare(Frames, fn(Frames) -> Frames),
    Delimited(Frames),
}

impl Remainder {
    pub(super) fn delimited(self) -> Frames {
        match self {
            Self::Bare(frames, delimit) => delimit(frames),
            Self::Delimited(frames) => frames,
        }
    }
}
