//! Captured continuations: shared lists of frames, innermost first.

use std::any::Any;
use std::marker::PhantomData;
use std::mem;
use std::rc::Rc;

use super::{Context, Monad, Parcel, Step, Value, deeper};

/// One pending piece of work. It replaces the result of the frames inside it, or their abort, with its
/// own. It does so in place: copying an outcome that was just written stalls the processor.
///
/// The context's type is erased, since code under a local layer holds frames of the stack outside it.
trait Frame {
    /// Runs a clone of the frame. If it is the first of `retried`, the continuation of a choice, it
    /// is also given the next alternatives for as long as it fails, as most do.
    fn run_shared(
        &self,
        _outcome: &mut Step<Parcel>,
        _context: &mut dyn Any,
        _retried: Option<&Frames>,
    ) {
    }
    /// Runs a frame that nothing else refers to, without cloning what it holds.
    fn run_last_time(&mut self, _outcome: &mut Step<Parcel>, _context: &mut dyn Any) {}
}

/// The frame of a node that only joins two lists.
struct Join;

impl Frame for Join {}

struct Work<M, F>(Option<F>, PhantomData<fn(M)>);

impl<M: Monad, F: FnOnce(Step<Parcel>, &mut Context<M>) -> Step<Parcel> + Value> Frame
    for Work<M, F>
{
    fn run_shared(
        &self,
        outcome: &mut Step<Parcel>,
        context: &mut dyn Any,
        retried: Option<&Frames>,
    ) {
        let context = Context::unerased(context);
        while let Some(work) = self.0.clone() {
            run_work(work, outcome, context);
            if !retried.is_some_and(|frames| context.retry(frames, outcome)) {
                return;
            }
        }
    }

    fn run_last_time(&mut self, outcome: &mut Step<Parcel>, context: &mut dyn Any) {
        if let Some(work) = self.0.take() {
            run_work(work, outcome, Context::unerased(context));
        }
    }
}

#[inline(never)]
fn run_work<M: Monad>(
    work: impl FnOnce(Step<Parcel>, &mut Context<M>) -> Step<Parcel>,
    outcome: &mut Step<Parcel>,
    context: &mut Context<M>,
) {
    let result = work(mem::replace(outcome, Ok(Parcel::Unit)), context);
    // The placeholder holds nothing to drop.
    mem::forget(mem::replace(outcome, result));
}

struct Node<F: ?Sized> {
    /// Frames that run in place of `frame`, if there are any: this is how two lists are joined.
    inner: Frames,
    outer: Frames,
    frame: F,
}

/// Resuming runs one frame at a time, and a later capture shares the frames that are left. So each
/// frame is captured once, and captures under a deep pile of binds take linear time in all.
pub(crate) struct Frames(Option<Shared>);

type Shared = Rc<Node<dyn Frame>>;

impl Frames {
    pub(crate) const EMPTY: Self = Self(None);

    pub(crate) fn single<M: Monad>(
        frame: impl FnOnce(Step<Parcel>, &mut Context<M>) -> Step<Parcel> + Value,
    ) -> Self {
        Self(Some(Rc::new(Node {
            inner: Self::EMPTY,
            outer: Self::EMPTY,
            frame: Work(Some(frame), PhantomData),
        })))
    }

    #[inline]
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
            Some(_) => Self(Some(Rc::new(Node {
                inner: self,
                outer,
                frame: Join,
            }))),
        }
    }

    /// The innermost frame of a join, and the rest. The joins on the way to it are turned to
    /// lean outward, so that they are not passed again.
    #[cold]
    fn unjoined(mut node: Shared) -> (Shared, Self) {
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
    pub(crate) fn resume<M: Monad>(
        self,
        mut outcome: Step<Parcel>,
        context: &mut Context<M>,
    ) -> Step<Parcel> {
        self.resume_in_place(&mut outcome, context);
        outcome
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    pub(crate) fn resume_in_place<M: Monad>(
        self,
        outcome: &mut Step<Parcel>,
        context: &mut Context<M>,
    ) {
        if context.has_stack() {
            self.run(outcome, context);
        } else {
            context.on_new_stack(move |context| self.run(outcome, context));
        }
    }

    /// Resumes the continuation of the latest choice with `alternative`, and perhaps with later ones.
    #[inline]
    pub(super) fn resume_choice<M: Monad>(
        mut self,
        alternative: &mut Step<Parcel>,
        context: &mut Context<M>,
    ) {
        if let Some(node) = &self.0
            && Rc::strong_count(node) > 1
            && node.inner.is_empty()
            && context.has_stack()
        {
            node.frame.run_shared(alternative, context, Some(&self));
            if context.is_failing() {
                return;
            }
            self = node.outer.clone();
        }
        self.resume_in_place(alternative, context);
    }

    #[inline]
    pub(super) fn is(&self, other: &Self) -> bool {
        matches!((&self.0, &other.0), (Some(own), Some(other)) if Rc::ptr_eq(own, other))
    }

    #[inline]
    fn run<M: Monad>(mut self, outcome: &mut Step<Parcel>, context: &mut Context<M>) {
        while outcome.is_ok() || context.is_aborting() {
            let Some(mut node) = self.0.take() else {
                return;
            };
            if !node.inner.is_empty() {
                (node, self) = Self::unjoined(node);
                match Rc::get_mut(&mut node) {
                    Some(node) => node.frame.run_last_time(outcome, context),
                    None => node.frame.run_shared(outcome, context, None),
                }
            } else if let Some(node) = Rc::get_mut(&mut node) {
                self.0 = node.outer.0.take();
                node.frame.run_last_time(outcome, context);
            } else {
                self.0 = node.outer.0.clone();
                node.frame.run_shared(outcome, context, None);
            }
        }
        context.push_frames(self);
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

impl Clone for Frames {
    #[inline]
    fn clone(&self) -> Self {
        Self(self.0.clone())
    }
}

impl Drop for Frames {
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
