//! A value that computations read and change in place.
//!
//! Use it for what must outlive the code that sets it. For a value that only nested code should
//! see, use [`env`](super::env).
//!
//! A control effect of a layer listed after this one rolls the state back, at the price of a clone
//! where the handler is entered or the continuation captured.
//!
//! # Laws
//! ```text
//! put(s); get()    =  put(s); pure(s)
//! s <- get(); put(s)  =  pure(())
//! put(s); put(t)   =  put(t)
//! ```
//!
//! # Example
//! ```
//! use metacomp::prelude::*;
//!
//! fn fresh<M: HasState<u32>>() -> impl Comp<M, u32> {
//!     mdo! { next <- get::<u32>(); put(next + 1); pure(next) }
//! }
//! stack! { struct Supply { next: State<u32> } }
//! assert_eq!(Supply { next: 7 }.run(zip(fresh(), fresh())).value, (7, 8));
//! ```

use std::marker::PhantomData;

use crate::monad::{ByOrder, Comp, Context, Has, Key, Layer, Name, Step, Value, primitive};

/// The state transformer. `K` is the type of the state, or a [`name!`](crate::name).
#[doc(alias = "StateT")]
#[derive(Debug)]
pub struct State<K>(PhantomData<K>);

impl<K: Key> Layer for State<K> {
    type Slot = K::Held;
    type Rollback = ByOrder;
    type Answer<A: Value> = A;

    #[inline]
    fn handle<M: Has<Self>, A: Value>(body: impl Comp<M, A>) -> impl Comp<M, A> {
        body
    }
}

/// The stack has a [`State<K>`] layer.
#[diagnostic::on_unimplemented(message = "the stack `{Self}` has no `State<{K}>` layer")]
pub trait HasState<K: Key>: Has<State<K>> {}
impl<K: Key, M: Has<State<K>>> HasState<K> for M {}

/// The computation [`get`], in every stack that has the state.
#[derive(Debug)]
#[must_use = "a computation does nothing until it is run"]
pub struct Get<K>(PhantomData<K>);

impl<K> Clone for Get<K> {
    fn clone(&self) -> Self {
        Self(PhantomData)
    }
}

impl<K: Key, M: HasState<K>> Comp<M, K::Held> for Get<K> {
    #[inline]
    fn step(self, context: &mut Context<M>) -> Step<K::Held> {
        Ok(context.slot::<State<K>>().clone())
    }
}

/// Returns a clone of the state. [`gets`] reads a part of it without one.
#[doc(alias = "getSto")]
#[inline]
pub fn get<K: Key>() -> Get<K> {
    Get(PhantomData)
}

#[inline]
fn update<K: Key, M: HasState<K>, A: Value>(
    change: impl FnOnce(&mut K::Held) -> A + Value,
) -> impl Comp<M, A> {
    primitive(move |context: &mut Context<M>| Ok(change(context.slot::<State<K>>())))
}

/// Changes the state in place, and returns what `change` does.
#[doc(alias = "update", alias = "updateSto", alias = "state")]
#[inline]
pub fn modify<S: Value, M: HasState<S>, A: Value>(
    change: impl FnOnce(&mut S) -> A + Value,
) -> impl Comp<M, A> {
    update::<S, M, A>(change)
}

/// Reads the state in place.
#[inline]
pub fn gets<S: Value, M: HasState<S>, A: Value>(
    view: impl FnOnce(&S) -> A + Value,
) -> impl Comp<M, A> {
    modify(move |state: &mut S| view(state))
}

/// Replaces the state.
#[inline]
pub fn put<S: Value, M: HasState<S>>(new: S) -> impl Comp<M, ()> {
    modify(move |state: &mut S| *state = new)
}

/// The state operations for a layer that is asked for by [`name!`](crate::name).
pub trait NamedState: Name {
    /// [`get`] for this layer.
    #[inline]
    fn get() -> Get<Self> {
        get()
    }

    /// [`gets`] for this layer.
    #[inline]
    fn gets<M: HasState<Self>, A: Value>(
        view: impl FnOnce(&Self::Held) -> A + Value,
    ) -> impl Comp<M, A> {
        update::<Self, M, A>(move |state| view(state))
    }

    /// [`put`] for this layer.
    #[inline]
    fn put<M: HasState<Self>>(new: Self::Held) -> impl Comp<M, ()> {
        update::<Self, M, ()>(move |state| *state = new)
    }

    /// [`modify`] for this layer.
    #[inline]
    fn modify<M: HasState<Self>, A: Value>(
        change: impl FnOnce(&mut Self::Held) -> A + Value,
    ) -> impl Comp<M, A> {
        update::<Self, M, A>(change)
    }
}

impl<N: Name> NamedState for N {}
