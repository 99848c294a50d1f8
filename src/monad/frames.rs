//! Captured continuations: shared lists of frames, innermost first.

use std::mem;
use std::rc::Rc;

use super::{Context, Monad, Parcel, Step, Value, deeper};

/// One pending piece of work. It replaces the result of the frames inside it, or their abort, with its
/// own. It does so in place: copying an outcome that was just written stalls the processor.
trait Frame<M: Monad> {
    fn run_shared(&self, outcome: &mut Step<Parcel>, context: &mut Context<M>);
    /// Runs a frame that nothing else refers to, without cloning what it holds.
    fn run_last_time(&mut self, outcome: &mut Step<Parcel>, context: &mut Context<M>);
}

impl<M: Monad, F: FnOnce(Step<Parcel>, &mut Context<M>) -> Step<Parcel> + Value> Frame<M>
    for Option<F>
{
    fn run_shared(&self, outcome: &mut Step<Parcel>, context: &mut Context<M>) {
        self.clone().run_last_time(outcome, context);
    }

    #[inline(never)]
    fn run_last_time(&mut self, outcome: &mut Step<Parcel>, context: &mut Context<M>) {
        if let Some(frame) = self.take() {
            let result = frame(mem::replace(outcome, Ok(Parcel::Unit)), context);
            // The placeholder holds nothing to drop.
            mem::forget(mem::replace(outcome, result));
        }
    }
}

struct Node<M: Monad, F: ?Sized> {
    /// Frames that run in place of `frame`, if there are any: this is how two lists are joined.
    inner: Frames<M>,
    outer: Frames<M>,
    frame: F,
}

/// Resuming runs one frame at a time, and a later capture shares the frames that are left. So each
/// frame is captured once, and captures under a deep pile of binds take linear time in all.
pub(crate) struct Frames<M: Monad>(Option<Shared<M>>);

type Shared<M> = Rc<Node<M, dyn Frame<M>>>;

impl<M: Monad> Frames<M> {
    pub(crate) const EMPTY: Self = Self(None);

    pub(crate) fn single(
        frame: impl FnOnce(Step<Parcel>, &mut Context<M>) -> Step<Parcel> + Value,
    ) -> Self {
        Self(Some(Rc::new(Node {
            inner: Self::EMPTY,
            outer: Self::EMPTY,
            frame: Some(frame),
        })))
    }

    pub(crate) fn is_empty(&self) -> bool {
        self.0.is_none()
    }

    /// These frames, then `outer`, in constant time.
    #[inline]
    pub(super) fn inside(mut self, outer: Self) -> Self {
        if outer.is_empty() {
            return self;
        }
        match self.0.as_mut().map(Rc::get_mut) {
            None => outer,
            Some(Some(node)) if node.outer.is_empty() => {
                node.outer = outer;
                self
            }
            Some(_) => {
                let frame = None::<fn(Step<Parcel>, &mut Context<M>) -> Step<Parcel>>;
                Self(Some(Rc::new(Node {
                    inner: self,
                    outer,
                    frame,
                })))
            }
        }
    }

    /// The innermost frame of a join, and the rest. The joins on the way to it are turned to
    /// lean outward, so that they are not passed again.
    #[cold]
    fn unjoined(mut node: Shared<M>) -> (Shared<M>, Self) {
        let mut rest = Self::EMPTY;
        loop {
            let (inner, outer) = match Rc::get_mut(&mut node) {
                Some(node) => (node.inner.0.take(), node.outer.0.take()),
                None => (node.inner.0.clone(), node.outer.0.clone()),
            };
            rest = Self(outer).inside(rest);
            let Some(inner) = inner else {
                return (node, rest);
            };
            node = inner;
        }
    }

    #[inline]
    pub(crate) fn resume(
        self,
        mut outcome: Step<Parcel>,
        context: &mut Context<M>,
    ) -> Step<Parcel> {
        self.resume_in_place(&mut outcome, context);
        outcome
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    pub(crate) fn resume_in_place(self, outcome: &mut Step<Parcel>, context: &mut Context<M>) {
        if context.has_stack() {
            self.run(outcome, context);
        } else {
            context.on_new_stack(move |context| self.run(outcome, context));
        }
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    fn run(mut self, outcome: &mut Step<Parcel>, context: &mut Context<M>) {
        while outcome.is_ok() || context.is_aborting() {
            let Some(mut node) = self.0.take() else {
                return;
            };
            if !node.inner.is_empty() {
                (node, self) = Self::unjoined(node);
                match Rc::get_mut(&mut node) {
                    Some(node) => node.frame.run_last_time(outcome, context),
                    None => node.frame.run_shared(outcome, context),
                }
            } else if let Some(node) = Rc::get_mut(&mut node) {
                self.0 = node.outer.0.take();
                node.frame.run_last_time(outcome, context);
            } else {
                self.0 = node.outer.0.clone();
                node.frame.run_shared(outcome, context);
            }
        }
        if context.is_capturing() && !self.is_empty() {
            context.captured.push(self);
        }
    }

    #[inline(never)]
    fn drop_unshared(&mut self) {
        deeper(|| {
            while let Some(node) = self.0.as_mut().and_then(Rc::get_mut) {
                self.0 = node.outer.0.take();
            }
        });
    }
}

impl<M: Monad> Clone for Frames<M> {
    fn clone(&self) -> Self {
        Self(self.0.clone())
    }
}

impl<M: Monad> Drop for Frames<M> {
    #[inline]
    fn drop(&mut self) {
        if self
            .0
            .as_ref()
            .is_some_and(|node| Rc::strong_count(node) == 1)
        {
            self.drop_unshared();
        }
    }
}
