//! The alternatives of a `choose`, which can be cloned whatever iterator gives them.

use std::any::Any;
use std::ops::{Range, RangeFrom, RangeInclusive};

use super::Replay;

/// Clones share the items that have been read, except those of a range of integers: it is copied, so
/// that a `choose(1..)` that is kept does not keep every number.
pub(crate) struct Items<I: Iterator>(Replay<I>);

impl<I: Iterator> Items<I> {
    #[inline]
    pub(crate) fn new(items: I) -> Self {
        Self(Replay::new(items))
    }
}

impl<I: Iterator<Item: Clone>> Items<I> {
    /// The next item, and whether it is known to be the last.
    #[inline]
    pub(super) fn advance(&mut self) -> Option<(I::Item, bool)> {
        match self.0.unshared() {
            Some(items) => advance(items),
            None => self.advance_shared(),
        }
    }

    /// The next item, if it is at hand and known not to be the last.
    #[inline]
    pub(super) fn next_before_last(&mut self) -> Option<I::Item> {
        self.0
            .unshared()
            .filter(|items| items.size_hint().0 > 1)?
            .next()
    }

    #[cold]
    #[inline(never)]
    fn advance_shared(&mut self) -> Option<(I::Item, bool)> {
        advance(&mut self.0)
    }
}

#[inline]
fn advance<I: Iterator>(items: &mut I) -> Option<(I::Item, bool)> {
    Some((items.next()?, items.size_hint().1 == Some(0)))
}

impl<I: Iterator + 'static> Clone for Items<I> {
    #[inline]
    fn clone(&self) -> Self {
        let mut copy = None::<I>;
        self.0
            .inspect_unshared(|items| copy_range(items, &mut copy));
        copy.map_or_else(|| Self(self.0.clone()), Self::new)
    }
}

/// Fills `copy`, an `Option` of the type of `items`, if that is a range of integers.
#[inline]
fn copy_range(items: &dyn Any, copy: &mut dyn Any) {
    macro_rules! ranges_of {
        ($($integer:ty)*) => {$(
            copy_if::<Range<$integer>>(items, copy);
            copy_if::<RangeFrom<$integer>>(items, copy);
            copy_if::<RangeInclusive<$integer>>(items, copy);
        )*};
    }
    ranges_of!(i8 i16 i32 i64 i128 isize u8 u16 u32 u64 u128 usize);
}

#[inline]
fn copy_if<T: Clone + 'static>(items: &dyn Any, copy: &mut dyn Any) {
    if let Some(copy) = copy.downcast_mut::<Option<T>>() {
        *copy = items.downcast_ref().cloned();
    }
}

#[cfg(test)]
mod tests {
    use super::Items;

    #[test]
    fn only_a_range_is_cloned_without_sharing_its_items() {
        assert!(Items::new(1_u32..).clone().0.unshared().is_some());
        assert!(Items::new((1_u32..).skip(1)).clone().0.unshared().is_none());
    }
}
