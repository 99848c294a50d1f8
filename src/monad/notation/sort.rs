//! The probes that tell a computation from a plain value, and an iterator that can be replayed.

use std::marker::PhantomData;
use std::ops::Deref;

use super::witness::{Straight, Suspending, Witness};
use crate::monad::{Comp, Context, Monad, Replay, Step, Value};

/// Asks whether a `T` is a computation of any stack. One that does not suit the block is then an error, where
/// taking it for a plain value would drop it.
pub struct Probe<T, M, A>(OtherForm<T, M, A>);

/// Asks the same of the other form of computation.
pub struct OtherForm<T, M, A>(PhantomData<T>, Otherwise<M, A>);

/// A computation that borrows.
pub trait Borrowing<M, A> {}

/// What both fall back to.
pub struct Otherwise<M, A>(PhantomData<(M, A)>);

/// The probe for the type of `value`.
#[inline(always)]
pub fn probe<T, M, A>(_value: &T) -> Probe<T, M, A> {
    Probe(OtherForm(PhantomData, Otherwise(PhantomData)))
}

impl<T, M, A> Deref for Probe<T, M, A> {
    type Target = OtherForm<T, M, A>;

    #[inline(always)]
    fn deref(&self) -> &Self::Target {
        &self.0
    }
}

impl<T, M, A> Deref for OtherForm<T, M, A> {
    type Target = Otherwise<M, A>;

    #[inline(always)]
    fn deref(&self) -> &Self::Target {
        &self.1
    }
}

impl<T: Comp<M, A>, M: Monad, A: Value> Probe<T, M, A> {
    /// It is one.
    #[inline(always)]
    pub fn sort(&self) -> Computation<T, M, A> {
        Computation(PhantomData)
    }
}

impl<T: Borrowing<M, A>, M, A> OtherForm<T, M, A> {
    /// It is one.
    #[inline(always)]
    pub fn sort(&self) -> Computation<T, M, A> {
        Computation(PhantomData)
    }
}

impl Otherwise<(), ()> {
    /// It is not.
    #[inline(always)]
    pub fn sort(&self) -> Plain {
        Plain
    }
}

type Stack<M> = Witness<Suspending<M>>;

/// The answer of a [`Probe`] for a computation.
pub struct Computation<T, M, A>(PhantomData<(T, M, A)>);

impl<T, M, A> Computation<T, M, A> {
    /// Nothing to drop, and `comp` to run.
    #[inline(always)]
    pub fn statement(self, comp: T, _: Stack<M>, _: Stack<M>) -> ((), T) {
        ((), comp)
    }

    /// For `let _ = comp`.
    #[deprecated(note = "this drops a computation without running it: write `_ <- computation;`")]
    pub fn dropped(self, _: Stack<M>) {}

    /// `comp`, to run.
    #[inline(always)]
    pub fn value(self, comp: T, _: Stack<M>, _: Stack<M>) -> T {
        comp
    }
}

/// Returns a plain value, in either form.
#[derive(Clone)]
pub struct Ready<A>(pub(crate) A);

#[diagnostic::do_not_recommend]
impl<M: Monad, A: Value> Comp<M, A> for Ready<A> {
    #[inline(always)]
    fn step(self, _: &mut Context<M>) -> Step<A> {
        Ok(self.0)
    }
}

/// The answer of a [`Probe`] for any other value.
pub struct Plain;

impl Plain {
    /// `value` to drop, and nothing to run.
    #[inline(always)]
    pub fn statement<T, M>(self, value: T, _: Stack<M>, _: Witness<Straight>) -> (T, Ready<()>) {
        (value, Ready(()))
    }

    /// For `let _ = value`.
    #[inline(always)]
    pub fn dropped<M>(self, _: Stack<M>) {}

    /// The computation that returns `value`.
    #[inline(always)]
    pub fn value<T, M>(self, value: T, _: Stack<M>, _: Witness<Straight>) -> Ready<T> {
        Ready(value)
    }
}

/// Asks whether the items of `I` can be cloned.
pub struct ItemsProbe<I>(PhantomData<I>);

/// What an [`ItemsProbe`] falls back to.
pub struct UniqueItems;

/// The probe for the type of `items`.
#[inline(always)]
pub fn probe_items<I>(_items: &I) -> ItemsProbe<I> {
    ItemsProbe(PhantomData)
}

impl<I> Deref for ItemsProbe<I> {
    type Target = UniqueItems;

    #[inline(always)]
    fn deref(&self) -> &UniqueItems {
        &UniqueItems
    }
}

impl<I: Iterator<Item: Clone>> ItemsProbe<I> {
    /// They can, so a second resumption clones only the items that it takes.
    #[inline(always)]
    pub fn resumable(&self, items: I) -> Replay<I> {
        Replay::new(items)
    }
}

impl UniqueItems {
    /// They cannot, so a second resumption needs a clone of the iterator.
    #[inline(always)]
    pub fn resumable<I>(&self, items: I) -> I {
        items
    }
}
