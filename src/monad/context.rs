//! What a running computation works on: the layers' slots, and the control effect in flight.

use std::any::{Any, TypeId};
use std::cell::OnceCell;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::rc::Rc;
use std::{fmt, mem, thread};

use super::guard::Guard;
use super::{Abort, Choices, Frames, Has, Layer, Monad, Parcel, Value};

/// How a computation stopped: with a value, or because a control effect is on its way to a handler.
pub type Step<A> = Result<A, Interrupt>;

/// Evidence that a control effect is in flight. Pass it on.
#[derive(Debug)]
#[must_use]
pub struct Interrupt(());

/// Its tag is a word of its own, which is quicker to test than one hidden in a field.
#[repr(usize)]
pub(crate) enum Signal {
    /// Unwinds to a [`recover`](super::recover).
    Abort(Abort),
    /// Unwinds to the layer's delimiter, collecting the continuation on the way.
    /// `at_once` promises that the continuation is resumed before anything else runs.
    Capture {
        layer: TypeId,
        request: Parcel,
        at_once: bool,
    },
    /// Unwinds to the layer's delimiter, which continues with other frames.
    Jump {
        layer: TypeId,
        to: Destination,
        value: Parcel,
    },
    /// Unwinds to the layer's delimiter, dropping the continuation.
    Fail { layer: TypeId },
}

/// The frames that a jump continues with.
#[derive(Clone)]
pub(crate) enum Destination {
    Captured(Frames),
    /// Filled before a jump can get past the `callcc` that made it.
    Promised(Rc<OnceCell<Frames>>),
}

impl Destination {
    #[inline]
    pub(crate) fn into_frames(self) -> Frames {
        match self {
            Self::Captured(frames) => frames,
            Self::Promised(promise) => promise.get().expect(OUTSIDE_ITS_RUN).clone(),
        }
    }
}

const OUTSIDE_ITS_RUN: &str = "a continuation was used outside its run";

impl Signal {
    /// The layer whose handler this is on its way to.
    #[inline]
    pub(crate) fn layer(&self) -> TypeId {
        match self {
            Self::Abort(Abort { layer, .. })
            | Self::Capture { layer, .. }
            | Self::Jump { layer, .. }
            | Self::Fail { layer } => *layer,
        }
    }
}

/// The state of one run of the stack `M`.
pub struct Context<M: Monad> {
    /// `None` while they are lent to the context on the other side of a local layer.
    pub(super) layers: Option<M>,
    guard: Guard,
    pub(crate) signal: Option<Signal>,
    /// The continuation collected so far, innermost first.
    captured: Vec<Frames>,
    /// The continuation that a `callcc` asked for, on its way back in.
    pub(crate) granted: Frames,
    /// The alternatives that the nearest search has not tried yet.
    pub(crate) choices: Choices,
    /// Whether a running scope rules out a `callcc` that waits to capture.
    pub(crate) must_capture: bool,
    /// Whether the signal is a tail call. Every boxed call that an error passes asks this.
    pub(super) is_tail_call_thrown: bool,
}

impl<M: Monad> Context<M> {
    #[inline]
    pub(crate) fn new(layers: M) -> Self {
        Self {
            layers: Some(layers),
            guard: Guard::here(),
            signal: None,
            captured: Vec::new(),
            granted: Frames::EMPTY,
            choices: Choices::NONE,
            must_capture: false,
            is_tail_call_thrown: false,
        }
    }

    /// A context with other layers, which takes over the control effects of this one.
    #[inline]
    pub(super) fn hand_over<N: Monad>(&mut self, layers: N) -> Context<N> {
        Context {
            layers: Some(layers),
            guard: self.guard,
            signal: self.signal.take(),
            captured: mem::take(&mut self.captured),
            granted: self.take_granted(),
            choices: mem::replace(&mut self.choices, Choices::NONE),
            must_capture: self.must_capture,
            is_tail_call_thrown: false,
        }
    }

    /// Undoes [`hand_over`](Self::hand_over).
    #[inline]
    pub(super) fn take_back<N: Monad>(&mut self, layers: M, other: &mut Context<N>) {
        // What is replaced was emptied by the handing over, so there is nothing to drop.
        mem::forget(mem::replace(self, other.hand_over(layers)));
    }

    /// The context that a frame was made for.
    #[inline]
    pub(super) fn unerased(context: &mut dyn Any) -> &mut Self {
        context.downcast_mut().expect(OUTSIDE_ITS_RUN)
    }

    #[inline]
    pub(crate) fn layers(&self) -> &M {
        self.layers.as_ref().unwrap_or_else(|| lent())
    }

    #[inline]
    pub(crate) fn layers_mut(&mut self) -> &mut M {
        // A `match`, since an unoptimised build would make two calls in every operation.
        match &mut self.layers {
            Some(layers) => layers,
            None => lent(),
        }
    }

    #[inline]
    pub(super) fn take_layers(&mut self) -> M {
        self.layers.take().unwrap_or_else(|| lent())
    }

    /// Whether recursion has taken as much native stack as a run of a program should.
    #[inline]
    pub(crate) fn is_stack_spent(&self) -> bool {
        self.guard.is_spent()
    }

    /// Readies a context that was put aside for use at another depth of the native stack.
    pub(crate) fn wake(&mut self) {
        self.guard = Guard::here();
    }

    /// What the layer `L` holds.
    #[inline]
    pub fn slot<L: Layer>(&mut self) -> &mut L::Slot
    where
        M: Has<L>,
    {
        self.layers_mut().slot()
    }

    /// A copy of what the control effects of `L` roll back: the layers above it, and environments.
    #[inline]
    pub fn save<L: Layer>(&self) -> <M as Has<L>>::Saved
    where
        M: Has<L>,
    {
        self.layers().save(&self.choices)
    }

    /// Rolls back to what [`save`](Self::save) gave.
    #[inline]
    pub fn restore<L: Layer>(&mut self, saved: <M as Has<L>>::Saved)
    where
        M: Has<L>,
    {
        let layers = self.layers.as_mut().unwrap_or_else(|| lent());
        layers.restore(&mut self.choices, saved);
    }

    #[inline]
    pub(crate) fn raise(&mut self, signal: Signal) -> Interrupt {
        // No other signal is in flight, so there is nothing to drop.
        mem::forget(self.signal.replace(signal));
        Interrupt(())
    }

    /// Takes the signal in flight, if it is for the layer `L`.
    #[inline]
    pub(crate) fn take_signal<L: 'static>(&mut self) -> Option<Signal> {
        self.signal
            .take_if(|signal| signal.layer() == TypeId::of::<L>())
    }

    #[inline]
    pub(crate) fn is_aborting(&self) -> bool {
        matches!(self.signal, Some(Signal::Abort(_)))
    }

    #[inline]
    pub(crate) fn is_capturing(&self) -> bool {
        M::CAPTURES && matches!(self.signal, Some(Signal::Capture { .. }))
    }

    /// Adds `rest` to the continuation, if one is being captured.
    #[inline]
    pub(crate) fn then<A: Value, B: Value>(
        &mut self,
        interrupt: Interrupt,
        rest: impl FnOnce(A, &mut Self) -> Step<B> + Value,
    ) -> Interrupt {
        if const { M::CAPTURES } {
            self.push(move |outcome, context| Ok(Parcel::pack(rest(outcome?.unpack(), context)?)));
        }
        interrupt
    }

    /// Like [`then`](Self::then), for a `rest` that also sees aborts.
    #[inline]
    pub(crate) fn finally<A: Value, B: Value>(
        &mut self,
        interrupt: Interrupt,
        rest: impl FnOnce(Step<A>, &mut Self) -> Step<B> + Value,
    ) -> Interrupt {
        if const { M::CAPTURES } {
            self.push(move |outcome, context| {
                rest(outcome.map(Parcel::unpack), context).map(Parcel::pack)
            });
        }
        interrupt
    }

    #[cold]
    #[inline(never)]
    pub(crate) fn push(
        &mut self,
        frame: impl FnOnce(Step<Parcel>, &mut Self) -> Step<Parcel> + Value,
    ) {
        if self.is_capturing() {
            self.captured.push(Frames::single(frame));
        }
    }

    /// Adds `frames` to the continuation, if one is being captured.
    #[inline]
    pub(crate) fn push_frames(&mut self, frames: Frames) {
        if self.is_capturing() && !frames.is_empty() {
            self.captured.push(frames);
        }
    }

    /// Runs `action` with [`must_capture`](Self::must_capture) set.
    #[inline]
    pub(crate) fn capturing_at_once<T>(&mut self, action: impl FnOnce(&mut Self) -> T) -> T {
        let before = mem::replace(&mut self.must_capture, true);
        let result = action(self);
        self.must_capture = before;
        result
    }

    #[inline]
    pub(crate) fn take_granted(&mut self) -> Frames {
        mem::replace(&mut self.granted, Frames::EMPTY)
    }

    /// The continuation collected so far.
    pub(crate) fn take_captured(&mut self) -> Frames {
        let mut frames = self.captured.pop().unwrap_or(Frames::EMPTY);
        while let Some(inner) = self.captured.pop() {
            frames = inner.inside(frames);
        }
        frames
    }

    /// Runs `action`. If it panics, drops the control effects that were under way, so that the context
    /// can be used to clean up.
    #[inline]
    pub(super) fn catch_unwind<T>(
        &mut self,
        action: impl FnOnce(&mut Self) -> T,
    ) -> thread::Result<T> {
        let (guard, must_capture) = (self.guard, self.must_capture);
        catch_unwind(AssertUnwindSafe(|| action(self))).inspect_err(|_| {
            *self = Self {
                guard,
                must_capture,
                ..Self::new(self.take_layers())
            };
        })
    }

    #[inline(always)]
    pub(crate) fn has_stack(&self) -> bool {
        self.guard.has_room()
    }

    #[cold]
    #[inline(never)]
    pub(crate) fn on_new_stack<T>(&mut self, level: impl FnOnce(&mut Self) -> T) -> T {
        self.guard.grow(|guard| {
            let outer = mem::replace(&mut self.guard, guard);
            let result = level(self);
            self.guard = outer.sunk();
            result
        })
    }
}

#[cold]
fn lent() -> ! {
    unreachable!("a context is borrowed for as long as its layers are lent")
}

impl<M: Monad> fmt::Debug for Context<M> {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.debug_tuple("Context").field(&M::LAYERS).finish()
    }
}
