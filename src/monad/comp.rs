//! Computations, and the few ways to make one that everything else is built from.
//!
//! A combinator's type names each operand once. A closure's type names every parameter of the function
//! around it, so one that stood beside an operand would double the type's name at each level of nesting.

use std::marker::PhantomData;

use either::Either;

use super::{Boxed, Context, Interrupt, Monad, Step, Tail};

/// What a computation may return or hold. A continuation can run twice, or after its creator has
/// returned, so values are owned and can be cloned.
pub trait Value: Clone + 'static {}
impl<T: Clone + 'static> Value for T {}

/// A computation in the monad `M` that returns an `A`.
///
/// Functions return `impl Comp<M, A>`. Computations chosen at run time need [`boxed`](Comp::boxed);
/// recursion needs that or [`recursive!`](crate::recursive).
///
/// ```
/// use metacomp::prelude::*;
///
/// fn add<M: HasState<i32>>(amount: i32) -> impl Comp<M, ()> {
///     modify(move |total: &mut i32| *total += amount)
/// }
///
/// stack! { struct Total { total: State<i32> } }
/// let steps: Vec<Boxed<Total, ()>> = vec![put(40).boxed(), add(2).boxed()];
/// assert_eq!(Total { total: 0 }.run(sequence(steps)).total, 42);
/// ```
#[diagnostic::on_unimplemented(
    message = "this is not a computation that returns `{A}` in the stack `{M}`",
    label = "expected a computation",
    note = "`pure(value)` makes a computation of a value; `let` binds a value without running it"
)]
#[must_use = "a computation does nothing until it is run"]
pub trait Comp<M: Monad, A: Value>: Value {
    /// Runs the computation. Only transformers call this; programs use [`Monad::run`].
    fn step(self, context: &mut Context<M>) -> Step<A>;

    /// Runs the computation and keeps it for another time.
    #[inline]
    fn step_shared(&self, context: &mut Context<M>) -> Step<A> {
        self.clone().step(context)
    }

    /// [`step`](Self::step) as the last thing that the caller does.
    #[doc(hidden)]
    #[inline]
    fn step_last(self, context: &mut Context<M>, _tail: Tail) -> Step<A> {
        self.step(context)
    }

    /// [`step_shared`](Self::step_shared) as the last thing that the caller does.
    #[doc(hidden)]
    #[inline]
    fn step_shared_last(&self, context: &mut Context<M>, _tail: Tail) -> Step<A> {
        self.step_shared(context)
    }

    /// Erases the computation's type.
    fn boxed(self) -> Boxed<M, A> {
        Boxed::new(self)
    }
}

/// The methods of a [`Comp`] that passes tail calls on, given its `step_last` and `step_shared_last`.
macro_rules! steps_not_last {
    ($result:ty) => {
        #[cfg_attr(not(debug_assertions), inline(always))]
        fn step(self, context: &mut Context<M>) -> Step<$result> {
            self.step_last(context, Tail::NONE)
        }

        #[cfg_attr(not(debug_assertions), inline(always))]
        fn step_shared(&self, context: &mut Context<M>) -> Step<$result> {
            self.step_shared_last(context, Tail::NONE)
        }
    };
}
pub(super) use steps_not_last;

impl<M: Monad, A: Value, L: Comp<M, A>, R: Comp<M, A>> Comp<M, A> for Either<L, R> {
    steps_not_last!(A);

    #[cfg_attr(not(debug_assertions), inline(always))]
    fn step_last(self, context: &mut Context<M>, tail: Tail) -> Step<A> {
        either::for_both!(self, side => side.step_last(context, tail))
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    fn step_shared_last(&self, context: &mut Context<M>, tail: Tail) -> Step<A> {
        either::for_both!(self, side => side.step_shared_last(context, tail))
    }
}

#[derive(Clone)]
struct Primitive<F>(F);

impl<M: Monad, A: Value, F: FnOnce(&mut Context<M>) -> Step<A> + Value> Comp<M, A>
    for Primitive<F>
{
    #[cfg_attr(not(debug_assertions), inline(always))]
    fn step(self, context: &mut Context<M>) -> Step<A> {
        (self.0)(context)
    }
}

/// An operation of a layer, written as a function on the [`Context`].
///
/// The function may end by stepping another computation. To do more after one, use [`bind`]: a
/// continuation captured inside would not contain the rest of this function.
#[inline]
pub fn primitive<M: Monad, A: Value>(
    operation: impl FnOnce(&mut Context<M>) -> Step<A> + Value,
) -> impl Comp<M, A> {
    Primitive(operation)
}

/// Returns `value` and has no effect.
#[doc(alias = "unit", alias = "return")]
#[inline]
pub fn pure<M: Monad, A: Value>(value: A) -> impl Comp<M, A> {
    Primitive(move |_: &mut Context<M>| Ok(value))
}

#[derive(Clone)]
struct Defer<F>(F);

impl<M: Monad, A: Value, C: Comp<M, A>, F: FnOnce() -> C + Value> Comp<M, A> for Defer<F> {
    steps_not_last!(A);

    #[cfg_attr(not(debug_assertions), inline(always))]
    fn step_last(self, context: &mut Context<M>, tail: Tail) -> Step<A> {
        (self.0)().step_last(context, tail)
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    fn step_shared_last(&self, context: &mut Context<M>, tail: Tail) -> Step<A> {
        self.clone().step_last(context, tail)
    }
}

/// Builds a computation when it is run, not before.
#[inline]
pub fn defer<M: Monad, A: Value, C: Comp<M, A>>(
    build: impl FnOnce() -> C + Value,
) -> impl Comp<M, A> {
    Defer(build)
}

/// What a [`Bind`] does with its first result.
trait Sequel<M: Monad, A, B>: Value {
    fn follow(self, value: A, context: &mut Context<M>, tail: Tail) -> Step<B>;
}

#[derive(Clone)]
struct Then<F>(F);

impl<M: Monad, A, B: Value, C: Comp<M, B>, F: FnOnce(A) -> C + Value> Sequel<M, A, B> for Then<F> {
    #[inline]
    fn follow(self, value: A, context: &mut Context<M>, tail: Tail) -> Step<B> {
        (self.0)(value).step_last(context, tail)
    }
}

#[derive(Clone)]
struct Change<F>(F);

impl<M: Monad, A, B, F: FnOnce(A) -> B + Value> Sequel<M, A, B> for Change<F> {
    #[inline]
    fn follow(self, value: A, _: &mut Context<M>, _: Tail) -> Step<B> {
        Ok((self.0)(value))
    }
}

#[derive(Clone)]
struct Bind<First, Rest, A> {
    first: First,
    rest: Rest,
    passed: PhantomData<fn(A)>,
}

#[inline]
fn postpone<M: Monad, A: Value, B: Value>(
    rest: impl Sequel<M, A, B>,
    interrupt: Interrupt,
    context: &mut Context<M>,
) -> Interrupt {
    context.then(interrupt, move |value, context| {
        rest.follow(value, context, Tail::NONE)
    })
}

impl<M: Monad, A: Value, B: Value, First: Comp<M, A>, Rest: Sequel<M, A, B>> Comp<M, B>
    for Bind<First, Rest, A>
{
    steps_not_last!(B);

    #[cfg_attr(not(debug_assertions), inline(always))]
    fn step_last(self, context: &mut Context<M>, tail: Tail) -> Step<B> {
        match self.first.step(context) {
            Ok(value) => self.rest.follow(value, context, tail),
            Err(interrupt) => Err(postpone(self.rest, interrupt, context)),
        }
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    fn step_shared_last(&self, context: &mut Context<M>, tail: Tail) -> Step<B> {
        match self.first.step_shared(context) {
            Ok(value) => self.rest.clone().follow(value, context, tail),
            Err(interrupt) => Err(postpone(self.rest.clone(), interrupt, context)),
        }
    }
}

/// Runs `first`, then the computation that `rest` makes of its result.
#[doc(alias = "and_then", alias = "flat_map")]
#[inline]
pub fn bind<M: Monad, A: Value, B: Value, C: Comp<M, B>>(
    first: impl Comp<M, A>,
    rest: impl FnOnce(A) -> C + Value,
) -> impl Comp<M, B> {
    Bind {
        first,
        rest: Then(rest),
        passed: PhantomData,
    }
}

/// Applies `change` to the result of `comp`.
#[inline]
pub fn map<M: Monad, A: Value, B: Value>(
    comp: impl Comp<M, A>,
    change: impl FnOnce(A) -> B + Value,
) -> impl Comp<M, B> {
    Bind {
        first: comp,
        rest: Change(change),
        passed: PhantomData,
    }
}

#[derive(Clone)]
struct Zip<First, Second>(First, Second);

/// Steps the second half of a [`Zip`], given the result of the first.
#[cfg_attr(not(debug_assertions), inline(always))]
fn paired<M: Monad, A: Value, B: Value>(
    left: A,
    right: Step<B>,
    context: &mut Context<M>,
) -> Step<(A, B)> {
    match right {
        Ok(right) => Ok((left, right)),
        Err(interrupt) => Err(context.then(interrupt, move |right: B, _| Ok((left, right)))),
    }
}

fn second_half<M: Monad, A: Value, B: Value>(
    second: impl Comp<M, B>,
) -> impl FnOnce(A, &mut Context<M>) -> Step<(A, B)> + Value {
    move |left, context| paired(left, second.step(context), context)
}

impl<M: Monad, A: Value, B: Value, First: Comp<M, A>, Second: Comp<M, B>> Comp<M, (A, B)>
    for Zip<First, Second>
{
    #[cfg_attr(not(debug_assertions), inline(always))]
    fn step(self, context: &mut Context<M>) -> Step<(A, B)> {
        match self.0.step(context) {
            Ok(left) => paired(left, self.1.step(context), context),
            Err(interrupt) => Err(context.then::<A, _>(interrupt, second_half(self.1))),
        }
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    fn step_shared(&self, context: &mut Context<M>) -> Step<(A, B)> {
        match self.0.step_shared(context) {
            Ok(left) => paired(left, self.1.step_shared(context), context),
            Err(interrupt) => Err(context.then::<A, _>(interrupt, second_half(self.1.clone()))),
        }
    }
}

/// Runs `first`, then `second`, and returns both results.
#[inline]
pub fn zip<M: Monad, A: Value, B: Value>(
    first: impl Comp<M, A>,
    second: impl Comp<M, B>,
) -> impl Comp<M, (A, B)> {
    Zip(first, second)
}
