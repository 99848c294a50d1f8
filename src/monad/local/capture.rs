//! What a capture does at the edge of a local layer, or of a `lift`.
//!
//! The frames of one list all run in one stack. So at an edge the frames collected so far become a
//! single frame of the other side, which holds the local slot and crosses the edge again.

use std::cell::Cell;
use std::rc::Rc;

use super::crossing::{inside, outside};
use super::{Holder, Local};
use crate::monad::{Context, Errand, Frames, Layer, Monad, Parcel, Remainder, Signal, Step};

/// Makes the result of a local layer from that of its body.
type Finish<H> = fn(Parcel, H) -> Parcel;

/// Where a subcontinuation that a lifted `shift` resumes leaves the local slot.
type Handback<Kept> = Rc<Cell<Option<Kept>>>;

pub(super) fn without_slot<H>(value: Parcel, _: H) -> Parcel {
    value
}

/// Lets a capture, if there is one, leave the local layer.
#[cold]
pub(super) fn enclose_local<L: Layer, M: Monad, H: Holder<L, M>>(
    holder: H,
    finish: Finish<H>,
    context: &mut Context<M>,
) {
    wrap_errand(context, |errand| {
        from_inside::<L, M, H>(errand, holder.clone())
    });
    context.enclose(move |frames, reply, context| {
        run_local(holder, finish, context, |inner| frames.resume(reply, inner))
    });
}

fn run_local<L: Layer, M: Monad, H: Holder<L, M>>(
    holder: H,
    finish: Finish<H>,
    context: &mut Context<M>,
    action: impl FnOnce(&mut Context<Local<L, M, H>>) -> Step<Parcel>,
) -> Step<Parcel> {
    match inside(holder, context, action) {
        (Ok(value), holder) => Ok(finish(value, holder)),
        (Err(interrupt), holder) => {
            enclose_local::<L, M, H>(holder, finish, context);
            Err(interrupt)
        }
    }
}

/// Lets a capture, if there is one, leave a `lift`. The layer that captures lies below the local
/// one, and could not save it.
#[cold]
pub(super) fn enclose_lifted<L: Layer, M: Monad, H: Holder<L, M>>(
    handback: Option<Handback<H::Kept>>,
    context: &mut Context<Local<L, M, H>>,
) {
    if !context.is_capturing() {
        return;
    }
    wrap_errand(context, from_outside::<L, M, H>);
    let kept = context.layers().holder.keep();
    context.enclose(move |frames, reply, context| {
        context.layers_mut().holder.roll_back(kept);
        run_lifted(handback, context, |outer| frames.resume(reply, outer))
    });
}

fn run_lifted<L: Layer, M: Monad, H: Holder<L, M>>(
    handback: Option<Handback<H::Kept>>,
    context: &mut Context<Local<L, M, H>>,
    action: impl FnOnce(&mut Context<M>) -> Step<Parcel>,
) -> Step<Parcel> {
    let outcome = outside(context, action);
    if let Some(kept) = handback.as_deref().and_then(Cell::take) {
        context.layers_mut().holder.roll_back(kept);
    }
    if outcome.is_err() {
        enclose_lifted(handback, context);
    }
    outcome
}

fn wrap_errand<M: Monad>(context: &mut Context<M>, wrap: impl FnOnce(Errand) -> Errand) {
    if let Some(Signal::Capture { request, .. }) = &mut context.signal
        && let Some(errand) = request.peek::<Errand>()
    {
        *request = Parcel::pack(wrap(errand.clone()));
    }
}

/// An errand from under a local layer, to be run without it. It gets a copy of the layer.
fn from_inside<L: Layer, M: Monad, H: Holder<L, M>>(errand: Errand, holder: H) -> Errand {
    Errand::new(move |rest: Remainder, context: &mut Context<M>| {
        let rest = rest.delimited();
        let resumed = rest.clone();
        let lifted = Frames::single(move |reply, inner: &mut Context<Local<L, M, H>>| {
            run_lifted(None, inner, |outer| resumed.resume(reply, outer))
        });
        let outcome = run_local(holder, without_slot, context, |inner| {
            errand.run(Remainder::Delimited(lifted), inner)
        });
        send_abort_into::<L, M, H>(rest, outcome, context)
    })
}

/// The handler of the local layer has left with the continuation, so the layer's aborts go there.
fn send_abort_into<L: Layer, M: Monad, H: Holder<L, M>>(
    rest: Frames,
    outcome: Step<Parcel>,
    context: &mut Context<M>,
) -> Step<Parcel> {
    match &context.signal {
        Some(Signal::Abort(abort)) if abort.is_for::<L>(Local::<L, M, H>::LOCAL_LAYERS) => {
            return rest.resume(outcome, context);
        }
        Some(_) => {
            context.push(|outcome, context| send_abort_into::<L, M, H>(rest, outcome, context))
        }
        None => {}
    }
    outcome
}

/// An errand from inside a `lift`, to be run under the local layer.
fn from_outside<L: Layer, M: Monad, H: Holder<L, M>>(errand: Errand) -> Errand {
    Errand::new(
        move |rest: Remainder, context: &mut Context<Local<L, M, H>>| {
            let handback = Handback::<H::Kept>::default();
            let (holder, latest) = (context.layers().holder.clone(), handback.clone());
            let rest = rest.delimited().inside(Frames::single(
                move |outcome, inner: &mut Context<Local<L, M, H>>| {
                    latest.set(Some(inner.layers().holder.keep()));
                    outcome
                },
            ));
            let lowered = Frames::single(move |reply, outer: &mut Context<M>| {
                run_local(holder, without_slot, outer, |inner| {
                    rest.resume(reply, inner)
                })
            });
            run_lifted(Some(handback), context, |outer| {
                errand.run(Remainder::Delimited(lowered), outer)
            })
        },
    )
}
