//! First-class continuations: [`callcc`] names the rest of the run, which can be entered any number
//! of times, also after `callcc` has returned.
//!
//! Entering a continuation rolls the layers listed before this one back to where it was captured;
//! those listed after keep their changes. The thesis's stacks list their states after it.
//!
//! A continuation belongs to its run. Entering it in a run with another result type panics.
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

use std::any::TypeId;
use std::cell::Cell;
use std::fmt;
use std::marker::PhantomData;
use std::mem;

use crate::monad::{
    ByOrder, Comp, Context, Frames, Has, Layer, Monad, Parcel, Signal, Step, Value, primitive,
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
                to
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
    frames: Frames<M>,
    awaited: PhantomData<fn(A)>,
}

impl<M: Monad, A: Value> Continuation<M, A> {
    /// Drops the current continuation and enters this one with `value`.
    #[inline]
    pub fn throw<B: Value>(&self, value: A) -> impl Comp<M, B> + use<M, A, B> {
        let (layer, to) = (self.layer, self.frames.clone());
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
            frames: self.frames.clone(),
            ..*self
        }
    }
}

impl<M: Monad, A> fmt::Debug for Continuation<M, A> {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.write_str("Continuation(..)")
    }
}

/// The body of a `callcc`, which runs once. Cloning moves it, so that a continuation that is kept
/// does not keep what the body refers to, such as every continuation before it.
struct Once<F>(Cell<Option<F>>);

impl<F> Clone for Once<F> {
    fn clone(&self) -> Self {
        Self(Cell::new(self.0.take()))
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
            let layer = TypeId::of::<Self>();
            let (saved, body) = (context.save::<Self>(), Once(Cell::new(Some(body))));
            let interrupt = context.raise(Signal::Capture {
                layer,
                request: Parcel::Unit,
                at_once: true,
            });
            // The continuation's innermost frame: it starts the body, and later passes thrown values on.
            context.push(move |thrown, context| {
                context.restore::<Self>(saved);
                let Once(body) = { body };
                let Some(body) = body.into_inner() else {
                    return thrown;
                };
                let frames = mem::replace(&mut context.granted, Frames::EMPTY);
                body(Continuation {
                    layer,
                    frames,
                    awaited: PhantomData,
                })
                .step(context)
                .map(Parcel::pack)
            });
            Err(interrupt)
        })
    }
}
