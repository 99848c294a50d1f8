//! Exceptions: a computation may fail with an error, and an enclosing one may catch it.
//!
//! [`catch`] rolls the layers listed before this one back to where it was entered; those listed
//! after keep their changes. A run returns `Result<A, E>`, and an uncaught error rolls back to the
//! start of the run.
//!
//! # Laws
//! ```text
//! bind(throw(e), k)    =  throw(e)
//! catch(throw(e), h)   =  h(e)
//! catch(pure(a), h)    =  pure(a)
//! catch(m, throw)      =  m
//! ```
//!
//! # Example
//! ```
//! use metacomp::prelude::*;
//!
//! stack! { struct Undo { total: State<i32>, Except<&'static str> } }
//! let add = |n| modify(move |total: &mut i32| *total += n);
//! let attempt = catch(mdo! { add(1); throw("no") }, move |_: &str| add(2));
//! assert_eq!(Undo { total: 0 }.run(attempt).total, 2);
//! ```

use std::marker::PhantomData;

use crate::mdo;
use crate::monad::{
    Aborting, ByOrder, Comp, Has, Layer, Monad, Value, abort, intercept, primitive, pure, recover,
};

/// The exception transformer, for errors of type `E`.
#[doc(alias = "ExceptT", alias = "ErrorT")]
#[derive(Debug)]
pub struct Except<E>(PhantomData<E>);

impl<E: Value> Layer for Except<E> {
    type Slot = ();
    type Rollback = ByOrder;
    type Answer<A: Value> = Result<A, E>;

    #[inline]
    fn handle<M: Has<Self>, A: Value>(body: impl Comp<M, A>) -> impl Comp<M, Result<A, E>> {
        attempt(body)
    }
}

impl<E: Value> Aborting for Except<E> {
    type Payload = E;
}

/// The stack has an [`Except<E>`] layer.
#[diagnostic::on_unimplemented(message = "the stack `{Self}` has no `Except<{E}>` layer")]
pub trait HasExcept<E: Value>: Has<Except<E>> {}
impl<E: Value, M: Has<Except<E>>> HasExcept<E> for M {}

/// Fails with `error`.
#[doc(alias = "throwError")]
#[inline]
pub fn throw<E: Value, M: HasExcept<E>, A: Value>(error: E) -> impl Comp<M, A> {
    abort::<Except<E>, M, A>(error)
}

/// Returns the value of an `Ok`, and throws the error of an `Err`.
#[doc(alias = "liftEither")]
#[inline]
pub fn or_throw<E: Value, M: HasExcept<E>, A: Value>(result: Result<A, E>) -> impl Comp<M, A> {
    primitive(move |context| match result {
        Ok(value) => Ok(value),
        Err(error) => throw(error).step(context),
    })
}

/// Runs `body`, and returns its result or the error that it threw.
#[doc(alias = "try", alias = "tryError")]
#[inline]
pub fn attempt<E: Value, M: HasExcept<E>, A: Value>(
    body: impl Comp<M, A>,
) -> impl Comp<M, Result<A, E>> {
    recover::<Except<E>, M, A>(body)
}

/// Runs `body`, and `handler` if it throws.
#[doc(alias = "catchError")]
#[inline]
pub fn catch<E: Value, M: HasExcept<E>, A: Value, C: Comp<M, A>>(
    body: impl Comp<M, A>,
    handler: impl FnOnce(E) -> C + Value,
) -> impl Comp<M, A> {
    mdo! {
        outcome <- attempt(body);
        match outcome {
            Ok(value) => pure(value),
            Err(error) => handler(error),
        }
    }
}

/// Acquires a resource, runs `body` with it, and releases it when `body` returns or throws.
///
/// | `body` is left by | `release` |
/// |---|---|
/// | returning | runs, once for each return: twice if two alternatives succeed |
/// | an error of any layer, or an [`escape`](super::escape::escape) | runs, and the unwinding goes on |
/// | a [`callcc`](super::cont::callcc) continuation, a [`shift`](super::shift::shift), a failed alternative | does not run, since `body` may be entered again |
///
/// An error thrown by `release` replaces the one from `body`. For a resource that must be freed
/// however it is left, hold it in an `Rc` and let `Drop` free it.
///
/// ```
/// use metacomp::prelude::*;
///
/// stack! { struct Pool { Except<&'static str>, free: State<u8> } }
/// let work = bracket(put(0_u8), |()| put(1_u8), |()| throw::<_, _, ()>("lost"));
/// let finished = Pool { free: 1 }.run(work);
/// assert_eq!((finished.value, finished.free), (Err("lost"), 1));
/// ```
#[inline]
pub fn bracket<M: Monad, Resource: Value, A: Value, Release: Comp<M, ()>, Body: Comp<M, A>>(
    acquire: impl Comp<M, Resource>,
    release: impl FnOnce(Resource) -> Release + Value,
    body: impl FnOnce(Resource) -> Body + Value,
) -> impl Comp<M, A> {
    mdo! {
        resource <- acquire;
        outcome <- intercept(body(resource));
        release(resource);
        match outcome {
            Ok(value) => pure(value),
            Err(abort) => abort.pass_on(),
        }
    }
}
