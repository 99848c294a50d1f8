//! Loops and the usual combinators. All take constant native stack.

use std::ops::ControlFlow::{self, Break, Continue};

use either::Either::{Left, Right};

use super::{Comp, Context, Monad, Step, Value, bind, defer, map, pure};

/// Repeats `turn`, from `seed`, until it returns `Break`.
///
/// `turn` is cloned for each turn, so keep large data in the seed, a state or an `Rc`. Over the base
/// [`Interact`](crate::effect::itree::Interact), each `Continue` is a silent step of the tree.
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
            Ok(Continue(next)) if const { M::PAUSES } => return pause(next, turn, context),
            Ok(Continue(next)) => seed = next,
            Ok(Break(result)) => return Ok(result),
            Err(interrupt) => {
                return Err(context.then(interrupt, move |flow, context| match flow {
                    Continue(next) if const { M::PAUSES } => pause(next, turn, context),
                    Continue(next) => repeat(next, turn, context),
                    Break(result) => Ok(result),
                }));
            }
        }
    }
}

/// Hands control to the base, which always suspends, before the next turn.
fn pause<M: Monad, Seed: Value, A: Value, C: Comp<M, ControlFlow<A, Seed>>>(
    next: Seed,
    turn: impl FnOnce(Seed) -> C + Value,
    context: &mut Context<M>,
) -> Step<A> {
    let interrupt = M::between_turns(context);
    Err(context.then(interrupt, move |(), context| repeat(next, turn, context)))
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
#[inline]
pub fn fold<M: Monad, I: IntoIterator<IntoIter: Value>, A: Value, C: Comp<M, A>>(
    items: I,
    start: A,
    combine: impl FnOnce(A, I::Item) -> C + Value,
) -> impl Comp<M, A> {
    iter(
        (items.into_iter(), start),
        move |(mut items, sum)| match items.next() {
            Some(item) => Left(map(combine(sum, item), move |sum| Continue((items, sum)))),
            None => Right(pure(Break(sum))),
        },
    )
}

/// Runs `visit` on each of `items`, for its effects. This is `for` in [`mdo!`](crate::mdo).
#[inline]
pub fn for_each<M: Monad, I: IntoIterator<IntoIter: Value>, C: Comp<M, ()>>(
    items: I,
    visit: impl FnOnce(I::Item) -> C + Value,
) -> impl Comp<M, ()> {
    let items = items.into_iter();
    defer(move || fold(items, (), move |(), item| visit(item)))
}

/// Runs `visit` on each of `items`, and collects the results.
#[doc(alias = "mapM")]
#[inline]
pub fn traverse<M: Monad, I: IntoIterator<IntoIter: Value>, A: Value, C: Comp<M, A>>(
    items: I,
    visit: impl FnOnce(I::Item) -> C + Value,
) -> impl Comp<M, Vec<A>> {
    let items = items.into_iter();
    defer(move || {
        fold(items, Vec::new(), move |mut results, item| {
            map(visit(item), move |result| {
                results.push(result);
                results
            })
        })
    })
}

/// Runs `comps` in order, and collects the results.
#[inline]
pub fn sequence<M: Monad, A: Value, I: IntoIterator<IntoIter: Value, Item: Comp<M, A>>>(
    comps: I,
) -> impl Comp<M, Vec<A>> {
    traverse(comps, std::convert::identity)
}

/// Runs `test`, and goes round again as long as `body` makes a computation of its result. This is
/// `while` in [`mdo!`](crate::mdo).
#[inline]
pub fn while_some<M: Monad, A: Value, C: Comp<M, ()>>(
    test: impl Comp<M, A>,
    body: impl FnOnce(A) -> Option<C> + Value,
) -> impl Comp<M, ()> {
    iter((), move |()| {
        bind(test, move |tested| match body(tested) {
            Some(body) => Left(map(body, Continue)),
            None => Right(pure(Break(()))),
        })
    })
}
