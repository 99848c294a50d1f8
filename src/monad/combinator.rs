//! Loops and the usual combinators. All take constant native stack.
//!
//! `iter`, `fold`, `for_each` and `traverse` take a closure that a call may use up, so each turn gets a
//! clone of it. The `_mut` forms call one closure in place.

use std::ops::ControlFlow::{self, Break, Continue};

use either::Either::{Left, Right};

use super::folded::Folded;
use super::{Comp, Context, Monad, Replay, Rope, Step, Value, bind, defer, map, pure};

/// Repeats `turn`, from `seed`, until it returns `Break`.
///
/// Each turn gets a clone of `turn`, so what must change or is large belongs in the seed; `loop` in
/// [`mdo!`](crate::mdo) clones nothing. Over the base [`Interact`](crate::effect::itree::Interact), each `Continue`
/// is a silent step of the tree.
///
/// ```
/// use metacomp::prelude::*;
///
/// let sum = iter((1, 0), |(n, sum)| pure(if n > 4 { Break(sum) } else { Continue((n + 1, sum + n)) }));
/// assert_eq!(Identity.run(sum).value, 10);
/// ```
#[inline]
pub fn iter<M: Monad, Seed: Value, A: Value, C: Comp<M, ControlFlow<A, Seed>>>(
    seed: Seed,
    turn: impl FnOnce(Seed) -> C + Value,
) -> impl Comp<M, A> {
    Iter { seed, turn }
}

#[derive(Clone)]
struct Iter<Seed, Turn> {
    seed: Seed,
    turn: Turn,
}

impl<M: Monad, Seed: Value, A: Value, C, Turn> Comp<M, A> for Iter<Seed, Turn>
where
    C: Comp<M, ControlFlow<A, Seed>>,
    Turn: FnOnce(Seed) -> C + Value,
{
    #[cfg_attr(not(debug_assertions), inline(always))]
    fn step(self, context: &mut Context<M>) -> Step<A> {
        repeat(self.seed, self.turn, context)
    }
}

#[inline]
fn repeat<M: Monad, Seed: Value, A: Value, C: Comp<M, ControlFlow<A, Seed>>>(
    mut seed: Seed,
    turn: impl FnOnce(Seed) -> C + Value,
    context: &mut Context<M>,
) -> Step<A> {
    loop {
        match turn.clone()(seed).step(context) {
            Ok(Continue(seed)) if const { M::PAUSES } => {
                return next_turn(Iter { seed, turn }, context);
            }
            Ok(Continue(next)) => seed = next,
            Ok(Break(result)) => return Ok(result),
            Err(interrupt) => {
                return Err(context.then(interrupt, move |flow, context| match flow {
                    Continue(seed) => next_turn(Iter { seed, turn }, context),
                    Break(result) => Ok(result),
                }));
            }
        }
    }
}

/// Goes on with the `rest` of a loop, after handing control to a base that wants to see each turn.
#[inline]
fn next_turn<M: Monad, A: Value>(rest: impl Comp<M, A>, context: &mut Context<M>) -> Step<A> {
    if const { !M::PAUSES } {
        return rest.step(context);
    }
    let interrupt = M::between_turns(context);
    Err(context.then(interrupt, move |(), context| rest.step(context)))
}

/// Runs `outer`, then the computation that it returns.
#[inline]
pub fn join<M: Monad, A: Value, C: Comp<M, A>>(outer: impl Comp<M, C>) -> impl Comp<M, A> {
    bind(outer, std::convert::identity)
}

/// Runs `comp` if `condition` holds.
#[inline]
pub fn when<M: Monad>(condition: bool, comp: impl Comp<M, ()>) -> impl Comp<M, ()> {
    if condition {
        Left(comp)
    } else {
        Right(pure(()))
    }
}

/// Combines `items` from the left, starting from `start`.
///
/// Each turn gets a clone of `combine`, so a change to what it holds is lost. [`fold_mut`] keeps it.
#[inline]
pub fn fold<M: Monad, I: IntoIterator<IntoIter: Value>, A: Value, C: Comp<M, A>>(
    items: I,
    start: A,
    combine: impl FnOnce(A, I::Item) -> C + Value,
) -> impl Comp<M, A> {
    Fold {
        items: Folded::new::<M>(items.into_iter()),
        sum: start,
        combine: move |sum, item| combine.clone()(sum, item),
    }
}

/// A loop of its own and not an [`iter`], so that a capture in a turn adds one frame.
#[derive(Clone)]
struct Fold<I, A, Combine> {
    items: I,
    sum: A,
    combine: Combine,
}

impl<M: Monad, I: Iterator + Value, A: Value, C, Combine> Comp<M, A> for Fold<I, A, Combine>
where
    C: Comp<M, A>,
    Combine: FnMut(A, I::Item) -> C + Value,
{
    #[inline]
    fn step(self, context: &mut Context<M>) -> Step<A> {
        let Self {
            mut items,
            mut sum,
            mut combine,
        } = self;
        while let Some(item) = items.next() {
            match combine(sum, item).step(context) {
                Ok(sum) if const { M::PAUSES } => {
                    return next_turn(
                        Self {
                            items,
                            sum,
                            combine,
                        },
                        context,
                    );
                }
                Ok(next) => sum = next,
                Err(interrupt) => {
                    let rest = move |sum, context: &mut _| {
                        next_turn(
                            Self {
                                items,
                                sum,
                                combine,
                            },
                            context,
                        )
                    };
                    return Err(context.then(interrupt, rest));
                }
            }
        }
        Ok(sum)
    }
}

/// Runs `visit` on each of `items`, for its effects.
///
/// Each turn gets a clone of `visit`, so a change to what it holds is lost. [`for_each_mut`] keeps it.
#[inline]
pub fn for_each<M: Monad, I: IntoIterator<IntoIter: Value>, C: Comp<M, ()>>(
    items: I,
    visit: impl FnOnce(I::Item) -> C + Value,
) -> impl Comp<M, ()> {
    let items = items.into_iter();
    defer(move || fold(items, (), move |(), item| visit(item)))
}

/// Runs `visit` on each of `items`, and collects the results.
///
/// Each turn gets a clone of `visit`, so a change to what it holds is lost. [`traverse_mut`] keeps it.
#[doc(alias = "mapM")]
#[inline]
pub fn traverse<M: Monad, I: IntoIterator<IntoIter: Value>, A: Value, C: Comp<M, A>>(
    items: I,
    visit: impl FnOnce(I::Item) -> C + Value,
) -> impl Comp<M, Vec<A>> {
    let items = items.into_iter();
    defer(move || {
        let results = fold(items, Rope::default(), move |results, item| {
            map(visit(item), move |result| with_result(results, result))
        });
        map(results, Rope::into_contents)
    })
}

/// The results are in a rope, so that a continuation that is resumed twice shares the earlier ones.
#[inline]
fn with_result<A: Value>(mut results: Rope<Vec<A>>, result: A) -> Rope<Vec<A>> {
    results.end().push(result);
    results
}

/// [`fold`] with a closure that is not cloned for each turn, over any iterator.
#[inline]
pub fn fold_mut<
    M: Monad,
    I: IntoIterator<IntoIter: 'static, Item: Value>,
    A: Value,
    C: Comp<M, A>,
>(
    items: I,
    start: A,
    combine: impl FnMut(A, I::Item) -> C + Value,
) -> impl Comp<M, A> {
    Fold {
        items: Replay::new(items.into_iter()),
        sum: start,
        combine,
    }
}

/// [`for_each`] with a closure that is not cloned for each turn, over any iterator.
#[inline]
pub fn for_each_mut<M: Monad, I: IntoIterator<IntoIter: 'static, Item: Value>, C: Comp<M, ()>>(
    items: I,
    mut visit: impl FnMut(I::Item) -> C + Value,
) -> impl Comp<M, ()> {
    fold_mut(items, (), move |(), item| visit(item))
}

/// [`traverse`] with a closure that is not cloned for each turn, over any iterator.
///
/// ```
/// use metacomp::prelude::*;
///
/// let mut count = 0;
/// let numbered = traverse_mut(["a", "b"], move |name| { count += 1; pure((count, name)) });
/// assert_eq!(Identity.run(numbered).value, [(1, "a"), (2, "b")]);
/// ```
#[inline]
pub fn traverse_mut<
    M: Monad,
    I: IntoIterator<IntoIter: 'static, Item: Value>,
    A: Value,
    C: Comp<M, A>,
>(
    items: I,
    mut visit: impl FnMut(I::Item) -> C + Value,
) -> impl Comp<M, Vec<A>> {
    let results = fold_mut(items, Rope::default(), move |results, item| {
        map(visit(item), move |result| with_result(results, result))
    });
    map(results, Rope::into_contents)
}

/// Runs `comps` in order, and collects the results.
#[inline]
pub fn sequence<M: Monad, A: Value, I: IntoIterator<IntoIter: Value, Item: Comp<M, A>>>(
    comps: I,
) -> impl Comp<M, Vec<A>> {
    traverse(comps, std::convert::identity)
}
