//! Exceptions: a computation may fail with an error, and an enclosing one may catch it.

use std::marker::PhantomData;

use super::layer::{Layer, Transformer};
use super::local::with_layer;
use super::rollback::{Before, Control};
use super::{Comp, Context, Has, Local, Monad, bind, map, primitive};

/// The exception transformer, for errors of type `E`, with the
/// [laws of the owned one](crate::effect::except).
///
/// [`catch`] rolls the layers listed before this one back to where it was entered. A run returns
/// `Result<A, E>`, and an uncaught error rolls back to the start of the run.
///
/// ```
/// use metacomp::borrowing::prelude::*;
/// use std::error::Error;
///
/// stack! { struct App { Except<Box<dyn Error>> } }
/// let number = or_throw("x".parse::<u8>().map_err(Box::<dyn Error>::from));
/// assert_eq!(App {}.run(catch(number, |_| pure(0))).value.unwrap(), 0);
/// ```
#[derive(Debug)]
pub struct Except<E>(PhantomData<E>);

impl<E> Layer for Except<E> {
    type Slot = ();
    type Effect = Control;
    type Raised = E;
    type Answer<A> = Result<A, E>;

    #[inline]
    fn handle<M: Has<Self>, A>(body: impl Comp<M, A>) -> impl Comp<M, Result<A, E>> {
        attempt(body)
    }
}

impl<E> Transformer for Except<E> {}

#[diagnostic::do_not_recommend]
impl<E> Before<Control, ()> for Except<E> {}

/// The stack has an [`Except<E>`] layer.
#[diagnostic::on_unimplemented(message = "the stack `{Self}` has no `Except<{E}>` layer")]
pub trait HasExcept<E>: Has<Except<E>> {}
impl<E, M: Has<Except<E>>> HasExcept<E> for M {}

/// Fails with `error`.
#[inline]
pub fn throw<E, M: HasExcept<E>, A>(error: E) -> impl Comp<M, A> {
    or_throw(Err(error))
}

/// Returns the value of an `Ok`, and throws the error of an `Err`.
#[inline]
pub fn or_throw<E, M: HasExcept<E>, A>(result: Result<A, E>) -> impl Comp<M, A> {
    primitive(move |context: &mut Context<M>| {
        result.map_err(|error| context.raise::<Except<E>>(error))
    })
}

/// Runs `body`, and returns its result or the error that it threw.
#[inline]
pub fn attempt<E, M: HasExcept<E>, A>(body: impl Comp<M, A>) -> impl Comp<M, Result<A, E>> {
    primitive(move |context: &mut Context<M>| {
        context.recover::<Except<E>, A>(|_| true, |context| body.step(context))
    })
}

/// Runs `body`, and `handler` if it throws.
#[inline]
pub fn catch<E, M: HasExcept<E>, A, C: Comp<M, A>>(
    body: impl Comp<M, A>,
    handler: impl FnOnce(E) -> C,
) -> impl Comp<M, A> {
    primitive(move |context| match attempt(body).step(context)? {
        Ok(value) => Ok(value),
        Err(error) => handler(error).step(context),
    })
}

/// Runs `body` with errors of its own, which roll no outer layer back.
///
/// ```
/// use metacomp::borrowing::prelude::*;
///
/// let check = for_each([1, -2, 3], |n: i32| when(n < 0, throw(n)));
/// assert_eq!(Identity.run(run_except(check)).value, Err(-2));
/// ```
#[inline]
pub fn run_except<E, M: Monad, A>(
    body: impl Comp<Local<Except<E>, M>, A>,
) -> impl Comp<M, Result<A, E>> {
    let attempted = with_layer::<Except<E>, M, _>((), attempt::<E, _, A>(body));
    map(attempted, |(result, ())| result)
}

/// Runs `body` with errors of its own, and throws what `change` makes of one that it does not catch.
#[inline]
pub fn map_error<Inner, Outer, M: HasExcept<Outer>, A>(
    change: impl FnOnce(Inner) -> Outer,
    body: impl Comp<Local<Except<Inner>, M>, A>,
) -> impl Comp<M, A> {
    bind(run_except(body), |result| or_throw(result.map_err(change)))
}
