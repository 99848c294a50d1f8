//! Delimited continuations: the control primitive of layers that come back, such as generators.

use std::any::TypeId;
use std::fmt;
use std::marker::PhantomData;

use super::{
    Comp, Context, Frames, Has, Interrupt, Layer, Monad, Parcel, Signal, Step, Value, primitive,
};

/// A layer that can take the rest of a computation and resume it, with [`suspend`] and [`delimit`].
/// It must set [`Layer::CAPTURES`].
///
/// ```
/// use metacomp::monad::{ByOrder, Delimited, Layer, Suspending, delimit, suspend};
/// use metacomp::prelude::*;
///
/// /// Answers each question with its length.
/// enum Oracle {}
///
/// impl Suspending for Oracle {
///     type Request = &'static str;
///     type Reply = usize;
/// }
///
/// impl Layer for Oracle {
///     type Slot = ();
///     type Rollback = ByOrder;
///     type Answer<A: Value> = A;
///     const CAPTURES: bool = true;
///
///     fn handle<M: Has<Self>, A: Value>(body: impl Comp<M, A>) -> impl Comp<M, A> {
///         iter(body.boxed(), |rest| map(delimit::<Self, M, A>(rest), |stopped| match stopped {
///             Delimited::Done(value) => Break(value),
///             Delimited::Suspended(question, rest) => Continue(rest.resume(question.len()).boxed()),
///         }))
///     }
/// }
///
/// stack! { struct App { Oracle } }
/// let sum = mdo! { a <- suspend::<Oracle, _>("why"); b <- suspend::<Oracle, _>("when"); pure(a + b) };
/// assert_eq!(App {}.run(sum).value, 7);
/// ```
pub trait Suspending: Layer {
    /// What a [`suspend`] sends to the [`delimit`].
    type Request: Value;
    /// What it gets back.
    type Reply: Value;
}

/// Sends `request` and the continuation to the nearest [`delimit`] of `L`, and returns what that
/// resumes it with. Each resumption starts from the layers above `L` as they are now.
#[inline]
pub fn suspend<L: Suspending, M: Has<L>>(request: L::Request) -> impl Comp<M, L::Reply> {
    suspend_any::<L, M, L::Reply>(request)
}

/// [`suspend`] for a layer whose requests and replies have many types, which it must keep apart.
#[inline]
pub(crate) fn suspend_any<L: Layer, M: Has<L>, A: Value>(request: impl Value) -> impl Comp<M, A> {
    const { assert!(L::CAPTURES, "a layer that suspends must set `CAPTURES`") };
    primitive(move |context: &mut Context<M>| {
        Err(context.capture::<L>(Parcel::pack(request), false))
    })
}

/// How the body of a [`delimit`] stopped.
#[derive(Debug)]
pub enum Delimited<M: Monad, Request, A, Reply = ()> {
    /// It returned.
    Done(A),
    /// It called [`suspend`].
    Suspended(Request, Resumption<M, A, Reply>),
}

impl<M: Monad, Request: Clone, A: Clone, Reply> Clone for Delimited<M, Request, A, Reply> {
    fn clone(&self) -> Self {
        match self {
            Self::Done(value) => Self::Done(value.clone()),
            Self::Suspended(request, rest) => Self::Suspended(request.clone(), rest.clone()),
        }
    }
}

/// The rest of the body of a [`delimit`], which returns an `A`. It may be resumed many times.
pub struct Resumption<M: Monad, A, Reply = ()>(pub(crate) Frames, PhantomData<fn(M, Reply) -> A>);

impl<M: Monad, A: Value, Reply: Value> Resumption<M, A, Reply> {
    /// Continues with `reply` as the result of the [`suspend`]. The delimiter is not put back.
    #[inline]
    pub fn resume(self, reply: Reply) -> impl Comp<M, A> {
        self.resume_any(reply)
    }

    /// The same, after a [`suspend_any`].
    #[inline]
    pub(crate) fn resume_any(self, reply: impl Value) -> impl Comp<M, A> {
        primitive(move |context| {
            self.0
                .resume(Ok(Parcel::pack(reply)), context)
                .map(Parcel::unpack)
        })
    }
}

impl<M: Monad, A, Reply> Clone for Resumption<M, A, Reply> {
    fn clone(&self) -> Self {
        Self(self.0.clone(), PhantomData)
    }
}

impl<M: Monad, A, Reply> fmt::Debug for Resumption<M, A, Reply> {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.write_str("Resumption(..)")
    }
}

/// Runs `body` until it returns or calls [`suspend`] for the layer `L`.
#[inline]
pub fn delimit<L: Suspending, M: Has<L>, A: Value>(
    body: impl Comp<M, A>,
) -> impl Comp<M, Delimited<M, L::Request, A, L::Reply>> {
    primitive(move |context| delimited::<L, M, _, A, _>(body.step(context), context))
}

/// [`delimit`] for [`suspend_any`].
#[inline]
pub(crate) fn delimit_any<L: Layer, M: Has<L>, Request: Value, A: Value>(
    body: impl Comp<M, A>,
) -> impl Comp<M, Delimited<M, Request, A>> {
    primitive(move |context| delimited::<L, M, _, A, _>(body.step(context), context))
}

pub(crate) fn delimited<L: Layer, M: Has<L>, Request: Value, A: Value, Reply: Value>(
    outcome: Step<A>,
    context: &mut Context<M>,
) -> Step<Delimited<M, Request, A, Reply>> {
    let interrupt = match outcome {
        Ok(value) => return Ok(Delimited::Done(value)),
        Err(interrupt) => interrupt,
    };
    let is_ours = |signal: &mut Signal| matches!(signal, Signal::Capture { layer, .. } if *layer == TypeId::of::<L>());
    if let Some(Signal::Capture { request, .. }) = context.signal.take_if(is_ours) {
        return Ok(Delimited::Suspended(
            request.unpack(),
            Resumption(context.take_captured(), PhantomData),
        ));
    }
    context.enclose(|inner, outcome, context| {
        let outcome = inner.resume(outcome, context).map(Parcel::unpack);
        delimited::<L, M, Request, A, Reply>(outcome, context).map(Parcel::pack)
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
        let interrupt = self.raise(Signal::Capture {
            layer: TypeId::of::<L>(),
            request,
            at_once,
        });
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
        reenter: impl FnOnce(Frames, Step<Parcel>, &mut Self) -> Step<Parcel> + Value,
    ) {
        if self.is_capturing() {
            let inner = self.take_captured();
            self.push(move |outcome, context| reenter(inner, outcome, context));
        }
    }
}
