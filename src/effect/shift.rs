//! Delimited continuations: [`shift`] takes the rest of the nearest [`reset`] as a function.
//!
//! Each resumption starts from the layers listed before this one as they were at the `shift`; those
//! listed after keep their changes. The body of a `shift` runs in the environment of its `reset`.
//! A run returns `Err(Undelimited::Shift)` if a `shift` has no `reset` around it.
//!
//! When a [`Local`](crate::monad::Local) layer lies between a `shift` and its `reset`, it belongs to
//! the subcontinuation, and the body of the `shift` works on a copy. An error that the body throws to
//! that layer is thrown from the `shift`.
//!
//! # Laws
//! ```text
//! reset(pure(r))                  =  pure(r)
//! reset(bind(shift(|_| m), f))    =  reset(m)
//! shift(|k| k.resume(a))          =  pure(a)       inside a reset
//! ```
//!
//! # Example
//! ```
//! use metacomp::prelude::*;
//!
//! stack! { struct Twice { Shift<i32> } }
//! let sum = reset(mdo! {
//!     n: i32 <- shift(|rest| mdo! { once <- rest.resume(1); rest.resume(once) });
//!     pure(n + 10)
//! });
//! assert_eq!(Twice {}.run(sum).value, Ok(21));
//! ```

use std::fmt;
use std::marker::PhantomData;

use super::Undelimited;
use crate::monad::{
    ByOrder, Comp, Context, Delimited, Errand, Frames, Has, Layer, Monad, Parcel, Remainder, Step,
    Value, delimit_any, delimited, map, primitive, suspend_any,
};

/// The transformer for delimited continuations whose [`reset`] returns an `R`.
#[derive(Debug)]
pub struct Shift<R>(PhantomData<R>);

impl<R: Value> Layer for Shift<R> {
    type Slot = ();
    type Rollback = ByOrder;
    type Answer<A: Value> = Result<A, Undelimited>;
    const CAPTURES: bool = true;

    #[inline]
    fn handle<M: Has<Self>, A: Value>(body: impl Comp<M, A>) -> impl Comp<M, Self::Answer<A>> {
        map(
            delimit_any::<Self, M, Errand, A>(body),
            |stopped| match stopped {
                Delimited::Done(value) => Ok(value),
                Delimited::Suspended(..) => Err(Undelimited::Shift),
            },
        )
    }
}

/// The stack has a [`Shift<R>`] layer.
#[diagnostic::on_unimplemented(message = "the stack `{Self}` has no `Shift<{R}>` layer")]
pub trait HasShift<R: Value>: Has<Shift<R>> {}
impl<R: Value, M: Has<Shift<R>>> HasShift<R> for M {}

/// The rest of a [`reset`] that returns an `R`, waiting for an `A`.
pub struct Subcontinuation<M: Monad, A, R>(Remainder, PhantomData<fn(M, A) -> R>);

impl<M: HasShift<R>, A: Value, R: Value> Subcontinuation<M, A, R> {
    /// Runs the rest with `value`, under a `reset` of its own, and returns its result.
    #[inline]
    pub fn resume(&self, value: A) -> impl Comp<M, R> + use<M, A, R> {
        let rest = self.0.clone();
        primitive(move |context: &mut Context<M>| {
            let reply = Ok(Parcel::pack(value));
            match rest {
                Remainder::Bare(rest, _) => resume_under_reset(rest, reply, context),
                Remainder::Delimited(rest) => rest.resume(reply, context).map(Parcel::unpack),
            }
        })
    }
}

fn under_reset<R: Value, M: HasShift<R>>(rest: Frames) -> Frames {
    Frames::single(move |reply, context| {
        resume_under_reset::<R, M>(rest, reply, context).map(Parcel::pack)
    })
}

/// Runs `rest` under a `reset` of its own, and gives the caller its environments back.
#[inline]
fn resume_under_reset<R: Value, M: HasShift<R>>(
    rest: Frames,
    reply: Step<Parcel>,
    context: &mut Context<M>,
) -> Step<R> {
    let caller = context.layers().save_environments();
    let outcome = rest.resume(reply, context).map(Parcel::unpack);
    let outcome = serve(delimited::<Shift<R>, M, _, R, _>(outcome, context), context);
    if size_of::<M::SavedEnvironments>() != 0 && outcome.is_err() && context.is_capturing() {
        let caller = caller.clone();
        context.push(move |outcome, context| {
            context.layers_mut().restore_environments(caller);
            outcome
        });
    }
    context.layers_mut().restore_environments(caller);
    outcome
}

impl<M: Monad, A, R> Clone for Subcontinuation<M, A, R> {
    fn clone(&self) -> Self {
        Self(self.0.clone(), PhantomData)
    }
}

impl<M: Monad, A, R> fmt::Debug for Subcontinuation<M, A, R> {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.write_str("Subcontinuation(..)")
    }
}

/// Removes the rest of the nearest [`reset`], and runs `body` with it in that `reset`'s place.
#[inline]
pub fn shift<R: Value, M: HasShift<R>, A: Value, C: Comp<M, R>>(
    body: impl FnOnce(Subcontinuation<M, A, R>) -> C + Value,
) -> impl Comp<M, A> {
    primitive(move |context| {
        let body = Errand::new(move |rest, context: &mut Context<M>| {
            body(Subcontinuation(rest, PhantomData))
                .step(context)
                .map(Parcel::pack)
        });
        suspend_any::<Shift<R>, M, A>(body).step(context)
    })
}

/// Runs `body`, and marks how far a [`shift`] in it reaches.
#[inline]
pub fn reset<R: Value, M: HasShift<R>>(body: impl Comp<M, R>) -> impl Comp<M, R> {
    primitive(move |context| {
        serve(
            delimit_any::<Shift<R>, M, _, R>(body).step(context),
            context,
        )
    })
}

fn serve<R: Value, M: HasShift<R>>(
    mut stopped: Step<Delimited<M, Errand, R>>,
    context: &mut Context<M>,
) -> Step<R> {
    // A body that resumes comes back here before it returns.
    if !context.has_stack() {
        return context.on_new_stack(|context| serve(stopped, context));
    }
    loop {
        stopped = match stopped {
            Ok(Delimited::Done(result)) => return Ok(result),
            Ok(Delimited::Suspended(body, rest)) => {
                let outcome = body.run(Remainder::Bare(rest.0, under_reset::<R, M>), context);
                delimited::<Shift<R>, M, _, R, _>(outcome.map(Parcel::unpack), context)
            }
            Err(interrupt) => {
                return Err(context.then(interrupt, |stopped, context| serve(Ok(stopped), context)));
            }
        };
    }
}
