//! Delimited continuations: [`shift`] takes the rest of the nearest [`reset`] as a function.
//!
//! Each resumption starts from the layers listed before this one as they were at the `shift`; those
//! listed after keep their changes. The body of a `shift` runs in the environment of its `reset`.
//! A run returns `Err(Undelimited::Shift)` if a `shift` has no `reset` around it.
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
use std::rc::Rc;

use super::Undelimited;
use crate::monad::{
    ByOrder, Comp, Context, Delimited, Has, Layer, Monad, Resumption, Step, Value, delimit_any,
    delimited, map, primitive, suspend_any,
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
            delimit_any::<Self, M, Body<M, R>, A>(body),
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

/// The body of a `shift`, on its way to the `reset`.
type Body<M, R> = Rc<dyn Fn(Resumption<M, R>, &mut Context<M>) -> Step<R>>;

/// The rest of a [`reset`] that returns an `R`, waiting for an `A`.
pub struct Subcontinuation<M: Monad, A, R>(Resumption<M, R>, PhantomData<fn(A)>);

impl<M: HasShift<R>, A: Value, R: Value> Subcontinuation<M, A, R> {
    /// Runs the rest with `value`, under a `reset` of its own, and returns its result.
    #[inline]
    pub fn resume(&self, value: A) -> impl Comp<M, R> + use<M, A, R> {
        let rest = self.0.clone();
        primitive(move |context: &mut Context<M>| {
            let caller = context.save::<Shift<R>>();
            let outcome = reset(rest.resume_any(value)).step(context);
            return_to(caller, outcome, context)
        })
    }
}

/// Gives the caller of a subcontinuation its own environments back.
#[inline]
fn return_to<M: HasShift<R>, R: Value>(
    caller: M::Saved,
    outcome: Step<R>,
    context: &mut Context<M>,
) -> Step<R> {
    if size_of::<M::Saved>() != 0 && outcome.is_err() && context.is_capturing() {
        let caller = caller.clone();
        context.push(move |outcome, context| {
            context.layers.restore_environments(caller);
            outcome
        });
    }
    context.layers.restore_environments(caller);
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
        let body: Body<M, R> = Rc::new(move |rest, context| {
            body.clone()(Subcontinuation(rest, PhantomData)).step(context)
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
    mut stopped: Step<Delimited<M, Body<M, R>, R>>,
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
                delimited::<Shift<R>, M, _, R, _>(body(rest, context), context)
            }
            Err(interrupt) => {
                return Err(context.then(interrupt, |stopped, context| serve(Ok(stopped), context)));
            }
        };
    }
}
