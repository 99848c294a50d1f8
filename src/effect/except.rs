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
    Aborting, ByOrder, Comp, Has, Layer, Local, Monad, Value, abort, bind, defer, intercept,
    intercept_panic, map, primitive, pure, recover, with_slot,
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

/// Runs `body` with an exception layer of its own, and returns its result or the error that it threw.
///
/// The layer is [`Local`], so it is the top one: its errors roll back only environments, and the local
/// layers that `body` adds. Name `E` if `body` also throws errors of another type.
///
/// ```
/// use metacomp::prelude::*;
///
/// stack! { struct Total { total: State<u32> } }
/// let finished = Total { total: 0 }.run(run_except(mdo! { put(1_u32); throw::<_, _, ()>("no") }));
/// assert_eq!((finished.value, finished.total), (Err("no"), 1));
/// ```
#[doc(alias = "runExceptT", alias = "runExcept")]
#[inline]
pub fn run_except<E: Value, M: Monad, A: Value>(
    body: impl Comp<Local<Except<E>, M>, A>,
) -> impl Comp<M, Result<A, E>> {
    map(with_slot((), attempt::<E, _, A>(body)), result)
}

fn result<A>((value, ()): (A, ())) -> A {
    value
}

/// Runs `body` as [`run_except`] does, and throws what `change` makes of its error.
///
/// ```
/// use metacomp::prelude::*;
///
/// fn read<M: HasExcept<u8>>() -> impl Comp<M, ()> {
///     throw(4_u8)
/// }
///
/// stack! { struct App { Except<String> } }
/// let explained = map_error(|code: u8| format!("code {code}"), read());
/// assert_eq!(App {}.run(explained).value, Err("code 4".to_owned()));
/// ```
#[doc(alias = "withExceptT", alias = "modifyError", alias = "map_err")]
#[inline]
pub fn map_error<Inner: Value, Outer: Value, M: HasExcept<Outer>, A: Value>(
    change: impl FnOnce(Inner) -> Outer + Value,
    body: impl Comp<Local<Except<Inner>, M>, A>,
) -> impl Comp<M, A> {
    bind(run_except(body), move |outcome| {
        or_throw(outcome.map_err(change))
    })
}

/// Acquires a resource, runs `body` with it, and releases it when `body` returns, throws or panics.
///
/// | `body` is left by | `release` |
/// |---|---|
/// | returning | runs, once for each return: twice if two alternatives succeed |
/// | an error of any layer, or an [`escape`](super::escape::escape) | runs, and the unwinding goes on |
/// | a panic | runs, and then the panic goes on, whatever `release` does |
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
    bind(acquire, move |resource: Resource| {
        let lent = resource.clone();
        let used = intercept_panic(intercept(defer(move || body(lent))));
        bind(used, move |ending| {
            bind(intercept(release(resource)), move |released| {
                primitive(move |context| match (ending, released) {
                    (Err(panic), _) => panic.go_on(),
                    (_, Err(abort)) | (Ok(Err(abort)), _) => abort.pass_on().step(context),
                    (Ok(Ok(value)), Ok(())) => Ok(value),
                })
            })
        })
    })
}
