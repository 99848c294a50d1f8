//! First-class continuations: [`callcc`] names the rest of the run, which can be entered any number
//! of times, also after `callcc` has returned.
//!
//! Entering a continuation rolls the layers listed before this one back to where it was captured;
//! those listed after keep their changes. The thesis's stacks list their states after it.
//!
//! A continuation belongs to its run. Entering it in another may panic.
//!
//! # Laws
//! ```text
//! callcc(|_| m)                    =  m
//! callcc(|k| k.throw(a))           =  pure(a)
//! bind(k.throw(a), f)              =  k.throw(a)
//! callcc(|k| bind(m, k.throw))     =  m          if m changes no layer listed before this one
//! ```
//!
//! # Example
//! ```
//! use metacomp::prelude::*;
//!
//! stack! { struct Search { Cont } }
//! let first_even = callcc(|found| mdo! {
//!     for n in [3, 8, 5] {
//!         if n % 2 == 0 { found.throw(Some(n)) }
//!     }
//!     pure(None)
//! });
//! assert_eq!(Search {}.run(first_even).value, Some(8));
//! ```

mod promise;

use std::any::TypeId;
use std::cell::Cell;
use std::fmt;
use std::marker::PhantomData;

use crate::monad::{
    ByOrder, Comp, Context, Destination, Has, Interrupt, Layer, Monad, Parcel, Signal, Step, Value,
    primitive,
};

/// The continuation-passing transformer. Any type `Tag` tells one such layer from another.
#[doc(alias = "ContT", alias = "CPS")]
#[derive(Debug)]
pub struct Cont<Tag = ()>(PhantomData<Tag>);

impl<Tag: 'static> Layer for Cont<Tag> {
    type Slot = ();
    type Rollback = ByOrder;
    type Answer<A: Value> = A;
    const CAPTURES: bool = true;

    #[inline]
    fn handle<M: Has<Self>, A: Value>(body: impl Comp<M, A>) -> impl Comp<M, A> {
        primitive(move |context| match body.step(context) {
            Ok(value) => Ok(value),
            Err(interrupt) => drive::<Tag, M>(Err(interrupt), context).map(Parcel::unpack),
        })
    }
}

/// The stack has a [`Cont`] layer.
#[diagnostic::on_unimplemented(message = "the stack `{Self}` has no `Cont<{Tag}>` layer")]
pub trait HasCont<Tag: 'static = ()>: Has<Cont<Tag>> {}
impl<Tag: 'static, M: Has<Cont<Tag>>> HasCont<Tag> for M {}

/// Serves the layer's captures and jumps until the run ends or another layer takes over.
fn drive<Tag: 'static, M: Monad>(
    mut outcome: Step<Parcel>,
    context: &mut Context<M>,
) -> Step<Parcel> {
    while outcome.is_err() {
        let frames = match context.take_signal::<Cont<Tag>>() {
            Some(Signal::Jump { to, value, .. }) => {
                outcome = Ok(value);
                to.into_frames()
            }
            Some(_) => {
                (outcome, context.granted) = (Ok(Parcel::Unit), context.take_captured());
                context.granted.clone()
            }
            None => {
                context.enclose(|inner, outcome, context| {
                    drive::<Tag, M>(inner.resume(outcome, context), context)
                });
                break;
            }
        };
        frames.resume_in_place(&mut outcome, context);
    }
    outcome
}

/// The rest of a run, waiting for an `A`.
pub struct Continuation<M: Monad, A> {
    layer: TypeId,
    to: Destination,
    awaited: PhantomData<fn(M, A)>,
}

impl<M: Monad, A: Value> Continuation<M, A> {
    /// Drops the current continuation and enters this one with `value`.
    #[inline]
    pub fn throw<B: Value>(&self, value: A) -> impl Comp<M, B> + use<M, A, B> {
        let (layer, to) = (self.layer, self.to.clone());
        primitive(move |context: &mut Context<M>| {
            Err(context.raise(Signal::Jump {
                layer,
                to,
                value: Parcel::pack(value),
            }))
        })
    }
}

impl<M: Monad, A> Clone for Continuation<M, A> {
    fn clone(&self) -> Self {
        Self {
            to: self.to.clone(),
            ..*self
        }
    }
}

impl<M: Monad, A> fmt::Debug for Continuation<M, A> {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.write_str("Continuation(..)")
    }
}

/// What a continuation does only when it is first entered. Cloning moves it, so that a continuation
/// that is kept does not keep what a body refers to, such as every continuation before it.
struct Once<F>(Cell<Option<F>>);

impl<F> Once<F> {
    fn new(action: F) -> Self {
        Self(Cell::new(Some(action)))
    }

    fn take(&self) -> Option<F> {
        self.0.take()
    }
}

impl<F> Clone for Once<F> {
    fn clone(&self) -> Self {
        Self(Cell::new(self.take()))
    }
}

/// Runs `body` with the current continuation.
#[doc(alias = "callCC", alias = "call_cc")]
#[inline]
pub fn callcc<M: HasCont, A: Value, C: Comp<M, A>>(
    body: impl FnOnce(Continuation<M, A>) -> C + Value,
) -> impl Comp<M, A> {
    Cont::<()>::callcc(body)
}

impl<Tag: 'static> Cont<Tag> {
    /// [`callcc`] for the layer with this tag.
    #[inline]
    pub fn callcc<M: HasCont<Tag>, A: Value, C: Comp<M, A>>(
        body: impl FnOnce(Continuation<M, A>) -> C + Value,
    ) -> impl Comp<M, A> {
        primitive(move |context: &mut Context<M>| {
            if promise::can_wait(context) {
                promise::with_promise::<Tag, M, A>(context, |to, context| {
                    Self::enter(body, to, context)
                })
            } else {
                Self::capturing_callcc(body).step(context)
            }
        })
    }

    /// A [`callcc`] that captures the continuation before it runs `body`.
    #[inline]
    pub(crate) fn capturing_callcc<M: HasCont<Tag>, A: Value, C: Comp<M, A>>(
        body: impl FnOnce(Continuation<M, A>) -> C + Value,
    ) -> impl Comp<M, A> {
        primitive(move |context: &mut Context<M>| {
            let (saved, body) = (context.save::<Self>(), Once::new(body));
            let interrupt = request_continuation(TypeId::of::<Self>(), context);
            // The continuation's innermost frame: it starts the body, and later passes thrown values on.
            context.push(move |thrown, context| {
                context.restore::<Self>(saved);
                let Some(body) = body.take() else {
                    return thrown;
                };
                let to = Destination::Captured(context.take_granted());
                Self::enter(body, to, context).map(Parcel::pack)
            });
            Err(interrupt)
        })
    }

    #[inline]
    fn enter<M: Monad, A: Value, C: Comp<M, A>>(
        body: impl FnOnce(Continuation<M, A>) -> C,
        to: Destination,
        context: &mut Context<M>,
    ) -> Step<A> {
        let continuation = Continuation {
            layer: TypeId::of::<Self>(),
            to,
            awaited: PhantomData,
        };
        body(continuation).step(context)
    }
}

/// Starts a capture that the handler of `layer` resumes at once, having granted it the continuation.
#[inline]
fn request_continuation<M: Monad>(layer: TypeId, context: &mut Context<M>) -> Interrupt {
    context.raise(Signal::Capture {
        layer,
        request: Parcel::Unit,
        at_once: true,
    })
}
