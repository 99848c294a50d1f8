//! What a running computation works on: the layers' slots, and the control effect in flight.

use std::any::TypeId;
use std::{fmt, mem};

use super::guard::Guard;
use super::{Abort, Choices, Frames, Has, Layer, Monad, Parcel, Value};

/// How a computation stopped: with a value, or because a control effect is on its way to a handler.
pub type Step<A> = Result<A, Interrupt>;

/// Evidence that a control effect is in flight. Pass it on.
#[derive(Debug)]
#[must_use]
pub struct Interrupt(());

pub(crate) enum Signal<M: Monad> {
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
        to: Frames<M>,
        value: Parcel,
    },
    /// Unwinds to the layer's delimiter, dropping the continuation.
    Fail { layer: TypeId },
}

impl<M: Monad> Signal<M> {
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
    pub(crate) layers: M,
    guard: Guard,
    pub(crate) signal: Option<Signal<M>>,
    /// The continuation collected so far, innermost first.
    pub(super) captured: Vec<Frames<M>>,
    /// The continuation that a `callcc` asked for, on its way back in.
    pub(crate) granted: Frames<M>,
    /// The alternatives that the nearest search has not tried yet.
    pub(crate) choices: Choices<M>,
}

impl<M: Monad> Context<M> {
    #[inline]
    pub(crate) fn new(layers: M) -> Self {
        Self {
            layers,
            guard: Guard::here(),
            signal: None,
            captured: Vec::new(),
            granted: Frames::EMPTY,
            choices: Choices::NONE,
        }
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
        self.layers.slot()
    }

    /// A copy of what the control effects of `L` roll back: the layers above it, and environments.
    #[inline]
    pub fn save<L: Layer>(&self) -> <M as Has<L>>::Saved
    where
        M: Has<L>,
    {
        self.layers.save(&self.choices)
    }

    /// Rolls back to what [`save`](Self::save) gave.
    #[inline]
    pub fn restore<L: Layer>(&mut self, saved: <M as Has<L>>::Saved)
    where
        M: Has<L>,
    {
        self.layers.restore(&mut self.choices, saved);
    }

    #[inline]
    pub(crate) fn raise(&mut self, signal: Signal<M>) -> Interrupt {
        // No other signal is in flight, so there is nothing to drop.
        mem::forget(self.signal.replace(signal));
        Interrupt(())
    }

    /// Takes the signal in flight, if it is for the layer `L`.
    #[inline]
    pub(crate) fn take_signal<L: 'static>(&mut self) -> Option<Signal<M>> {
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

    /// The continuation collected so far.
    pub(crate) fn take_captured(&mut self) -> Frames<M> {
        let mut frames = self.captured.pop().unwrap_or(Frames::EMPTY);
        while let Some(inner) = self.captured.pop() {
            frames = inner.inside(frames);
        }
        frames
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

impl<M: Monad> fmt::Debug for Context<M> {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.debug_tuple("Context").field(&M::LAYERS).finish()
    }
}
