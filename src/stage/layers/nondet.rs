//! Nondeterminism: a list of choice points, each a continuation.
//!
//! The handler makes the oldest choice, whose second alternative ends the search. So a `fail` always has
//! a choice point to go back to, and the search leaves the layers above as it found them.

use std::marker::PhantomData;
use std::rc::Rc;

use super::output::write;
use super::{Control, DynamicLayer, Handle, LayerBase, Restored, Show, list};
use crate::prelude::*;
use crate::stage::Phrase;

/// Depth-first search. Each alternative starts from the layers listed before this one as they were at the
/// choice. The heap is never undone.
///
/// The untried alternatives are a state of this layer, so the control layers listed after it roll them back.
/// Its answer is a list, `[1, 2]`.
#[derive(Clone, Copy, Debug, Default)]
pub struct NondetLayer<K = ()>(PhantomData<K>);

impl NondetLayer {
    /// The layer.
    pub fn new() -> Self {
        Self::keyed()
    }
}

impl<K> NondetLayer<K> {
    /// The same, told from others of its kind by the type `K`.
    pub fn keyed() -> Self {
        Self(PhantomData)
    }
}

/// The word that lists the choice points.
const UNTRIED: usize = 0;
/// The word that lists the answers so far.
const FOUND: usize = 1;

impl<K: 'static> DynamicLayer for NondetLayer<K> {
    const WORDS: &[Restored] = &[Restored::ByOrder, Restored::WithHandler];
    const CONTROL: Control = Control::Captures;
    const OUTLIVES_PHRASE: bool = false;

    fn handle<D: LayerBase>(&self, own: Handle<Self, D>, body: Phrase<D>) -> Phrase<D> {
        own.or(body, D::skip())
    }

    fn answer<D: LayerBase>(&self, own: Handle<Self, D>, body: Phrase<D>) -> Phrase<D> {
        let search = own.clone();
        let search =
            mdo! { answer <- body; list::push(search.clone(), FOUND, answer); search.fail() };
        own.or(search, own.read(FOUND))
    }

    fn show<D: LayerBase>(&self, own: Handle<Self, D>, inner: Show<D>) -> Show<D> {
        let at = own.at();
        Rc::new(move |answers: D::Value| {
            let items = list::oldest_first(answers, inner.clone(), write::<D>(", ", at), at);
            mdo! { write::<D>("[", at); items; write::<D>("]", at) }.boxed()
        })
    }
}

impl<K: 'static, D: LayerBase> Handle<NondetLayer<K>, D> {
    /// Runs `first`, and leaves `second` for a later [`fail`](Self::fail). Each may end in a tail call.
    #[doc(alias = "amb")]
    pub fn or(&self, first: impl Comp<D, D::Value>, second: impl Comp<D, D::Value>) -> Phrase<D> {
        let own = self.clone();
        let is_first =
            self.capture(move |choice| mdo! { list::push(own, UNTRIED, choice); D::known(true) });
        D::branch(is_first, first, second).boxed()
    }

    /// Goes back to the newest choice, for its other alternative.
    pub fn fail(&self) -> Phrase<D> {
        let own = self.clone();
        mdo! { choice <- list::pop(own.clone(), UNTRIED); own.resume(choice, D::constant(0)) }
            .boxed()
    }
}
