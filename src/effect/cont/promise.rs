//! A `callcc` that captures its continuation only if it turns out to be needed.
//!
//! The body runs in place, with a promise of the continuation. The frames outside do not change while
//! it runs, so they can as well be captured when it stops, and only if the promise is still held. A jump
//! that holds the last copy just returns from the `callcc`.

use std::any::TypeId;
use std::cell::OnceCell;
use std::mem;
use std::rc::Rc;

use super::{Cont, HasCont, Once, request_continuation};
use crate::monad::{
    Choices, Context, Destination, Frames, Interrupt, Monad, Parcel, Signal, Step, Value,
};

type Promise = Rc<OnceCell<Frames>>;

/// Whether a later capture gives the same continuation. A local layer's slot would have changed, and
/// could hold the promise, which would never be freed.
#[inline]
pub(super) fn can_wait<M: Monad>(context: &Context<M>) -> bool {
    M::LOCAL_LAYERS == 0 && !context.must_capture
}

/// Runs `body` with a promise of the current continuation.
#[inline]
pub(super) fn with_promise<Tag: 'static, M: HasCont<Tag>, A: Value>(
    context: &mut Context<M>,
    body: impl FnOnce(Destination, &mut Context<M>) -> Step<A>,
) -> Step<A> {
    let (saved, choices) = (context.save::<Cont<Tag>>(), context.choices.clone());
    let promise = Promise::default();
    // A `callcc` in the body captures, so that a loop through `callcc` keeps unwinding the native stack.
    let outcome =
        context.capturing_at_once(|context| body(Destination::Promised(promise.clone()), context));
    let holders = Rc::strong_count(&promise) - 1;
    if holders == 0 {
        return outcome;
    }
    if holders == 1
        && let Some(Signal::Jump { value, .. }) =
            context.signal.take_if(|signal| jumps_to(signal, &promise))
    {
        context.restore::<Cont<Tag>>(saved);
        return Ok(value.unpack());
    }
    let outcome = outcome.map(Parcel::pack);
    Err(keep::<Tag, M>(promise, saved, choices, outcome, context))
}

#[inline]
fn jumps_to(signal: &Signal, promise: &Promise) -> bool {
    matches!(signal, Signal::Jump { to: Destination::Promised(to), .. } if Rc::ptr_eq(to, promise))
}

/// Puts aside how the body stopped, captures the continuation for `promise`, and then goes on.
/// `saved` and `choices` are from the start of the `callcc`.
#[inline(never)]
fn keep<Tag: 'static, M: HasCont<Tag>>(
    promise: Promise,
    saved: M::Saved,
    choices: Choices,
    outcome: Step<Parcel>,
    context: &mut Context<M>,
) -> Interrupt {
    let (signal, captured) = (context.signal.take(), context.take_captured());
    let choices = mem::replace(&mut context.choices, choices);
    let environments = context.layers().save_environments();
    let go_on = Once::new(move |context: &mut Context<M>| {
        promise.get_or_init(|| context.take_granted());
        context.layers_mut().restore_environments(environments);
        (context.signal, context.choices) = (signal, choices);
        context.push_frames(captured);
        outcome
    });
    let interrupt = request_continuation(TypeId::of::<Cont<Tag>>(), context);
    context.push(move |thrown, context| match go_on.take() {
        Some(go_on) => go_on(context),
        None => {
            context.restore::<Cont<Tag>>(saved);
            thrown
        }
    });
    interrupt
}
