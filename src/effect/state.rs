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

use crate::monad::{
    ByOrder, Comp, Context, Has, Key, Layer, Local, Monad, Name, Step, Value, View, primitive,
    with_slot, with_view,
};

/// The state transformer. `K` is the type of the state, or a [`name!`](crate::name).
#[doc(alias = "StateT")]
#[derive(Debug)]
pub struct State<K>(PhantomData<K>);

impl<K: Key> Layer for State<K> {
    type Slot = K::Held;
    type Rollback = ByOrder;
    type Answer<A: Value> = A;
    const __INTERRUPTS: bool = false;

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

/// Runs `body` with a state of its own, and returns its result with the final state.
///
/// The state is a [`Local`] layer, so every control effect of the stack rolls it back. Give `start`
/// a definite type: a bare `0` would take that of any number that `body` puts.
///
/// ```
/// use metacomp::prelude::*;
///
/// stack! { struct Report { lines: Writer<String> } }
/// let counted = run_state(0_u32, mdo! {
///     tell("counting".to_owned());
///     modify(|count: &mut u32| *count += 2);
///     pure("done")
/// });
/// let finished = Report { lines: Log::new() }.run(counted);
/// assert_eq!(finished.value, ("done", 2));
/// assert_eq!(finished.lines.contents(), "counting");
/// ```
#[doc(
    alias = "runStateT",
    alias = "runState",
    alias = "evalStateT",
    alias = "execStateT"
)]
#[inline]
pub fn run_state<S: Value, M: Monad, A: Value>(
    start: S,
    body: impl Comp<Local<State<S>, M>, A>,
) -> impl Comp<M, (A, S)> {
    with_slot(start, body)
}

/// Runs `body` with a part of the state as a state of its own.
///
/// Nothing is copied: each operation on the part goes through `lens` to the whole, which `body` can
/// still reach. So the part is rolled back when the whole is, and only then.
///
/// ```
/// use metacomp::prelude::*;
///
/// fn bump<M: HasState<u32>>() -> impl Comp<M, ()> {
///     modify(|score: &mut u32| *score += 1)
/// }
///
/// stack! { struct Game { scores: State<Vec<u32>> } }
/// let player = 1;
/// let turn = zoom(move |scores: &mut Vec<u32>| &mut scores[player], bump());
/// assert_eq!(Game { scores: vec![0, 0] }.run(turn).scores, [0, 1]);
/// ```
#[inline]
pub fn zoom<
    Whole: Value,
    Part: Value,
    M: HasState<Whole>,
    A: Value,
    Lens: Fn(&mut Whole) -> &mut Part + Value,
>(
    lens: Lens,
    body: impl Comp<Local<State<Part>, M, View<State<Whole>, Lens>>, A>,
) -> impl Comp<M, A> {
    with_view::<State<Whole>, State<Part>, M, A, Lens>(lens, body)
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

    /// [`run_state`] for this layer.
    ///
    /// ```
    /// use metacomp::prelude::*;
    ///
    /// name!(Width: u32);
    /// assert_eq!(Identity.run(Width::run_state(1, Width::put(2))).value, ((), 2));
    /// ```
    #[inline]
    fn run_state<M: Monad, A: Value>(
        start: Self::Held,
        body: impl Comp<Local<State<Self>, M>, A>,
    ) -> impl Comp<M, (A, Self::Held)> {
        with_slot(start, body)
    }

    /// [`zoom`] onto a part that `body` asks for by this name.
    ///
    /// ```
    /// use metacomp::prelude::*;
    ///
    /// name!(Width: u32);
    /// stack! { struct Canvas { size: State<(u32, u32)> } }
    /// let widen = Width::zoom(|size: &mut (u32, u32)| &mut size.0, Width::put(8));
    /// assert_eq!(Canvas { size: (1, 1) }.run(widen).size, (8, 1));
    /// ```
    #[inline]
    fn zoom<
        Whole: Value,
        M: HasState<Whole>,
        A: Value,
        Lens: Fn(&mut Whole) -> &mut Self::Held + Value,
    >(
        lens: Lens,
        body: impl Comp<Local<State<Self>, M, View<State<Whole>, Lens>>, A>,
    ) -> impl Comp<M, A> {
        with_view::<State<Whole>, State<Self>, M, A, Lens>(lens, body)
    }
}

impl<N: Name> NamedState for N {}
