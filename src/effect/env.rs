//! A value that computations read, and change only for a nested computation.
//!
//! Use it for scopes and settings. For a change that must last, use [`state`](super::state).
//!
//! The environment is lexical wherever the layer stands in the stack: a continuation or a handler
//! runs in the environment where it was made, so a [`local`] never leaks. Capturing one clones the
//! environment, so keep a large one in an `Rc`.
//!
//! # Laws
//! ```text
//! local(f, pure(a))        =  pure(a)
//! local(f, ask())          =  map(ask(), f)
//! local(f, bind(m, k))     =  bind(local(f, m), |a| local(f, k(a)))
//! local(f, local(g, m))    =  local(|r| g(f(r)), m)
//! ```
//!
//! # Example
//! ```
//! use metacomp::prelude::*;
//!
//! stack! { struct Nested { depth: Env<u32> } }
//! let depths = zip(local(|depth: &u32| depth + 1, ask::<u32>()), ask::<u32>());
//! assert_eq!(Nested { depth: 0 }.run(depths).value, (1, 0));
//! ```

use std::marker::PhantomData;
use std::mem;

use crate::monad::{
    Always, Comp, Context, Has, Key, Layer, Local, Monad, Name, Step, Value, map, primitive,
    with_slot,
};

/// The environment transformer. `K` is the type of the environment, or a [`name!`](crate::name).
#[doc(alias = "ReaderT", alias = "Reader", alias = "EnvT")]
#[derive(Debug)]
pub struct Env<K>(PhantomData<K>);

impl<K: Key> Layer for Env<K> {
    type Slot = K::Held;
    type Rollback = Always;
    type Answer<A: Value> = A;
    const __INTERRUPTS: bool = false;

    #[inline]
    fn handle<M: Has<Self>, A: Value>(body: impl Comp<M, A>) -> impl Comp<M, A> {
        body
    }
}

/// The stack has an [`Env<K>`] layer.
#[diagnostic::on_unimplemented(message = "the stack `{Self}` has no `Env<{K}>` layer")]
pub trait HasEnv<K: Key>: Has<Env<K>> {}
impl<K: Key, M: Has<Env<K>>> HasEnv<K> for M {}

/// The computation [`ask`], in every stack that has the environment.
#[derive(Debug)]
#[must_use = "a computation does nothing until it is run"]
pub struct Ask<K>(PhantomData<K>);

impl<K> Clone for Ask<K> {
    fn clone(&self) -> Self {
        Self(PhantomData)
    }
}

impl<K: Key, M: HasEnv<K>> Comp<M, K::Held> for Ask<K> {
    #[inline]
    fn step(self, context: &mut Context<M>) -> Step<K::Held> {
        Ok(context.slot::<Env<K>>().clone())
    }
}

/// Returns a clone of the environment. [`asks`] reads a part of it without one.
#[doc(alias = "rdEnv", alias = "rdAddr")]
#[inline]
pub fn ask<K: Key>() -> Ask<K> {
    Ask(PhantomData)
}

#[inline]
fn view_of<K: Key, M: HasEnv<K>, A: Value>(
    view: impl FnOnce(&K::Held) -> A + Value,
) -> impl Comp<M, A> {
    primitive(move |context: &mut Context<M>| Ok(view(context.slot::<Env<K>>())))
}

/// Reads the environment in place.
#[inline]
pub fn asks<R: Value, M: HasEnv<R>, A: Value>(
    view: impl FnOnce(&R) -> A + Value,
) -> impl Comp<M, A> {
    view_of::<R, M, A>(view)
}

/// Runs `body` in the environment that `change` makes of the current one.
#[doc(alias = "inEnv", alias = "inAddr")]
#[inline]
pub fn local<R: Value, M: HasEnv<R>, A: Value>(
    change: impl FnOnce(&R) -> R + Value,
    body: impl Comp<M, A>,
) -> impl Comp<M, A> {
    scoped::<R, M, A>(change, body)
}

#[inline]
fn scoped<K: Key, M: HasEnv<K>, A: Value>(
    change: impl FnOnce(&K::Held) -> K::Held + Value,
    body: impl Comp<M, A>,
) -> impl Comp<M, A> {
    primitive(move |context: &mut Context<M>| {
        let slot = context.slot::<Env<K>>();
        let inner = change(slot);
        let outer = mem::replace(slot, inner);
        let outcome = body.step(context);
        leave::<K, M, A>(outer, outcome, context)
    })
}

#[inline]
fn leave<K: Key, M: HasEnv<K>, A: Value>(
    outer: K::Held,
    outcome: Step<A>,
    context: &mut Context<M>,
) -> Step<A> {
    if const { M::CAPTURES } && outcome.is_err() && context.is_capturing() {
        leave_when_resumed::<K, M>(outer.clone(), context);
    }
    *context.slot::<Env<K>>() = outer;
    outcome
}

#[cold]
fn leave_when_resumed<K: Key, M: HasEnv<K>>(outer: K::Held, context: &mut Context<M>) {
    context.push(move |outcome, context| {
        *context.slot::<Env<K>>() = outer;
        outcome
    });
}

/// Runs `body` with an environment of its own, which is a [`Local`] layer.
///
/// ```
/// use metacomp::prelude::*;
///
/// stack! { struct Total { total: State<u32> } }
/// let program = run_env(3_u8, mdo! { step <- ask::<u8>(); put(u32::from(step)) });
/// assert_eq!(Total { total: 0 }.run(program).total, 3);
/// ```
#[doc(alias = "runReaderT", alias = "runReader")]
#[inline]
pub fn run_env<R: Value, M: Monad, A: Value>(
    environment: R,
    body: impl Comp<Local<Env<R>, M>, A>,
) -> impl Comp<M, A> {
    map(with_slot(environment, body), result)
}

fn result<A, R>((value, _): (A, R)) -> A {
    value
}

/// The environment operations for a layer that is asked for by [`name!`](crate::name).
pub trait NamedEnv: Name {
    /// [`ask`] for this layer.
    #[inline]
    fn ask() -> Ask<Self> {
        ask()
    }

    /// [`asks`] for this layer.
    #[inline]
    fn asks<M: HasEnv<Self>, A: Value>(
        view: impl FnOnce(&Self::Held) -> A + Value,
    ) -> impl Comp<M, A> {
        view_of::<Self, M, A>(view)
    }

    /// [`local`] for this layer.
    #[inline]
    fn local<M: HasEnv<Self>, A: Value>(
        change: impl FnOnce(&Self::Held) -> Self::Held + Value,
        body: impl Comp<M, A>,
    ) -> impl Comp<M, A> {
        scoped::<Self, M, A>(change, body)
    }

    /// [`run_env`] for this layer.
    ///
    /// ```
    /// use metacomp::prelude::*;
    ///
    /// name!(Indent: usize);
    /// assert_eq!(Identity.run(Indent::run_env(4, Indent::ask())).value, 4);
    /// ```
    #[inline]
    fn run_env<M: Monad, A: Value>(
        environment: Self::Held,
        body: impl Comp<Local<Env<Self>, M>, A>,
    ) -> impl Comp<M, A> {
        map(with_slot(environment, body), result)
    }
}

impl<N: Name> NamedEnv for N {}
