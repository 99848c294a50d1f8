//! A search as an iterator.

use std::any::TypeId;
use std::fmt;
use std::iter::FusedIterator;

use super::{HasNondet, backtrack};
use crate::monad::{Comp, Context, Frames, Monad, Parcel, Signal, Value, bind, primitive};

/// Addresses a capture to the iterator, past the handlers of all layers.
enum Found {}

/// The answers of a search, each found when it is asked for. Made by [`answers`].
#[must_use = "a search does nothing until its answers are asked for"]
pub struct Answers<M: Monad, A> {
    context: Context<M>,
    rest: Frames,
    ending: Option<M::Answer<()>>,
    unpack: fn(Parcel) -> A,
}

/// Runs `search` from `layers`, only as far as its answers are asked for.
///
/// The items are the results of the branches that return. What became of the others, and an error
/// that ends the whole search, is in [`Answers::ending`].
pub fn answers<M: HasNondet, A: Value>(layers: M, search: impl Comp<M, A>) -> Answers<M, A> {
    const {
        assert!(
            !M::PAUSES,
            "a search over `Interact` is a tree: use `run` with `first_answers`"
        )
    };
    let run = M::handle(bind(search, |answer| {
        primitive::<M, ()>(move |context| {
            let request = Parcel::pack(answer);
            let interrupt = context.raise(Signal::Capture {
                layer: TypeId::of::<Found>(),
                request,
                at_once: false,
            });
            context.push(|_, context| Err(backtrack(context)));
            Err(interrupt)
        })
    }));
    let rest = Frames::single(move |_, context| run.step(context).map(Parcel::pack));
    Answers {
        context: Context::new(layers),
        rest,
        ending: None,
        unpack: Parcel::unpack,
    }
}

impl<M: Monad, A> Answers<M, A> {
    /// What the layers hold: after an answer, as its branch left them.
    pub fn layers(&self) -> &M {
        self.context.layers()
    }

    /// Once the search is over, what [`run`](Monad::run) returns, less the answers already given.
    pub fn ending(&self) -> Option<&M::Answer<()>> {
        self.ending.as_ref()
    }
}

impl<M: Monad, A> Iterator for Answers<M, A> {
    type Item = A;

    fn next(&mut self) -> Option<A> {
        if self.rest.is_empty() {
            return None;
        }
        self.context.wake();
        let rest = std::mem::replace(&mut self.rest, Frames::EMPTY);
        if let Ok(ending) = rest.resume(Ok(Parcel::Unit), &mut self.context) {
            self.ending = Some(ending.unpack());
            return None;
        }
        let Some(Signal::Capture { request, .. }) = self.context.take_signal::<Found>() else {
            panic!("a layer's handler let its own control effect escape")
        };
        self.rest = self.context.take_captured();
        Some((self.unpack)(request))
    }
}

impl<M: Monad, A> FusedIterator for Answers<M, A> {}

impl<M: Monad, A> fmt::Debug for Answers<M, A> {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.write_str("Answers(..)")
    }
}
