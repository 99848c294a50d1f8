//! A block as a computation: running its closure, and running it again from where it was suspended.

use std::mem::{self, ManuallyDrop};
use std::ops::Deref;

use super::witness::{Suspending, Witness};
use crate::monad::comp::steps_not_last;
use crate::monad::{Comp, Context, Monad, Parcel, Step, Tail, Value};

#[derive(Clone)]
struct Block<F>(F);

impl<M: Monad, A: Value, F: FnOnce(&mut Context<M>, Tail) -> Step<A> + Value> Comp<M, A>
    for Block<F>
{
    steps_not_last!(A);

    #[cfg_attr(not(debug_assertions), inline(always))]
    fn step_last(self, context: &mut Context<M>, tail: Tail) -> Step<A> {
        (self.0)(context, tail)
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    fn step_shared_last(&self, context: &mut Context<M>, tail: Tail) -> Step<A> {
        (self.0.clone())(context, tail)
    }
}

/// The computation that `start` is.
#[inline]
pub fn block<M: Monad, A: Value>(
    start: impl FnOnce(&mut Context<M>, Tail) -> Step<A> + Value,
) -> impl Comp<M, A> {
    Block(start)
}

/// Runs a computation that more of the block follows.
#[cfg_attr(not(debug_assertions), inline(always))]
pub fn step<M: Monad, A: Value>(comp: impl Comp<M, A>, context: &mut Context<M>) -> Step<A> {
    comp.step(context)
}

/// Runs the block's last computation.
#[cfg_attr(not(debug_assertions), inline(always))]
pub fn step_last<M: Monad, A: Value>(
    comp: impl Comp<M, A>,
    context: &mut Context<M>,
    tail: Tail,
) -> Step<A> {
    comp.step_last(context, tail)
}

/// A function that a call must neither change nor use up, since the block will be resumed from a clone.
/// rustc shows this name if a call does.
pub struct BeginTheBlockWithLetMutOfThis<'a, F: ?Sized>(&'a F);

impl<F: ?Sized> Deref for BeginTheBlockWithLetMutOfThis<'_, F> {
    type Target = F;

    #[inline(always)]
    fn deref(&self) -> &F {
        self.0
    }
}

/// `function`, to be called by reference.
#[inline(always)]
pub fn unchanged<F: ?Sized>(function: &F) -> BeginTheBlockWithLetMutOfThis<'_, F> {
    BeginTheBlockWithLetMutOfThis(function)
}

/// The point at which a block is suspended, or 0 while it runs, and what it is resumed with.
pub struct Cursor {
    point: u32,
    /// Always taken out. With nothing to drop, a cursor stays in registers.
    input: ManuallyDrop<Parcel>,
}

impl Cursor {
    const START: Self = Self {
        point: 0,
        input: ManuallyDrop::new(Parcel::Unit),
    };

    /// Where to jump to.
    #[inline(always)]
    pub fn point<M: Monad>(&self, _: Witness<Suspending<M>>) -> u32 {
        if M::CAPTURES { self.point } else { 0 }
    }

    /// Where to come back to.
    #[inline(always)]
    pub fn stop_at(&mut self, point: u32) {
        self.point = point;
    }

    /// The result of the computation at the point.
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub fn resume<A: Value>(&mut self) -> A {
        ManuallyDrop::into_inner(mem::replace(self, Self::START).input).unpack()
    }
}

/// The closure of a block with points, whose variables wait in `Slots` while it is suspended.
trait Body<M: Monad, Slots, A>: Value {
    /// Runs it, and returns the closure to resume, if the stack captures.
    fn run(
        self,
        slots: &mut Slots,
        cursor: &mut Cursor,
        context: &mut Context<M>,
        tail: Tail,
    ) -> (Step<A>, Option<Self>);
}

#[derive(Clone)]
struct InPlace<F>(F);

impl<M: Monad, Slots, A, F> Body<M, Slots, A> for InPlace<F>
where
    F: FnMut(&mut Slots, &mut Cursor, &mut Context<M>, Tail) -> Step<A> + Value,
{
    #[cfg_attr(not(debug_assertions), inline(always))]
    fn run(
        mut self,
        slots: &mut Slots,
        cursor: &mut Cursor,
        context: &mut Context<M>,
        tail: Tail,
    ) -> (Step<A>, Option<Self>) {
        ((self.0)(slots, cursor, context, tail), Some(self))
    }
}

#[derive(Clone)]
struct UsedUp<F>(F);

impl<M: Monad, Slots, A, F> Body<M, Slots, A> for UsedUp<F>
where
    F: FnOnce(&mut Slots, &mut Cursor, &mut Context<M>, Tail) -> Step<A> + Value,
{
    #[cfg_attr(not(debug_assertions), inline(always))]
    fn run(
        self,
        slots: &mut Slots,
        cursor: &mut Cursor,
        context: &mut Context<M>,
        tail: Tail,
    ) -> (Step<A>, Option<Self>) {
        let spare = if M::CAPTURES {
            Some(self.clone())
        } else {
            None
        };
        ((self.0)(slots, cursor, context, tail), spare)
    }
}

#[cfg_attr(not(debug_assertions), inline(always))]
fn enter<M: Monad, Slots: Value, A: Value>(
    body: impl Body<M, Slots, A>,
    slots: Slots,
    mut cursor: Cursor,
    context: &mut Context<M>,
    tail: Tail,
) -> Step<A> {
    // The block empties them as it starts, and fills them only to be suspended.
    let mut slots = ManuallyDrop::new(slots);
    let (outcome, body) = body.run(&mut slots, &mut cursor, context, tail);
    if const { M::CAPTURES }
        && let (point @ 1.., Some(body)) = (cursor.point, body)
    {
        let slots = ManuallyDrop::into_inner(slots);
        context.push(move |input, context| {
            let cursor = Cursor {
                point,
                input: ManuallyDrop::new(input?),
            };
            enter(body, slots, cursor, context, Tail::NONE).map(Parcel::pack)
        });
    }
    outcome
}

/// Starts a block whose closure keeps what it captures.
#[cfg_attr(not(debug_assertions), inline(always))]
pub fn run_in_place<M: Monad, Slots: Value, A: Value>(
    slots: Slots,
    context: &mut Context<M>,
    tail: Tail,
    body: impl FnMut(&mut Slots, &mut Cursor, &mut Context<M>, Tail) -> Step<A> + Value,
) -> Step<A> {
    enter(InPlace(body), slots, Cursor::START, context, tail)
}

/// Starts a block whose closure may give away what it captures.
#[cfg_attr(not(debug_assertions), inline(always))]
pub fn run_once<M: Monad, Slots: Value, A: Value>(
    slots: Slots,
    context: &mut Context<M>,
    tail: Tail,
    body: impl FnOnce(&mut Slots, &mut Cursor, &mut Context<M>, Tail) -> Step<A> + Value,
) -> Step<A> {
    enter(UsedUp(body), slots, Cursor::START, context, tail)
}
