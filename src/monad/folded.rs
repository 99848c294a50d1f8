//! The iterator of a `fold`, which is cloned whenever a shared continuation is resumed.

use std::any::{Any, TypeId};
use std::vec;

use super::{Monad, Replay, Value};

/// The most items of a `Vec` that are simply cloned.
const FEW: usize = 8;

#[derive(Clone)]
pub(super) enum Folded<I: Iterator + Value> {
    AsGiven(I),
    /// A clone of a `Vec`'s iterator would copy all that is left.
    Replayed(Replay<Singly<I>>),
}

/// Yields each item of a `Vec`'s iterator in an iterator of its own. Only that type is known to be `Clone`.
pub(super) struct Singly<I>(I);

impl<I: Iterator + Value> Iterator for Singly<I> {
    type Item = I;

    fn next(&mut self) -> Option<I> {
        let single: &mut dyn Any = &mut Some(vec![self.0.next()?].into_iter());
        single.downcast_mut::<Option<I>>()?.take()
    }
}

impl<I: Iterator + Value> Folded<I> {
    #[inline]
    pub(super) fn new<M: Monad>(items: I) -> Self {
        let is_of_vec = TypeId::of::<I>() == TypeId::of::<vec::IntoIter<I::Item>>();
        if M::CAPTURES && is_of_vec && items.size_hint().0 > FEW {
            Self::Replayed(Replay::new(Singly(items)))
        } else {
            Self::AsGiven(items)
        }
    }
}

impl<I: Iterator + Value> Iterator for Folded<I> {
    type Item = I::Item;

    #[inline]
    fn next(&mut self) -> Option<I::Item> {
        match self {
            Self::AsGiven(items) => items.next(),
            Self::Replayed(singles) => singles.next()?.next(),
        }
    }
}
