//! The control primitives that transformers are written with: aborts, and delimited continuations.

use std::any::TypeId;
use std::fmt;
use std::marker::PhantomData;

use super::{Comp, Context, Frames, Has, Interrupt, Layer, Monad, Parcel, Signal, Step, Value, primitive};

/// An [`abort`] that a [`recover`] has stopped.
#[derive(Clone)]
pub struct Abort {
    pub(crate) layer: TypeId,
    /// Tells the handlers of one layer apart, where the nearest is not always the one meant.
    pub(crate) label: u64,
    pub(crate) payload: Parcel,
}

impl Abort {
    /// The payload, if the layer `L` raised this abort; otherwise the abort, to pass on.
    ///
    /// # Panics
    /// If `L` aborted with another type than `P`.
    #[inline]
    pub fn payload<L: Layer, P: Value>(self) -> Result<P, Self> {
        if self.layer == TypeId::of::<L>() { Ok(self.payload.unpack()) } else { Err(self) }
    }

    /// Continues unwinding.
    #[inline]
    pub fn pass_on<M: Monad, A: Value>(self) -> impl Comp<M, A> {
        primitive(move |context: &mut Context<M>| Err(context.raise(Signal::Abort(self))))
    }
}

impl fmt::Debug for Abort {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.debug_struct("Abort").finish_non_exhaustive()
    }
}

/// Drops the continuation up to the nearest [`recover`]. The handler of `L` must stop it.
#[inline]
pub fn abort<L: Layer, M: Has<L>, A: Value>(payload: impl Value) -> impl Comp<M, A> {
    primitive(move |context: &mut Context<M>| {
        Abort { layer: TypeId::of::<L>(), label: 0, payload: Parcel::pack(payload) }.pass_on().step(context)
    })
}

/// Runs `body`, and returns its result or the abort, of any layer, that ended it. Rolls nothing back.
#[inline]
pub fn recover<M: Monad, A: Value>(body: impl Comp<M, A>) -> impl Comp<M, Result<A, Abort>> {
    primitive(move |context| recovered(body.step(context), context))
}

#[inline]
fn recovered<M: Monad, A: Value>(outcome: Step<A>, context: &mut Context<M>) -> Step<Result<A, Abort>> {
    let interrupt = match outcome {
        Ok(value) => return Ok(Ok(value)),
        Err(interrupt) => interrupt,
    };
    match context.signal.take_if(|signal| matches!(signal, Signal::Abort(_))) {
        Some(Signal::Abort(abort)) => Ok(Err(abort)),
        _ => Err(context.finally(interrupt, recovered::<M, A>)),
    }
}

/// Sends `request` and the continuation to the nearest [`delimit`] of `L`, and returns what that
/// resumes it with. Each resumption starts from the layers above `L` as they are now.
///
/// `L` must set [`Layer::CAPTURES`].
#[inline]
pub fn suspend<L: Layer, M: Has<L>, A: Value>(request: impl Value) -> impl Comp<M, A> {
    const { assert!(L::CAPTURES, "a layer that suspends must set `CAPTURES`") };
    primitive(move |context: &mut Context<M>| Err(context.capture::<L>(Parcel::pack(request), false)))
}

/// How the body of a [`delimit`] stopped.
#[derive(Debug)]
pub enum Delimited<M: Monad, Request, A> {
    /// It returned.
    Done(A),
    /// It called [`suspend`].
    Suspended(Request, Resumption<M, A>),
}

impl<M: Monad, Request: Clone, A: Clone> Clone for Delimited<M, Request, A> {
    fn clone(&self) -> Self {
        match self {
            Self::Done(value) => Self::Done(value.clone()),
            Self::Suspended(request, rest) => Self::Suspended(request.clone(), rest.clone()),
        }
    }
}

/// The rest of the body of a [`delimit`], which returns an `A`. It may be resumed many times.
pub struct Resumption<M: Monad, A>(Frames<M>, PhantomData<fn() -> A>);

impl<M: Monad, A: Value> Resumption<M, A> {
    /// Continues with `reply` as the result of the [`suspend`]. The delimiter is not put back.
    ///
    /// # Panics
    /// When run, if `reply` is not of the type that the `suspend` returns.
    #[inline]
    pub fn resume(self, reply: impl Value) -> impl Comp<M, A> {
        primitive(move |context| self.0.resume(Ok(Parcel::pack(reply)), context).map(Parcel::unpack))
    }
}

impl<M: Monad, A> Clone for Resumption<M, A> {
    fn clone(&self) -> Self {
        Self(self.0.clone(), PhantomData)
    }
}

impl<M: Monad, A> fmt::Debug for Resumption<M, A> {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.write_str("Resumption(..)")
    }
}

/// Runs `body` until it returns or calls [`suspend`] for the layer `L`.
///
/// # Panics
/// When run, if the request is not of the type `Request`.
#[inline]
pub fn delimit<L: Layer, M: Has<L>, Request: Value, A: Value>(
    body: impl Comp<M, A>,
) -> impl Comp<M, Delimited<M, Request, A>> {
    primitive(move |context| delimited::<L, M, Request, A>(body.step(context), context))
}

pub(crate) fn delimited<L: Layer, M: Has<L>, Request: Value, A: Value>(
    outcome: Step<A>,
    context: &mut Context<M>,
) -> Step<Delimited<M, Request, A>> {
    let interrupt = match outcome {
        Ok(value) => return Ok(Delimited::Done(value)),
        Err(interrupt) => interrupt,
    };
    let is_ours = |signal: &mut Signal<M>| matches!(signal, Signal::Capture { layer, .. } if *layer == TypeId::of::<L>());
    if let Some(Signal::Capture { request, .. }) = context.signal.take_if(is_ours) {
        return Ok(Delimited::Suspended(request.unpack(), Resumption(context.take_captured(), PhantomData)));
    }
    context.enclose(|inner, outcome, context| {
        let outcome = inner.resume(outcome, context).map(Parcel::unpack);
        delimited::<L, M, Request, A>(outcome, context).map(Parcel::pack)
    });
    Err(interrupt)
}

impl<M: Monad> Context<M> {
    /// Starts a capture for `L`, whose resumptions each begin by rolling back to now.
    #[inline]
    pub(crate) fn capture<L: Layer>(&mut self, request: Parcel, at_once: bool) -> Interrupt
    where
        M: Has<L>,
    {
        let saved = self.save::<L>();
        let interrupt = self.raise(Signal::Capture { layer: TypeId::of::<L>(), request, at_once });
        if size_of::<M::Saved>() != 0 {
            self.push(move |reply, context| {
                context.restore::<L>(saved);
                reply
            });
        }
        interrupt
    }

    /// When another layer's capture passes a delimiter, makes what it has collected one frame.
    /// `reenter` gets those inner frames, and resumes them under the delimiter again.
    pub(crate) fn enclose(
        &mut self,
        reenter: impl FnOnce(Frames<M>, Step<Parcel>, &mut Self) -> Step<Parcel> + Value,
    ) {
        if self.is_capturing() {
            let inner = self.take_captured();
            self.push(move |outcome, context| reenter(inner, outcome, context));
        }
    }
}
