//! Aborts: the control primitive of layers that only leave, such as exceptions.

use std::any::TypeId;

use super::{Comp, Context, Has, Layer, Monad, Parcel, Signal, Step, Value, bind, primitive};

/// A layer that can drop the rest of a computation, with [`abort`] and [`recover`].
///
/// ```
/// use metacomp::monad::{Aborting, ByOrder, Layer, abort, recover};
/// use metacomp::prelude::*;
///
/// enum Timeout {}
///
/// impl Aborting for Timeout {
///     type Payload = ();
/// }
///
/// impl Layer for Timeout {
///     type Slot = ();
///     type Rollback = ByOrder;
///     type Answer<A: Value> = Option<A>;
///
///     fn handle<M: Has<Self>, A: Value>(body: impl Comp<M, A>) -> impl Comp<M, Option<A>> {
///         map(recover::<Self, M, A>(body), Result::ok)
///     }
/// }
///
/// stack! { struct App { undone: State<u8>, Timeout, kept: State<char> } }
/// let finished = App { undone: 0, kept: 'a' }.run(mdo! { put(1_u8); put('b'); abort::<Timeout, _, ()>(()) });
/// assert_eq!((finished.value, finished.undone, finished.kept), (None, 0, 'b'));
/// ```
pub trait Aborting: Layer {
    /// What an abort carries.
    type Payload: Value;
}

/// Drops the continuation up to the nearest [`recover`] of `L`. The layer's handler must have one.
#[inline]
pub fn abort<L: Aborting, M: Has<L>, A: Value>(payload: L::Payload) -> impl Comp<M, A> {
    primitive(move |context: &mut Context<M>| {
        Abort {
            layer: TypeId::of::<L>(),
            label: context.layers().local_depth(),
            payload: Parcel::pack(payload),
        }
        .pass_on()
        .step(context)
    })
}

/// Runs `body`, and returns its result or what it gave to an [`abort`] of `L`. An abort rolls the
/// layers listed before `L` back to where this was entered.
#[inline]
pub fn recover<L: Aborting, M: Has<L>, A: Value>(
    body: impl Comp<M, A>,
) -> impl Comp<M, Result<A, L::Payload>> {
    bind(
        primitive(|context: &mut Context<M>| Ok(context.save::<L>())),
        move |saved| {
            bind(intercept(body), move |outcome| {
                primitive(move |context: &mut Context<M>| match outcome {
                    Ok(value) => Ok(Ok(value)),
                    Err(abort) if abort.is_for::<L>(context.layers().local_depth()) => {
                        context.restore::<L>(saved);
                        Ok(Err(abort.payload.unpack()))
                    }
                    Err(other) => other.pass_on().step(context),
                })
            })
        },
    )
}

/// An abort of any layer.
#[derive(Clone)]
pub(crate) struct Abort {
    pub(crate) layer: TypeId,
    /// Tells the handlers of one layer apart, where the nearest is not always the one meant: the
    /// layer's [`local_depth`](Has::local_depth), or the label of an exit.
    pub(crate) label: u64,
    pub(crate) payload: Parcel,
}

impl Abort {
    #[inline]
    pub(crate) fn is_for<L: Layer>(&self, label: u64) -> bool {
        self.layer == TypeId::of::<L>() && self.label == label
    }

    /// Continues unwinding.
    #[inline]
    pub(crate) fn pass_on<M: Monad, A: Value>(self) -> impl Comp<M, A> {
        primitive(move |context: &mut Context<M>| Err(context.raise(Signal::Abort(self))))
    }
}

/// Runs `body`, and returns its result or the abort, of any layer, that ended it. Rolls nothing back.
#[inline]
pub(crate) fn intercept<M: Monad, A: Value>(
    body: impl Comp<M, A>,
) -> impl Comp<M, Result<A, Abort>> {
    primitive(move |context| intercepted(body.step(context), context))
}

#[inline]
fn intercepted<M: Monad, A: Value>(
    outcome: Step<A>,
    context: &mut Context<M>,
) -> Step<Result<A, Abort>> {
    let interrupt = match outcome {
        Ok(value) => return Ok(Ok(value)),
        Err(interrupt) => interrupt,
    };
    match context
        .signal
        .take_if(|signal| matches!(signal, Signal::Abort(_)))
    {
        Some(Signal::Abort(abort)) => Ok(Err(abort)),
        _ => Err(context.finally(interrupt, intercepted::<M, A>)),
    }
}
