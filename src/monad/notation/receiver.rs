//! Asks whether a call moves its receiver, which the syntax does not show.
//!
//! The expansion repeats the call, on a stand-in, in a closure that never runs. The closure captures the
//! stand-in by value if the call moves it, and by reference if not. Only in the first case is the closure
//! `UnwindSafe`, and only in the second `Unpin`, so exactly one `impl` of [`Takes`] fits. The call is then
//! made in two branches, on a clone and in place, and the answer rules one out before borrows are checked.

use std::cell::UnsafeCell;
use std::marker::{PhantomData, PhantomPinned};
use std::panic::UnwindSafe;

use crate::monad::suspension::{Never, Possible, Suspension};

/// Holds a value of the receiver's type.
pub struct StandIn<T>(pub T, PhantomPinned, PhantomData<UnsafeCell<()>>);

impl<T> UnwindSafe for StandIn<T> {}

/// How a call takes its receiver.
pub trait Way {
    /// Whether it moves it.
    const MOVES: bool;
    /// Has values only if it does.
    type Moving: Suspension;
    /// Has values only if it does not.
    type Borrowing: Suspension;
}

/// The call moves its receiver.
pub enum ByValue {}

impl Way for ByValue {
    const MOVES: bool = true;
    type Moving = Possible;
    type Borrowing = Never;
}

/// The call borrows or copies its receiver.
pub enum InPlace {}

impl Way for InPlace {
    const MOVES: bool = false;
    type Moving = Never;
    type Borrowing = Possible;
}

/// A closure that takes a [`StandIn`] in this way.
pub trait Takes<W> {}
impl<F: UnwindSafe> Takes<ByValue> for F {}
impl<F: Unpin> Takes<InPlace> for F {}

/// Holds if a `T` that is taken in this way can be used again.
#[diagnostic::on_unimplemented(
    message = "this call moves a `{T}` that is needed later, and it is not `Clone`",
    label = "moved here"
)]
pub trait Spares<T> {
    /// What to move in its place.
    fn spare(value: &T) -> T;
}

#[diagnostic::do_not_recommend]
impl<T: Clone> Spares<T> for ByValue {
    #[inline(always)]
    fn spare(value: &T) -> T {
        value.clone()
    }
}

#[diagnostic::do_not_recommend]
impl<T> Spares<T> for InPlace {
    fn spare(_: &T) -> T {
        unreachable!("the call is made in place")
    }
}

/// The question about a receiver of type `T`, whose answer is `W`.
pub struct Receiver<T, W>(PhantomData<fn() -> (T, W)>);

/// Starts the question.
#[inline(always)]
pub fn receiver<T, W>(_place: &T) -> Receiver<T, W> {
    Receiver(PhantomData)
}

impl<T, W: Way> Receiver<T, W> {
    /// For the closure that never runs.
    pub fn stand_in(&self) -> StandIn<T> {
        unreachable!("it is only there to be typed")
    }

    /// Takes the answer from that closure.
    pub fn judge_by(&self, _closure: &impl Takes<W>) {}

    /// The answer.
    #[inline(always)]
    pub fn is_moved(&self) -> bool {
        W::MOVES
    }

    /// Starts the branch that calls on a clone.
    #[inline(always)]
    pub fn enter_moving(&self) -> W::Moving {
        Suspension::now()
    }

    /// Starts the branch that calls in place.
    #[inline(always)]
    pub fn enter_in_place(&self) -> W::Borrowing {
        Suspension::now()
    }

    /// The clone.
    #[inline(always)]
    pub fn spare(&self, place: &T) -> T
    where
        W: Spares<T>,
    {
        W::spare(place)
    }
}
