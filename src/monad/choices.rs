//! The choice points of a search: a shared stack, so that rolling it back takes constant time.

use std::rc::Rc;
use std::{fmt, mem};

use super::{Context, Frames, Items, Monad, Parcel, Signal, Step, Value, deeper};

trait Alternatives {
    /// Writes the next alternative, and returns whether it is known to be the last.
    fn advance(&mut self, alternative: &mut Step<Parcel>) -> Option<bool>;
    /// Writes the next alternative if it is known not to be the last, and returns whether it did.
    fn advance_before_last(&mut self, alternative: &mut Step<Parcel>) -> bool;
    fn copied_onto(&self, below: Choices, frames: Frames) -> Choices;
}

impl<I: Iterator<Item: Value> + 'static> Alternatives for Items<I> {
    fn advance(&mut self, alternative: &mut Step<Parcel>) -> Option<bool> {
        let (item, is_last) = Items::advance(self)?;
        write(alternative, item);
        Some(is_last)
    }

    fn advance_before_last(&mut self, alternative: &mut Step<Parcel>) -> bool {
        let Some(item) = self.next_before_last() else {
            return false;
        };
        write(alternative, item);
        true
    }

    fn copied_onto(&self, below: Choices, frames: Frames) -> Choices {
        Choices(Some(Rc::new(Point {
            below,
            frames,
            untried: self.clone(),
        })))
    }
}

#[inline]
fn write(alternative: &mut Step<Parcel>, item: impl Value) {
    // An interrupt, or an answer that has been taken, holds nothing to drop.
    mem::forget(mem::replace(alternative, Ok(Parcel::pack(item))));
}

struct Point<I: ?Sized> {
    below: Choices,
    frames: Frames,
    untried: I,
}

/// The untried alternatives of a search, the latest first.
pub struct Choices(Option<Rc<Point<dyn Alternatives>>>);

impl Choices {
    pub(crate) const NONE: Self = Self(None);

    /// Adds a choice point, whose continuation [`attach`](Self::attach) gives later.
    #[inline]
    pub(crate) fn push(&mut self, untried: Items<impl Iterator<Item: Value> + 'static>) {
        self.0 = Some(Rc::new(Point {
            below: Self(self.0.take()),
            frames: Frames::EMPTY,
            untried,
        }));
    }

    #[inline]
    pub(crate) fn attach(&mut self, frames: Frames) {
        if let Some(point) = self.latest() {
            point.frames = frames;
        }
    }

    /// Writes the next alternative, and returns the continuation that waits for it.
    #[cfg_attr(not(debug_assertions), inline(always))]
    fn backtrack(&mut self, alternative: &mut Step<Parcel>) -> Option<Frames> {
        loop {
            let point = self.latest()?;
            let is_last = point.untried.advance(alternative);
            if is_last == Some(false) {
                return Some(point.frames.clone());
            }
            let frames = mem::replace(&mut point.frames, Frames::EMPTY);
            self.0 = point.below.0.take();
            if is_last.is_some() {
                return Some(frames);
            }
        }
    }

    /// The latest choice point, copied first if a saved stack shares it.
    #[cfg_attr(not(debug_assertions), inline(always))]
    fn latest(&mut self) -> Option<&mut Point<dyn Alternatives>> {
        if Rc::strong_count(self.0.as_ref()?) > 1 {
            self.copy_latest();
        }
        self.0.as_mut().and_then(Rc::get_mut)
    }

    #[cold]
    #[inline(never)]
    fn copy_latest(&mut self) {
        if let Some(point) = &self.0 {
            *self = point
                .untried
                .copied_onto(point.below.clone(), point.frames.clone());
        }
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

impl<M: Monad> Context<M> {
    /// Tries alternatives until one does something else than fail, and returns whether one did.
    #[inline(never)]
    pub(crate) fn try_alternatives(&mut self, outcome: &mut Step<Parcel>) -> bool {
        while let Some(frames) = self.choices.backtrack(outcome) {
            frames.resume_choice(outcome, self);
            if !self.take_failure() {
                return true;
            }
        }
        false
    }

    /// Replaces a failure by the next alternative, if `frames` wait for that one too. The last one is
    /// left to [`try_alternatives`](Self::try_alternatives), which gives it the frames without a clone.
    #[inline]
    pub(super) fn retry(&mut self, frames: &Frames, outcome: &mut Step<Parcel>) -> bool {
        let has_next = self.is_failing()
            && self
                .choices
                .0
                .as_mut()
                .and_then(Rc::get_mut)
                .is_some_and(|point| {
                    point.frames.is(frames) && point.untried.advance_before_last(outcome)
                });
        if has_next {
            mem::forget(self.signal.take());
        }
        has_next
    }

    /// Takes the signal in flight if it is a failure, and returns whether it was.
    #[inline]
    pub(crate) fn take_failure(&mut self) -> bool {
        let is_failure = self.is_failing();
        if is_failure {
            // It holds nothing to drop.
            mem::forget(self.signal.take());
        }
        is_failure
    }

    #[inline]
    pub(super) fn is_failing(&self) -> bool {
        matches!(self.signal, Some(Signal::Fail { .. }))
    }
}

impl Clone for Choices {
    #[inline]
    fn clone(&self) -> Self {
        Self(self.0.clone())
    }
}

impl Drop for Choices {
    #[inline]
    fn drop(&mut self) {
        if self.0.is_some() {
            self.drop_unshared();
        }
    }
}

impl fmt::Debug for Choices {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.write_str("Choices(..)")
    }
}
