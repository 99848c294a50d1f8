//! Tail calls in constant memory.
//!
//! A computation that ends by running another passes on a [`Tail`], which counts such calls. After a
//! number of them the next is not made but thrown, and the first of the chain catches and makes it. No
//! other code sees it pass, since all that it leaves had nothing more to do.

use std::any::TypeId;
use std::cell::Cell;
use std::mem;
use std::rc::Rc;

use super::comp::steps_not_last;
use super::{Abort, Comp, Context, Interrupt, Monad, Parcel, Signal, Step, Value};

/// How many boxed or recursive tail calls lie on the native stack, just beneath this code.
#[derive(Clone, Copy, Debug)]
pub struct Tail(u32);

type Call<M, A> = Box<dyn FnOnce(&mut Context<M>, Tail) -> Step<A>>;
type Thrown<M, A> = Rc<Cell<Option<Call<M, A>>>>;

impl Tail {
    /// The caller has more to do.
    pub(crate) const NONE: Self = Self(0);
    const MOST: u32 = 128;

    /// No tail call, if `variable` has something to do when it is dropped after the call.
    #[inline(always)]
    #[must_use]
    pub fn outliving<T>(self, _variable: &T) -> Self {
        if mem::needs_drop::<T>() {
            Self::NONE
        } else {
            self
        }
    }

    #[inline(always)]
    pub(super) fn has_room<M: Monad>(self, context: &Context<M>) -> bool {
        self.0 < Self::MOST && context.has_stack()
    }

    /// Makes a call for which there is room.
    #[inline(always)]
    pub(super) fn call<M: Monad, A: Value>(
        self,
        call: impl FnOnce(&mut Context<M>, Self) -> Step<A>,
        context: &mut Context<M>,
    ) -> Step<A> {
        match call(context, Self(self.0 + 1)) {
            Err(interrupt) if self.0 == 0 && is_thrown::<M>(context) => {
                make_thrown_calls(interrupt, context)
            }
            outcome => outcome,
        }
    }

    /// Makes a call for which there is none: on a new stack, or further down this one.
    #[inline(always)]
    pub(super) fn elsewhere<M: Monad, A: Value>(
        self,
        call: impl FnOnce(&mut Context<M>, Self) -> Step<A> + 'static,
        context: &mut Context<M>,
    ) -> Step<A> {
        if self.0 < Self::MOST {
            context.on_new_stack(move |context| call(context, self))
        } else {
            Err(Self::throw(call, context))
        }
    }

    #[cold]
    #[inline(never)]
    fn throw<M: Monad, A: Value>(
        call: impl FnOnce(&mut Context<M>, Self) -> Step<A> + 'static,
        context: &mut Context<M>,
    ) -> Interrupt {
        context.is_tail_call_thrown = true;
        let thrown: Thrown<M, A> = Rc::new(Cell::new(Some(Box::new(call))));
        context.raise(Signal::Abort(Abort {
            layer: TypeId::of::<Self>(),
            label: 0,
            payload: Parcel::pack(thrown),
        }))
    }
}

#[inline(always)]
fn is_thrown<M: Monad>(context: &Context<M>) -> bool {
    !M::__INTERRUPTS || context.is_tail_call_thrown
}

#[cold]
#[inline(never)]
fn make_thrown_calls<M: Monad, A: Value>(
    interrupt: Interrupt,
    context: &mut Context<M>,
) -> Step<A> {
    let mut outcome = Err(interrupt);
    while let Some(Signal::Abort(abort)) = context.take_signal::<Tail>()
        && let Some(call) = abort.payload.unpack::<Thrown<M, A>>().take()
    {
        context.is_tail_call_thrown = false;
        outcome = call(context, Tail(1));
    }
    outcome
}

#[derive(Clone)]
struct Guarded<F>(F);

impl<M: Monad, A: Value, F: FnOnce(&mut Context<M>, Tail) -> Step<A> + Value> Comp<M, A>
    for Guarded<F>
{
    steps_not_last!(A);

    #[inline(always)]
    fn step_last(self, context: &mut Context<M>, tail: Tail) -> Step<A> {
        match tail.0 {
            0 if !M::__INTERRUPTS => Ok(plain_level(self.0, context)),
            0 => first_level(self.0, context),
            _ => later_level(self.0, context, tail),
        }
    }

    #[inline]
    fn step_shared_last(&self, context: &mut Context<M>, tail: Tail) -> Step<A> {
        self.clone().step_last(context, tail)
    }
}

// A recursion goes round through one of these, so each is compiled for what it knows of the call.

/// In a stack with no control effect, a level that is no tail call returns a bare value.
#[inline]
fn plain_level<M: Monad, A: Value>(level: impl Level<M, A>, context: &mut Context<M>) -> A {
    fn value<A>(outcome: Step<A>) -> A {
        outcome.unwrap_or_else(|_| unreachable!("this stack has no control effect"))
    }
    if !context.has_stack() {
        return context.on_new_stack(|context| plain_level(level, context));
    }
    level(context, Tail(1)).unwrap_or_else(|thrown| value(make_thrown_calls(thrown, context)))
}

#[inline]
fn first_level<M: Monad, A: Value>(level: impl Level<M, A>, context: &mut Context<M>) -> Step<A> {
    if !context.has_stack() {
        return context.on_new_stack(|context| first_level(level, context));
    }
    Tail::NONE.call(level, context)
}

#[inline]
fn later_level<M: Monad, A: Value>(
    level: impl Level<M, A>,
    context: &mut Context<M>,
    tail: Tail,
) -> Step<A> {
    if !tail.has_room(context) {
        return tail.elsewhere(|context, tail| later_level(level, context, tail), context);
    }
    level(context, Tail(tail.0 + 1))
}

trait Level<M: Monad, A>: FnOnce(&mut Context<M>, Tail) -> Step<A> + Value {}
impl<M: Monad, A, F: FnOnce(&mut Context<M>, Tail) -> Step<A> + Value> Level<M, A> for F {}

/// One level of a recursion, which first makes room on the native stack. Its type does not mention the
/// computations that `level` steps, so they may include itself.
#[inline]
pub fn guarded<M: Monad, A: Value>(
    level: impl FnOnce(&mut Context<M>, Tail) -> Step<A> + Value,
) -> impl Comp<M, A> {
    Guarded(level)
}
