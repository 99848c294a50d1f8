//! Early exits: [`escape`] names a place that its body can leave to, once, while it is running.
//!
//! Use it for `break` and `return`. It captures nothing, so it costs about as much as an exception,
//! and [`bracket`](super::except::bracket) releases on the way out. To come back later, or twice,
//! use [`cont`](super::cont).
//!
//! Leaving rolls the layers listed before this one back to where `escape` was entered; those listed
//! after keep their changes. A run returns `Err(Undelimited::Exit)` if an exit outlives its `escape`
//! and is then used.
//!
//! # Laws
//! ```text
//! escape(|_| m)                  =  m
//! escape(|exit| exit.leave(a))   =  pure(a)
//! bind(exit.leave(a), f)         =  exit.leave(a)
//! ```
//!
//! # Example
//! ```
//! use metacomp::prelude::*;
//!
//! stack! { struct Search { Escape } }
//! let root = escape(|found| mdo! {
//!     for n in 0.. {
//!         if n * n > 50 { found.leave(n) }
//!     }
//!     pure(0)
//! });
//! assert_eq!(Search {}.run(root).value, Ok(8));
//! ```

use std::any::TypeId;
use std::cell::Cell;
use std::marker::PhantomData;
use std::sync::atomic::{AtomicU64, Ordering};

use super::Undelimited;
use crate::monad::{
    Abort, ByOrder, Comp, Context, Has, Layer, Parcel, Signal, Step, Value, map, primitive,
};

/// The transformer for escape-only continuations.
#[doc(alias = "call_ec")]
#[derive(Debug)]
pub enum Escape {}

impl Layer for Escape {
    type Slot = ();
    type Rollback = ByOrder;
    type Answer<A: Value> = Result<A, Undelimited>;

    #[inline]
    fn handle<M: Has<Self>, A: Value>(body: impl Comp<M, A>) -> impl Comp<M, Self::Answer<A>> {
        primitive(move |context: &mut Context<M>| {
            let saved = context.save::<Self>();
            let outcome = map(body, Ok).step(context);
            arrive(
                |_| true,
                |_| Err(Undelimited::Exit),
                saved,
                outcome,
                context,
            )
        })
    }
}

/// The stack has the [`Escape`] layer.
#[diagnostic::on_unimplemented(message = "the stack `{Self}` has no `Escape` layer")]
pub trait HasEscape: Has<Escape> {}
impl<M: Has<Escape>> HasEscape for M {}

/// The way out of one [`escape`], which returns an `A`.
#[derive(Debug)]
pub struct Exit<A> {
    label: u64,
    awaited: PhantomData<fn(A)>,
}

impl<A> Clone for Exit<A> {
    fn clone(&self) -> Self {
        *self
    }
}

impl<A> Copy for Exit<A> {}

impl<A: Value> Exit<A> {
    /// Makes the [`escape`] return `value`, past any that are nested in it.
    #[inline]
    pub fn leave<M: HasEscape, B: Value>(self, value: A) -> impl Comp<M, B> {
        primitive(move |context: &mut Context<M>| {
            let abort = Abort {
                layer: TypeId::of::<Escape>(),
                label: self.label,
                payload: Parcel::pack(value),
            };
            Err(context.raise(Signal::Abort(abort)))
        })
    }
}

/// Runs `body` with a way to leave it early.
#[inline]
pub fn escape<M: HasEscape, A: Value, C: Comp<M, A>>(
    body: impl FnOnce(Exit<A>) -> C + Value,
) -> impl Comp<M, A> {
    primitive(move |context: &mut Context<M>| {
        let (label, saved) = (fresh_label(), context.save::<Escape>());
        let outcome = body(Exit {
            label,
            awaited: PhantomData,
        })
        .step(context);
        arrive(
            move |aimed_at| aimed_at == label,
            Parcel::unpack,
            saved,
            outcome,
            context,
        )
    })
}

/// Labels differ between runs and threads, so an exit from elsewhere matches nothing. A thread takes
/// them in batches, since an atomic operation costs more than the rest of an `escape`.
#[inline]
fn fresh_label() -> u64 {
    const BATCH: u64 = 1 << 16;
    static UNTAKEN: AtomicU64 = AtomicU64::new(0);
    thread_local!(static NEXT: Cell<u64> = const { Cell::new(0) });
    let mut label = NEXT.get();
    if label.is_multiple_of(BATCH) {
        label = UNTAKEN.fetch_add(BATCH, Ordering::Relaxed);
    }
    NEXT.set(label + 1);
    label
}

/// Stops an exit whose label `is_ours`.
#[inline]
fn arrive<M: HasEscape, A: Value>(
    is_ours: impl Fn(u64) -> bool + Value,
    result: impl FnOnce(Parcel) -> A + Value,
    saved: M::Saved,
    outcome: Step<A>,
    context: &mut Context<M>,
) -> Step<A> {
    let Err(interrupt) = outcome else {
        return outcome;
    };
    let exit = context.signal.take_if(|signal| {
        matches!(signal, Signal::Abort(abort) if abort.layer == TypeId::of::<Escape>() && is_ours(abort.label))
    });
    if let Some(Signal::Abort(abort)) = exit {
        context.restore::<Escape>(saved);
        return Ok(result(abort.payload));
    }
    Err(context.finally(interrupt, move |outcome, context| {
        arrive(is_ours, result, saved, outcome, context)
    }))
}
