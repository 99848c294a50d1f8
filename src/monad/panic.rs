//! Holding a panic back while a computation cleans up.

use std::any::Any;
use std::cell::Cell;
use std::panic::resume_unwind;
use std::rc::Rc;
use std::thread;

use super::{Comp, Context, Monad, Parcel, Step, Value, primitive};

/// A panic that has been stopped. It goes on at the latest when it is dropped, so a failure or a jump
/// out of the cleaning cannot hide it.
#[derive(Clone)]
pub(crate) struct Panic(Rc<Payload>);

struct Payload(Cell<Option<Box<dyn Any + Send>>>);

impl Panic {
    pub(crate) fn go_on(self) -> ! {
        let again = || Box::new("a continuation came back to an earlier panic") as _;
        resume_unwind(self.0.0.take().unwrap_or_else(again))
    }
}

impl Drop for Payload {
    fn drop(&mut self) {
        if let Some(payload) = self.0.take()
            && !thread::panicking()
        {
            resume_unwind(payload);
        }
    }
}

/// Runs `body`, and returns its result or its panic, after which the environments are rolled back.
#[inline]
pub(crate) fn intercept_panic<M: Monad, A: Value>(
    body: impl Comp<M, A>,
) -> impl Comp<M, Result<A, Panic>> {
    primitive(move |context: &mut Context<M>| {
        let environments = context.layers().save_environments();
        watch(environments, context, |context| body.step(context))
    })
}

#[inline]
fn watch<M: Monad, A: Value>(
    environments: M::SavedEnvironments,
    context: &mut Context<M>,
    action: impl FnOnce(&mut Context<M>) -> Step<A>,
) -> Step<Result<A, Panic>> {
    match context.catch_unwind(action) {
        Ok(Ok(value)) => Ok(Ok(value)),
        Ok(Err(interrupt)) => {
            if const { M::CAPTURES } {
                watch_when_resumed::<M, A>(environments, context);
            }
            Err(interrupt)
        }
        Err(payload) => {
            context.layers_mut().restore_environments(environments);
            Ok(Err(Panic(Rc::new(Payload(Cell::new(Some(payload)))))))
        }
    }
}

/// A panic runs no frames, so the body's frames must run inside the one that watches them.
fn watch_when_resumed<M: Monad, A: Value>(
    environments: M::SavedEnvironments,
    context: &mut Context<M>,
) {
    context.enclose(move |inner, reply, context| {
        watch(environments, context, |context| {
            inner.resume(reply, context).map(Parcel::unpack::<A>)
        })
        .map(Parcel::pack)
    });
}
