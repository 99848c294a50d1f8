//! Where a variable waits while its block is suspended.

use std::cell::RefCell;
use std::rc::Rc;

use crate::monad::{Monad, Never, Value};

/// A variable's value, with the way to clone it. So a slot is `Clone` whatever it is for, and only the
/// code that fills it, in a stack that captures, needs the value to be.
pub struct Slot<T, How>(pub(super) Option<(T, How)>);

/// A way to clone a `T`.
pub trait Cloning<T>: Copy {
    /// The way that `copy` is.
    fn of(copy: fn(&T) -> T) -> Self;
    /// A clone.
    fn apply(self, value: &T) -> T;
}

impl<T> Cloning<T> for fn(&T) -> T {
    #[inline(always)]
    fn of(copy: Self) -> Self {
        copy
    }

    #[inline(always)]
    fn apply(self, value: &T) -> T {
        self(value)
    }
}

/// For a type that is known to be `Clone`, which saves a call.
#[derive(Clone, Copy)]
pub struct ByClone;

impl<T: Clone> Cloning<T> for ByClone {
    #[inline(always)]
    fn of(_: fn(&T) -> T) -> Self {
        Self
    }

    #[inline(always)]
    fn apply(self, value: &T) -> T {
        value.clone()
    }
}

/// The slot of a variable that has no value yet.
#[inline(always)]
pub fn vacant<T>() -> Slot<T, fn(&T) -> T> {
    Slot(None)
}

/// The slot of a variable from outside the block.
#[inline(always)]
pub fn filled<T: Value>(value: T) -> Slot<T, ByClone> {
    Slot(Some((value, ByClone)))
}

impl<T, How> Slot<T, How> {
    /// Gives the variable its value back.
    #[inline(always)]
    pub fn take(&mut self) -> T {
        match self.0.take() {
            Some((value, _)) => value,
            None => unreachable!("a point restores only what it saved"),
        }
    }
}

impl<T, How: Cloning<T>> Clone for Slot<T, How> {
    #[inline]
    fn clone(&self) -> Self {
        Self(self.0.as_ref().map(|(value, how)| (how.apply(value), *how)))
    }
}

/// Holds if `T` is `Clone`, or if the stack captures nothing.
#[diagnostic::on_unimplemented(
    message = "this `{T}` is used after a computation, so it must be `Clone`",
    label = "a continuation of `{Self}` could be resumed twice, and would need two of these",
    note = "keep it in an `Rc`, or use a stack that is known to have no `Cont`, `Nondet`, `Shift` or `Interact`"
)]
pub trait Keeps<T> {
    /// A clone, for a second resumption.
    fn copy(value: &T) -> T;
}

/// Two `impl`s cannot say "or", since they overlap. But a `dyn` type has its own trait built in, which
/// coherence does not count: `dyn Copier<Never, T>` is a `Copier<Never, T>` for that reason, and a
/// `Copier<S, T>` for any `S` if `T` is `Clone`.
pub trait Copier<S, T> {
    fn copy(&self, value: &T) -> T;
}

trait Object {}
impl<T> Object for dyn Copier<Never, T> {}

impl<D: Object + ?Sized, S, T: Clone> Copier<S, T> for D {
    #[inline]
    fn copy(&self, value: &T) -> T {
        value.clone()
    }
}

struct NeverCalled;

impl<T> Copier<Never, T> for NeverCalled {
    fn copy(&self, _: &T) -> T {
        unreachable!("this stack captures no continuation")
    }
}

#[diagnostic::do_not_recommend]
impl<M: Monad, T> Keeps<T> for M
where
    dyn Copier<Never, T>: Copier<M::Suspension, T>,
{
    #[inline]
    fn copy(value: &T) -> T {
        let copier: &(dyn Copier<Never, T> + 'static) = &NeverCalled;
        Copier::<M::Suspension, T>::copy(copier, value)
    }
}

/// A value that nothing reads, held until the end of its scope. Resumptions share it.
pub struct Guard<T>(RefCell<Held<T>>);

enum Held<T> {
    Own(T),
    Shared(Option<Rc<T>>),
}

/// Holds `value`.
#[inline(always)]
pub fn guard<T>(value: T) -> Guard<T> {
    Guard(RefCell::new(Held::Own(value)))
}

impl<T> Clone for Guard<T> {
    fn clone(&self) -> Self {
        let shared = match self.0.replace(Held::Shared(None)) {
            Held::Own(value) => std::mem::needs_drop::<T>().then(|| Rc::new(value)),
            Held::Shared(shared) => shared,
        };
        self.0.replace(Held::Shared(shared.clone()));
        Self(RefCell::new(Held::Shared(shared)))
    }
}
