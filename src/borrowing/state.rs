//! A value that computations read and change in place.

use std::convert::Infallible;
use std::marker::PhantomData;

use super::layer::{Layer, Transformer};
use super::local::with_layer;
use super::rollback::{Before, Control, Marks, Plain};
use super::zoom::zoom_onto;
use super::{Comp, Context, Has, Key, Local, Monad, Name, Step, Zoom, primitive};

/// The state transformer, with the [laws of the owned one](crate::effect::state). `K` is the type of
/// the state, or a [`name!`](super::name!).
///
/// The state must be `Clone` only for [`get`], and where an `Except` or `Escape` is listed after it.
///
/// ```
/// use metacomp::borrowing::prelude::*;
/// use std::str::Chars;
///
/// stack! { struct Lexer<'a> { rest: State<Chars<'a>> } }
/// let text = String::from("ab");
/// let next = || modify(Chars::next);
/// assert_eq!(Lexer { rest: text.chars() }.run(zip(next(), next())).value, (Some('a'), Some('b')));
/// ```
#[derive(Debug)]
pub struct State<K: ?Sized>(PhantomData<K>);

impl<K: Key + ?Sized> Layer for State<K> {
    type Slot = K::Held;
    type Effect = Plain;
    type Raised = Infallible;
    type Answer<A> = A;

    #[inline]
    fn handle<M: Has<Self>, A>(body: impl Comp<M, A>) -> impl Comp<M, A> {
        body
    }
}

impl<K: ?Sized> Transformer for State<K> {}

#[diagnostic::do_not_recommend]
impl<K: ?Sized, S: Clone> Before<Control, S> for State<K> {
    #[inline]
    fn mark(state: &S, marks: &mut Marks<S>) {
        marks.push(state.clone());
    }
}

/// The stack has a [`State<K>`] layer.
#[diagnostic::on_unimplemented(message = "the stack `{Self}` has no `State<{K}>` layer")]
pub trait HasState<K: Key + ?Sized>: Has<State<K>> {}
impl<K: Key + ?Sized, M: Has<State<K>>> HasState<K> for M {}

/// The computation [`get`], in every stack that has the state.
#[derive(Debug)]
#[must_use = "a computation does nothing until it is run"]
pub struct Get<K: ?Sized>(PhantomData<K>);

impl<K: Key<Held: Clone> + ?Sized, M: HasState<K>> Comp<M, K::Held> for Get<K> {
    #[inline]
    fn step(self, context: &mut Context<M>) -> Step<K::Held> {
        Ok(context.slot::<State<K>>().clone())
    }
}

/// Returns a clone of the state. [`gets`] reads a part of it without one.
#[inline]
pub fn get<K: Key<Held: Clone> + ?Sized>() -> Get<K> {
    Get(PhantomData)
}

#[inline]
fn update<K: Key + ?Sized, M: HasState<K>, A>(
    change: impl FnOnce(&mut K::Held) -> A,
) -> impl Comp<M, A> {
    primitive(move |context: &mut Context<M>| Ok(change(context.slot::<State<K>>())))
}

/// Changes the state in place, and returns what `change` does.
#[inline]
pub fn modify<S, M: HasState<S>, A>(change: impl FnOnce(&mut S) -> A) -> impl Comp<M, A> {
    update::<S, M, A>(change)
}

/// Reads the state in place.
#[inline]
pub fn gets<S, M: HasState<S>, A>(view: impl FnOnce(&S) -> A) -> impl Comp<M, A> {
    modify(move |state: &mut S| view(state))
}

/// Replaces the state.
#[inline]
pub fn put<S, M: HasState<S>>(new: S) -> impl Comp<M, ()> {
    modify(move |state: &mut S| *state = new)
}

/// Runs `body` with a state of its own, and returns the result and the last state.
///
/// The state counts as listed first, so a `catch` or `escape` in `body` rolls it back. If it is not
/// `Clone`, `body` reaches an outer `Except` or `Escape` only through [`lift`](super::lift).
///
/// ```
/// use metacomp::borrowing::prelude::*;
///
/// stack! { struct App { step: Env<u8> } }
/// let advance = bind(ask::<u8>(), |step| modify(move |at: &mut u32| *at += u32::from(step)));
/// assert_eq!(App { step: 2 }.run(run_state(40_u32, advance)).value, ((), 42));
/// ```
#[inline]
pub fn run_state<S, M: Monad, A>(
    start: S,
    body: impl Comp<Local<State<S>, M>, A>,
) -> impl Comp<M, (A, S)> {
    with_layer::<State<S>, M, A>(start, body)
}

/// The state operations for a layer that is asked for by [`name!`](super::name!).
pub trait NamedState: Name {
    /// [`get`] for this layer.
    #[inline]
    fn get() -> Get<Self>
    where
        Self::Held: Clone,
    {
        Get(PhantomData)
    }

    /// [`gets`] for this layer.
    #[inline]
    fn gets<M: HasState<Self>, A>(view: impl FnOnce(&Self::Held) -> A) -> impl Comp<M, A> {
        update::<Self, M, A>(move |state| view(state))
    }

    /// [`put`] for this layer.
    #[inline]
    fn put<M: HasState<Self>>(new: Self::Held) -> impl Comp<M, ()> {
        update::<Self, M, ()>(move |state| *state = new)
    }

    /// [`modify`] for this layer.
    #[inline]
    fn modify<M: HasState<Self>, A>(change: impl FnOnce(&mut Self::Held) -> A) -> impl Comp<M, A> {
        update::<Self, M, A>(change)
    }

    /// [`run_state`] for this layer.
    #[inline]
    fn run_state<M: Monad, A>(
        start: Self::Held,
        body: impl Comp<Local<State<Self>, M>, A>,
    ) -> impl Comp<M, (A, Self::Held)> {
        with_layer::<State<Self>, M, A>(start, body)
    }

    /// [`zoom`](super::zoom()) onto a part that `body` asks for by this name.
    #[inline]
    fn zoom<Whole, M: HasState<Whole>, A, Lens: FnMut(&mut Whole) -> &mut Self::Held>(
        lens: Lens,
        body: impl Comp<Local<Zoom<Whole, Self, Lens>, M>, A>,
    ) -> impl Comp<M, A> {
        zoom_onto::<Whole, Self, M, A, Lens>(lens, body)
    }
}

impl<N: Name + ?Sized> NamedState for N {}
