//! The choice points of a search: a shared stack, so that rolling it back takes constant time.

use std::fmt;
use std::rc::Rc;

use super::{Frames, Monad, Parcel, Step, Value, deeper};

trait Alternatives<M: Monad> {
    /// Writes the next alternative, and returns whether it is known to be the last.
    fn advance(&mut self, alternative: &mut Step<Parcel>) -> Option<bool>;
    fn copied_onto(&self, below: Choices<M>, frames: Frames<M>) -> Choices<M>;
}

impl<M: Monad, I: Iterator<Item: Value> + Value> Alternatives<M> for I {
    fn advance(&mut self, alternative: &mut Step<Parcel>) -> Option<bool> {
        *alternative = Ok(Parcel::pack(self.next()?));
        Some(self.size_hint().1 == Some(0))
    }

    fn copied_onto(&self, below: Choices<M>, frames: Frames<M>) -> Choices<M> {
        Choices(Some(Rc::new(Point {
            below,
            frames,
            untried: self.clone(),
        })))
    }
}

struct Point<M: Monad, I: ?Sized> {
    below: Choices<M>,
    frames: Frames<M>,
    untried: I,
}

/// The untried alternatives of a search, the latest first.
pub struct Choices<M: Monad>(Option<Rc<Point<M, dyn Alternatives<M>>>>);

impl<M: Monad> Choices<M> {
    pub(crate) const NONE: Self = Self(None);

    /// Adds a choice point, whose continuation [`attach`](Self::attach) gives later.
    pub(crate) fn push(&mut self, untried: impl Iterator<Item: Value> + Value) {
        self.0 = Some(Rc::new(Point {
            below: Self(self.0.take()),
            frames: Frames::EMPTY,
            untried,
        }));
    }

    pub(crate) fn attach(&mut self, frames: Frames<M>) {
        if let Some(point) = self.latest() {
            point.frames = frames;
        }
    }

    /// Writes the next alternative, and returns the continuation that waits for it.
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub(crate) fn backtrack(&mut self, alternative: &mut Step<Parcel>) -> Option<Frames<M>> {
        loop {
            let point = self.latest()?;
            let is_last = point.untried.advance(alternative);
            if is_last == Some(false) {
                return Some(point.frames.clone());
            }
            let frames = std::mem::replace(&mut point.frames, Frames::EMPTY);
            self.0 = point.below.0.take();
            if is_last.is_some() {
                return Some(frames);
            }
        }
    }

    /// The latest choice point, copied first if a saved stack shares it.
    #[cfg_attr(not(debug_assertions), inline(always))]
    fn latest(&mut self) -> Option<&mut Point<M, dyn Alternatives<M>>> {
        let point = self.0.as_ref()?;
        if Rc::strong_count(point) > 1 {
            *self = point
                .untried
                .copied_onto(point.below.clone(), point.frames.clone());
        }
        self.0.as_mut().and_then(Rc::get_mut)
    }

    #[inline(never)]
    fn drop_unshared(&mut self) {
        deeper(|| {
            while let Some(point) = self.0.as_mut().and_then(Rc::get_mut) {
                self.0 = point.below.0.take();
            }
        });
    }
}

impl<M: Monad> Clone for Choices<M> {
    fn clone(&self) -> Self {
        Self(self.0.clone())
    }
}

impl<M: Monad> Drop for Choices<M> {
    #[inline]
    fn drop(&mut self) {
        if const { M::CAPTURES } && self.0.is_some() {
            self.drop_unshared();
        }
    }
}

impl<M: Monad> fmt::Debug for Choices<M> {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.write_str("Choices(..)")
    }
}
