//! Computations whose type is erased.

use std::fmt;

use super::{Comp, Context, Monad, Step};
use crate::monad::deeper;

trait Erased<M: Monad, A> {
    fn step_boxed(self: Box<Self>, context: &mut Context<M>) -> Step<A>;
}

impl<M: Monad, A, C: Comp<M, A>> Erased<M, A> for C {
    fn step_boxed(self: Box<Self>, context: &mut Context<M>) -> Step<A> {
        (*self).step(context)
    }
}

/// A computation behind a pointer, which borrows for `'a`. Made by [`Comp::boxed`].
///
/// Running or dropping one grows the native stack as needed, so they may nest to any depth.
///
/// ```
/// use metacomp::borrowing::prelude::*;
///
/// fn sum(numbers: &[u64]) -> Boxed<'_, Identity, u64> {
///     match numbers {
///         [] => pure(0).boxed(),
///         [first, rest @ ..] => map(defer(|| sum(rest)), move |below| first + below).boxed(),
///     }
/// }
/// assert_eq!(Identity.run(sum(&vec![1; 100_000])).value, 100_000);
/// ```
#[must_use = "a computation does nothing until it is run"]
pub struct Boxed<'a, M: Monad, A>(
    /// `None` once it has been run.
    Option<Box<dyn Erased<M, A> + 'a>>,
);

impl<'a, M: Monad, A> Boxed<'a, M, A> {
    pub(super) fn new(comp: impl Comp<M, A> + 'a) -> Self {
        Self(Some(Box::new(comp)))
    }
}

impl<M: Monad, A> Comp<M, A> for Boxed<'_, M, A> {
    #[inline]
    fn step(mut self, context: &mut Context<M>) -> Step<A> {
        let comp = self.0.take().expect("a computation runs once");
        context.with_room(|context| comp.step_boxed(context))
    }
}

impl<M: Monad, A> Drop for Boxed<'_, M, A> {
    #[inline]
    fn drop(&mut self) {
        if let Some(unrun) = self.0.take() {
            deeper(|| drop(unrun));
        }
    }
}

impl<M: Monad, A> fmt::Debug for Boxed<'_, M, A> {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.write_str("Boxed(..)")
    }
}
