//! Computations, and the few ways to make one that everything else is built from.

use super::{Boxed, Context, Monad, Step};

/// A computation in the monad `M` that returns an `A`. It runs at most once, so it may borrow, and
/// neither it nor its result need be `Clone`.
///
/// Functions return `impl Comp<M, A>`. Computations chosen at run time need [`boxed`](Comp::boxed).
///
/// ```
/// use metacomp::borrowing::prelude::*;
///
/// fn count<M: HasState<usize>>(text: &str) -> impl Comp<M, ()> {
///     modify(|total: &mut usize| *total += text.len())
/// }
///
/// stack! { struct Total { total: State<usize> } }
/// let text = String::from("borrowed");
/// assert_eq!(Total { total: 0 }.run(count(&text)).total, 8);
/// ```
#[diagnostic::on_unimplemented(
    message = "this is not a borrowing computation that returns `{A}` in the stack `{M}`",
    label = "expected a computation",
    note = "`pure(value)` makes a computation of a value; `let` binds a value without running it",
    note = "the operations must come from `metacomp::borrowing`, as the stack does"
)]
#[must_use = "a computation does nothing until it is run"]
pub trait Comp<M: Monad, A>: Sized {
    /// Runs the computation inside a [`primitive`]. Programs use [`Monad::run`].
    fn step(self, context: &mut Context<M>) -> Step<A>;

    /// Erases the computation's type.
    fn boxed<'a>(self) -> Boxed<'a, M, A>
    where
        Self: 'a,
    {
        Boxed::new(self)
    }
}

struct Primitive<F>(F);

impl<M: Monad, A, F: FnOnce(&mut Context<M>) -> Step<A>> Comp<M, A> for Primitive<F> {
    #[cfg_attr(not(debug_assertions), inline(always))]
    fn step(self, context: &mut Context<M>) -> Step<A> {
        (self.0)(context)
    }
}

/// A computation written as a function on the [`Context`]. The function may step any number of
/// others, with a `?` after each.
///
/// ```
/// use metacomp::borrowing::{prelude::*, primitive};
///
/// let sum = primitive(|context| Ok(pure(1).step(context)? + pure(2).step(context)?));
/// assert_eq!(Identity.run(sum).value, 3);
/// ```
#[inline]
pub fn primitive<M: Monad, A>(
    operation: impl FnOnce(&mut Context<M>) -> Step<A>,
) -> impl Comp<M, A> {
    Primitive(operation)
}

struct Guarded<F>(F);

impl<M: Monad, A, F: FnOnce(&mut Context<M>) -> Step<A>> Comp<M, A> for Guarded<F> {
    #[inline]
    fn step(self, context: &mut Context<M>) -> Step<A> {
        context.with_room(self.0)
    }
}

/// A [`primitive`] that first makes room on the native stack. Its type does not mention the
/// computations that `level` steps, so they may include itself.
#[doc(hidden)]
#[inline]
pub fn guarded<M: Monad, A>(level: impl FnOnce(&mut Context<M>) -> Step<A>) -> impl Comp<M, A> {
    Guarded(level)
}

/// Returns `value` and has no effect.
#[inline]
pub fn pure<M: Monad, A>(value: A) -> impl Comp<M, A> {
    primitive(move |_| Ok(value))
}

/// Builds a computation when it is run, not before.
#[inline]
pub fn defer<M: Monad, A, C: Comp<M, A>>(build: impl FnOnce() -> C) -> impl Comp<M, A> {
    primitive(move |context| build().step(context))
}

/// Runs `first`, then the computation that `rest` makes of its result.
#[inline]
pub fn bind<M: Monad, A, B, C: Comp<M, B>>(
    first: impl Comp<M, A>,
    rest: impl FnOnce(A) -> C,
) -> impl Comp<M, B> {
    primitive(move |context| rest(first.step(context)?).step(context))
}

/// Applies `change` to the result of `comp`.
#[inline]
pub fn map<M: Monad, A, B>(comp: impl Comp<M, A>, change: impl FnOnce(A) -> B) -> impl Comp<M, B> {
    primitive(move |context| comp.step(context).map(change))
}

/// Runs `first`, then `second`, and returns both results.
#[inline]
pub fn zip<M: Monad, A, B>(
    first: impl Comp<M, A>,
    second: impl Comp<M, B>,
) -> impl Comp<M, (A, B)> {
    primitive(move |context| Ok((first.step(context)?, second.step(context)?)))
}
