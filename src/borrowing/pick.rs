//! Finds a layer in a [`Local`]: its own if that is the one asked for, and otherwise an outer one.
//!
//! Two impls of `Has` for those cases would overlap. But `dyn Pick<Own, ..>` implements
//! `Pick<Own, ..>` by a rule of the language, which takes precedence over a blanket impl for every
//! other layer. The compiler chooses between them twice, when it checks types and when it generates
//! code, and two things keep a difference between those choices from being unsound:
//!
//! - `Pick` has no associated type, so both impls give every method the same type.
//! - The second choice is made without lifetimes, and would take a local `State<&'a str>` for an outer
//!   `State<&'static str>`. So the blanket impl reaches only a layer that is [`Apart`] from the own one.

use super::io::Io;
use super::layer::Layer;
use super::local::{Added, Local};
use super::rollback::Before;
use super::{Env, Escape, Except, Has, Monad, State, Writer};

type Raised<N, M> = <Local<N, M> as Monad>::Raised;

/// The methods of [`Has<L>`] for a `Local<N, M>`.
pub trait Pick<L: Layer, N: Added<M>, M: Monad> {
    fn slot<'a>(&self, local: &'a mut Local<N, M>) -> &'a mut L::Slot;
    fn raised<'a>(&self, raised: &'a mut Raised<N, M>) -> &'a mut Option<L::Raised>;
    fn mark(&self, outer: &M, marks: &mut M::Marks);
    fn unmark(&self, outer: &mut M, marks: &mut M::Marks, roll_back: bool);
}

struct Own;

impl<N: Added<M>, M: Monad> Pick<N::Offered, N, M> for Own {
    #[inline]
    fn slot<'a>(&self, local: &'a mut Local<N, M>) -> &'a mut <N::Offered as Layer>::Slot {
        N::slot(&mut local.own, &mut local.outer)
    }

    #[inline]
    fn raised<'a>(
        &self,
        raised: &'a mut Raised<N, M>,
    ) -> &'a mut Option<<N::Offered as Layer>::Raised> {
        &mut raised.0
    }

    // The outer layers are listed after this one, so it leaves them as they are.
    #[inline]
    fn mark(&self, _: &M, _: &mut M::Marks) {}

    #[inline]
    fn unmark(&self, _: &mut M, _: &mut M::Marks, _: bool) {}
}

/// A local layer that cannot differ from the outer layer `L` in lifetimes alone: they are of
/// different kinds, or neither borrows.
pub trait Apart<L> {}

macro_rules! apart {
    ($($kind:ident from $($other:ident),+;)+) => {$(
        impl<T: ?Sized + 'static, K: ?Sized + 'static> Apart<$kind<K>> for $kind<T> {}
        $(impl<T: ?Sized, K: ?Sized> Apart<$other<K>> for $kind<T> {})+
        impl<T: ?Sized, E> Apart<Except<E>> for $kind<T> {}
        impl<T: ?Sized> Apart<Escape> for $kind<T> {}
        impl<T: ?Sized> Apart<Io> for $kind<T> {}
    )+};
}

apart! {
    State from Env, Writer;
    Env from State, Writer;
    Writer from State, Env;
}

impl<E: 'static, Outer: 'static> Apart<Except<Outer>> for Except<E> {}
impl<E, K: ?Sized> Apart<State<K>> for Except<E> {}
impl<E, K: ?Sized> Apart<Env<K>> for Except<E> {}
impl<E, K: ?Sized> Apart<Writer<K>> for Except<E> {}
impl<E> Apart<Escape> for Except<E> {}
impl<E> Apart<Io> for Except<E> {}

/// Stands for `dyn Pick`, for which an impl of `Pick` cannot be written directly.
pub trait Picker {}
impl<L: Layer, N: Added<M>, M: Monad> Picker for dyn Pick<L, N, M> {}

impl<P: Picker + ?Sized, L: Layer, N: Added<M>, M: Has<L>> Pick<L, N, M> for P
where
    N::Offered: Apart<L>,
{
    #[inline]
    fn slot<'a>(&self, local: &'a mut Local<N, M>) -> &'a mut L::Slot {
        local.outer.slot()
    }

    #[inline]
    fn raised<'a>(&self, raised: &'a mut Raised<N, M>) -> &'a mut Option<L::Raised> {
        M::raised(&mut raised.1)
    }

    #[inline]
    fn mark(&self, outer: &M, marks: &mut M::Marks) {
        outer.mark(marks);
    }

    #[inline]
    fn unmark(&self, outer: &mut M, marks: &mut M::Marks, roll_back: bool) {
        outer.unmark(marks, roll_back);
    }
}

#[inline]
fn picker<'a, N: Added<M>, M: Monad>() -> &'a (dyn Pick<N::Offered, N, M> + 'static) {
    &Own
}

impl<L: Layer, N: Added<M>, M: Monad> Has<L> for Local<N, M>
where
    dyn Pick<N::Offered, N, M>: Pick<L, N, M>,
    N: Before<L::Effect, N::Held>,
{
    #[inline]
    fn slot(&mut self) -> &mut L::Slot {
        Pick::<L, N, M>::slot(picker::<N, M>(), self)
    }

    #[inline]
    fn raised(raised: &mut Self::Raised) -> &mut Option<L::Raised> {
        Pick::<L, N, M>::raised(picker::<N, M>(), raised)
    }

    #[inline]
    fn mark(&self, (own, outer): &mut Self::Marks) {
        N::mark(&self.own, own);
        Pick::<L, N, M>::mark(picker::<N, M>(), &self.outer, outer);
    }

    #[inline]
    fn unmark(&mut self, (own, outer): &mut Self::Marks, roll_back: bool) {
        own.unmark(&mut self.own, roll_back);
        Pick::<L, N, M>::unmark(picker::<N, M>(), &mut self.outer, outer, roll_back);
    }
}
