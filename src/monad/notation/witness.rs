//! Whether a block can be suspended at a point, as a type.

use std::marker::PhantomData;

use super::slot::{Cloning, Keeps, Slot, guard};
use crate::monad::{Context, Monad, Never, Step, Suspension};

/// What stands at a point.
pub trait Kind {
    /// Has no values if the block cannot be suspended there.
    type Suspension: Suspension;
    /// The kind of a stretch of code that holds both.
    type Or<Other: Kind>: Kind;
    /// Whether it is a computation.
    const RUNS: bool;
}

/// A computation of the stack `M`.
pub struct Suspending<M>(PhantomData<M>);

impl<M: Monad> Kind for Suspending<M> {
    type Suspension = M::Suspension;
    type Or<Other: Kind> = Self;
    const RUNS: bool = true;
}

/// A plain Rust statement.
pub enum Straight {}

impl Kind for Straight {
    type Suspension = Never;
    type Or<Other: Kind> = Other;
    const RUNS: bool = false;
}

/// A point of this kind can save a `T`.
pub trait Saves<T> {
    /// A clone, for a second resumption.
    fn copy(value: &T) -> T;
}

impl<M: Keeps<T>, T> Saves<T> for Suspending<M> {
    #[inline]
    fn copy(value: &T) -> T {
        M::copy(value)
    }
}

impl<T> Saves<T> for Straight {
    fn copy(_: &T) -> T {
        unreachable!("a plain statement is not suspended")
    }
}

/// Carries a [`Kind`] between the code at a point and the code that jumps to it.
pub struct Witness<K>(PhantomData<K>);

impl<K> Clone for Witness<K> {
    fn clone(&self) -> Self {
        *self
    }
}

impl<K> Copy for Witness<K> {}

/// The witness of a point whose kind is yet to be inferred.
#[inline(always)]
pub fn witness<K>() -> Witness<K> {
    Witness(PhantomData)
}

/// The witness of every point that surely has a computation.
#[inline(always)]
pub fn stack_of<M: Monad>(_: &Context<M>) -> Witness<Suspending<M>> {
    witness()
}

impl<K: Kind> Witness<K> {
    /// Starts code that saves or restores variables. If the block cannot be suspended here, the compiler
    /// drops that code before it checks borrows.
    #[inline(always)]
    pub fn enter(self) -> K::Suspension {
        Suspension::now()
    }

    /// Whether the interrupt in flight wants the rest of the block.
    #[inline(always)]
    pub fn is_suspending<M: Monad>(self, context: &Context<M>) -> bool {
        K::RUNS && context.is_capturing()
    }

    /// Moves a variable into its slot.
    #[inline(always)]
    pub fn save<T: 'static, How: Cloning<T>>(self, slot: &mut Slot<T, How>, value: T)
    where
        K: Saves<T>,
    {
        // A slot is emptied before it is filled again, so there is nothing to drop.
        std::mem::forget(slot.0.replace((value, How::of(K::copy))));
    }

    /// The same for a variable that is borrowed.
    #[inline]
    pub fn save_copy<T: 'static, How: Cloning<T>>(self, slot: &mut Slot<T, How>, value: &T)
    where
        K: Saves<T>,
    {
        self.save(slot, K::copy(value));
    }

    /// Makes the continuation that is being captured drop `guards` when it ends.
    pub fn hold<M: Monad, T: 'static>(self, guards: T, context: &mut Context<M>) {
        if std::mem::needs_drop::<T>() {
            let guards = guard(guards);
            context.push(move |outcome, _| {
                drop(guards);
                outcome
            });
        }
    }

    /// The witness of a stretch of code that holds both points.
    #[inline(always)]
    pub fn or<Other: Kind>(self, _: Witness<Other>) -> Witness<K::Or<Other>> {
        witness()
    }

    /// Gives this witness the other's kind.
    #[inline(always)]
    pub fn tie(self, _: Self) {}

    /// Ends a turn of a loop.
    #[inline(always)]
    pub fn pause<M: Monad>(self, context: &mut Context<M>) -> Step<()> {
        if const { K::RUNS && M::PAUSES } {
            Err(M::between_turns(context))
        } else {
            Ok(())
        }
    }
}
