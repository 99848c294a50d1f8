//! Loops and the usual combinators. All take constant native stack, and clone nothing.

use std::convert::identity;
use std::ops::ControlFlow::{self, Break, Continue};

use super::{Comp, Monad, bind, primitive};

/// Repeats `turn`, from `seed`, until it returns `Break`.
///
/// ```
/// use metacomp::borrowing::prelude::*;
///
/// let mut seen = Vec::new();
/// let halve = iter(8, |n| {
///     seen.push(n);
///     pure(if n == 1 { Break("done") } else { Continue(n / 2) })
/// });
/// assert_eq!(Identity.run(halve).value, "done");
/// assert_eq!(seen, [8, 4, 2, 1]);
/// ```
#[inline]
pub fn iter<M: Monad, Seed, A, C: Comp<M, ControlFlow<A, Seed>>>(
    mut seed: Seed,
    mut turn: impl FnMut(Seed) -> C,
) -> impl Comp<M, A> {
    primitive(move |context| {
        loop {
            match turn(seed).step(context)? {
                Continue(next) => seed = next,
                Break(result) => return Ok(result),
            }
        }
    })
}

/// Runs `outer`, then the computation that it returns.
#[inline]
pub fn join<M: Monad, A, C: Comp<M, A>>(outer: impl Comp<M, C>) -> impl Comp<M, A> {
    bind(outer, identity)
}

/// Runs `comp` if `condition` holds.
#[inline]
pub fn when<M: Monad>(condition: bool, comp: impl Comp<M, ()>) -> impl Comp<M, ()> {
    primitive(move |context| {
        if condition {
            comp.step(context)
        } else {
            Ok(())
        }
    })
}

/// Combines `items` from the left, starting from `start`.
#[inline]
pub fn fold<M: Monad, I: IntoIterator, A, C: Comp<M, A>>(
    items: I,
    start: A,
    mut combine: impl FnMut(A, I::Item) -> C,
) -> impl Comp<M, A> {
    primitive(move |context| {
        items
            .into_iter()
            .try_fold(start, |sum, item| combine(sum, item).step(context))
    })
}

/// Runs `visit` on each of `items`, for its effects.
#[inline]
pub fn for_each<M: Monad, I: IntoIterator, C: Comp<M, ()>>(
    items: I,
    mut visit: impl FnMut(I::Item) -> C,
) -> impl Comp<M, ()> {
    fold(items, (), move |(), item| visit(item))
}

/// Runs `visit` on each of `items`, and collects the results.
#[inline]
pub fn traverse<M: Monad, I: IntoIterator, A, C: Comp<M, A>>(
    items: I,
    mut visit: impl FnMut(I::Item) -> C,
) -> impl Comp<M, Vec<A>> {
    primitive(move |context| {
        items
            .into_iter()
            .map(|item| visit(item).step(context))
            .collect()
    })
}

/// Runs `comps` in order, and collects the results.
#[inline]
pub fn sequence<M: Monad, A, I: IntoIterator<Item: Comp<M, A>>>(comps: I) -> impl Comp<M, Vec<A>> {
    traverse(comps, identity)
}
