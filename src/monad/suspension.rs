//! Whether a stack captures continuations, as a type.
//!
//! The compiler drops the code after a call that returns a type with no values, before it checks
//! borrows. So `mdo!` starts each path that saves or restores its variables with such a call, and in a
//! stack that captures nothing those variables may borrow.

/// The suspension of a stack that captures nothing.
#[derive(Debug)]
pub enum Never {}

/// The suspension of a stack that may capture.
#[derive(Debug)]
pub struct Possible;

/// [`Never`] or [`Possible`].
pub trait Suspension: 'static {
    /// Called only on the way out of a block that is being captured, or back into it.
    fn now() -> Self;
}

impl Suspension for Never {
    fn now() -> Self {
        unreachable!("this stack captures no continuation")
    }
}

impl Suspension for Possible {
    #[inline]
    fn now() -> Self {
        Self
    }
}

/// [`Monad::CAPTURES`](super::Monad::CAPTURES), on its way to being a type.
#[derive(Debug)]
pub struct Captures<const CAPTURES: bool>;

/// Gives the type for a [`Captures`].
pub trait Suspends {
    /// `Never` or `Possible`.
    type Suspension: Suspension;
}

impl Suspends for Captures<false> {
    type Suspension = Never;
}

impl Suspends for Captures<true> {
    type Suspension = Possible;
}
