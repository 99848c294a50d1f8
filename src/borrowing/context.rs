//! What a running computation works on: the layers' slots, and the control effect in flight.
//!
//! Whatever changes the context for the length of a body puts it back on a panic too, because a
//! `bracket` further out still runs its release in it.

use std::{fmt, mem};

use super::layer::Layer;
use super::{Has, Monad};
use crate::monad::Guard;

/// How a computation stopped: with a value, or because a control effect is on its way to a handler.
pub type Step<A> = Result<A, Interrupt>;

/// Evidence that a control effect is in flight. Pass it on.
#[derive(Debug)]
#[must_use]
pub struct Interrupt(());

/// The state of one run of the stack `M`.
pub struct Context<M: Monad> {
    /// `None` while the context of a local layer, or of a `lift`, has them.
    pub(super) layers: Option<M>,
    /// A place for each layer. One is filled while an [`Interrupt`] is in flight, and none otherwise.
    pub(super) raised: M::Raised,
    pub(super) marks: M::Marks,
    pub(super) guard: Guard,
}

const IN_USE: &str = "a context is not used while another has its layers";

impl<M: Monad> Context<M> {
    #[inline]
    pub(super) fn new(layers: M) -> Self {
        Self {
            layers: Some(layers),
            raised: Default::default(),
            marks: Default::default(),
            guard: Guard::here(),
        }
    }

    #[inline]
    pub(super) fn take_layers(&mut self) -> M {
        self.layers.take().expect(IN_USE)
    }

    /// What the layer `L` holds.
    #[inline]
    pub(super) fn slot<L: Layer>(&mut self) -> &mut L::Slot
    where
        M: Has<L>,
    {
        self.layers.as_mut().expect(IN_USE).slot()
    }

    /// Starts a control effect of `L`.
    #[inline]
    pub(super) fn raise<L: Layer>(&mut self, raised: L::Raised) -> Interrupt
    where
        M: Has<L>,
    {
        *M::raised(&mut self.raised) = Some(raised);
        Interrupt(())
    }

    /// Runs `body`, and stops a control effect of `L` that `is_ours`. That rolls back the layers
    /// listed before `L`.
    #[inline]
    pub(super) fn recover<L: Layer, A>(
        &mut self,
        is_ours: impl FnOnce(&mut L::Raised) -> bool,
        body: impl FnOnce(&mut Self) -> Step<A>,
    ) -> Step<Result<A, L::Raised>>
    where
        M: Has<L>,
    {
        let unmark = |context: &mut Self, roll_back| {
            let layers = context.layers.as_mut().expect(IN_USE);
            layers.unmark(&mut context.marks, roll_back);
        };
        self.layers.as_ref().expect(IN_USE).mark(&mut self.marks);
        let (outcome, ()) = self.protect((), body, |context, ()| unmark(context, false));
        let outcome = match outcome {
            Ok(value) => Ok(Ok(value)),
            Err(interrupt) => match M::raised(&mut self.raised).take_if(is_ours) {
                Some(raised) => Ok(Err(raised)),
                None => Err(interrupt),
            },
        };
        unmark(self, matches!(outcome, Ok(Err(_))));
        outcome
    }

    /// Runs `body` with `inner` in the slot of `L`, and returns what became of `inner` too.
    #[inline]
    pub(super) fn with_slot<L: Layer, T>(
        &mut self,
        inner: L::Slot,
        body: impl FnOnce(&mut Self) -> T,
    ) -> (T, L::Slot)
    where
        M: Has<L>,
    {
        let outer = mem::replace(self.slot::<L>(), inner);
        let (result, outer) =
            self.protect(outer, body, |context, outer| *context.slot::<L>() = outer);
        (result, mem::replace(self.slot::<L>(), outer))
    }

    /// Runs `body`, and hands `kept` back. If `body` panics, `on_panic` gets it instead.
    #[inline]
    pub(super) fn protect<Kept, T>(
        &mut self,
        kept: Kept,
        body: impl FnOnce(&mut Self) -> T,
        on_panic: impl FnOnce(&mut Self, Kept),
    ) -> (T, Kept) {
        let mut protection = Protection {
            context: self,
            armed: Some((kept, on_panic)),
        };
        let result = body(protection.context);
        let (kept, _) = protection.armed.take().expect("it is disarmed only here");
        (result, kept)
    }

    /// Runs one level of a recursion, on a new stack segment if this one is nearly full.
    #[inline]
    pub(super) fn with_room<T>(&mut self, level: impl FnOnce(&mut Self) -> T) -> T {
        if self.guard.has_room() {
            level(self)
        } else {
            self.on_new_stack(level)
        }
    }

    #[cold]
    #[inline(never)]
    fn on_new_stack<T>(&mut self, level: impl FnOnce(&mut Self) -> T) -> T {
        self.guard.grow(|guard| {
            let outer = mem::replace(&mut self.guard, guard);
            let (result, outer) =
                self.protect(outer, level, |context, outer| context.guard = outer);
            self.guard = outer.sunk();
            result
        })
    }
}

struct Protection<'a, C, Kept, F: FnOnce(&mut C, Kept)> {
    context: &'a mut C,
    armed: Option<(Kept, F)>,
}

impl<C, Kept, F: FnOnce(&mut C, Kept)> Drop for Protection<'_, C, Kept, F> {
    #[inline]
    fn drop(&mut self) {
        if let Some((kept, on_panic)) = self.armed.take() {
            on_panic(self.context, kept);
        }
    }
}

impl<M: Monad> fmt::Debug for Context<M> {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.debug_tuple("Context").field(&M::LAYERS).finish()
    }
}
