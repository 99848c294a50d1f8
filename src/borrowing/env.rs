//! A value that computations read, and change only for a nested computation.

use std::convert::Infallible;
use std::marker::PhantomData;

use super::layer::{Layer, Transformer};
use super::local::with_layer;
use super::rollback::{Before, Control, Plain};
use super::{Comp, Context, Has, Key, Local, Monad, Name, Step, map, primitive};

/// The environment transformer, with the [laws of the owned one](crate::effect::env). `K` is the type
/// of the environment, or a [`name!`](super::name!). It must be `Clone` only for [`ask`].
///
/// ```
/// use metacomp::borrowing::prelude::*;
///
/// stack! { struct Reader<'a> { text: Env<&'a str> } }
/// let text = String::from(" padded ");
/// let both = zip(local(|text: &&str| text.trim(), ask::<&str>()), ask::<&str>());
/// assert_eq!(Reader { text: &text }.run(both).value, ("padded", " padded "));
/// ```
#[derive(Debug)]
pub struct Env<K: ?Sized>(PhantomData<K>);

impl<K: Key + ?Sized> Layer for Env<K> {
    type Slot = K::Held;
    type Effect = Plain;
    type Raised = Infallible;
    type Answer<A> = A;

    #[inline]
    fn handle<M: Has<Self>, A>(body: impl Comp<M, A>) -> impl Comp<M, A> {
        body
    }
}

impl<K: ?Sized> Transformer for Env<K> {}

// Each `local` that a control effect leaves puts the environment back, so no handler saves it.
#[diagnostic::do_not_recommend]
impl<K: ?Sized, R> Before<Control, R> for Env<K> {}

/// The stack has an [`Env<K>`] layer.
#[diagnostic::on_unimplemented(message = "the stack `{Self}` has no `Env<{K}>` layer")]
pub trait HasEnv<K: Key + ?Sized>: Has<Env<K>> {}
impl<K: Key + ?Sized, M: Has<Env<K>>> HasEnv<K> for M {}

/// The computation [`ask`], in every stack that has the environment.
#[derive(Debug)]
#[must_use = "a computation does nothing until it is run"]
pub struct Ask<K: ?Sized>(PhantomData<K>);

impl<K: Key<Held: Clone> + ?Sized, M: HasEnv<K>> Comp<M, K::Held> for Ask<K> {
    #[inline]
    fn step(self, context: &mut Context<M>) -> Step<K::Held> {
        Ok(context.slot::<Env<K>>().clone())
    }
}

/// Returns a clone of the environment. [`asks`] reads a part of it without one.
#[inline]
pub fn ask<K: Key<Held: Clone> + ?Sized>() -> Ask<K> {
    Ask(PhantomData)
}

#[inline]
fn view_of<K: Key + ?Sized, M: HasEnv<K>, A>(view: impl FnOnce(&K::Held) -> A) -> impl Comp<M, A> {
    primitive(move |context: &mut Context<M>| Ok(view(context.slot::<Env<K>>())))
}

/// Reads the environment in place.
#[inline]
pub fn asks<R, M: HasEnv<R>, A>(view: impl FnOnce(&R) -> A) -> impl Comp<M, A> {
    view_of::<R, M, A>(view)
}

/// Runs `body` in the environment that `change` makes of the current one.
#[inline]
pub fn local<R, M: HasEnv<R>, A>(
    change: impl FnOnce(&R) -> R,
    body: impl Comp<M, A>,
) -> impl Comp<M, A> {
    scoped::<R, M, A>(change, body)
}

#[inline]
fn scoped<K: Key + ?Sized, M: HasEnv<K>, A>(
    change: impl FnOnce(&K::Held) -> K::Held,
    body: impl Comp<M, A>,
) -> impl Comp<M, A> {
    primitive(move |context: &mut Context<M>| {
        let inner = change(context.slot::<Env<K>>());
        let (outcome, _) = context.with_slot::<Env<K>, _>(inner, |context| body.step(context));
        outcome
    })
}

/// Runs `body` with an environment of its own.
#[inline]
pub fn run_env<R, M: Monad, A>(env: R, body: impl Comp<Local<Env<R>, M>, A>) -> impl Comp<M, A> {
    map(with_layer::<Env<R>, M, A>(env, body), |(value, _)| value)
}

/// The environment operations for a layer that is asked for by [`name!`](super::name!).
pub trait NamedEnv: Name {
    /// [`ask`] for this layer.
    #[inline]
    fn ask() -> Ask<Self>
    where
        Self::Held: Clone,
    {
        Ask(PhantomData)
    }

    /// [`asks`] for this layer.
    #[inline]
    fn asks<M: HasEnv<Self>, A>(view: impl FnOnce(&Self::Held) -> A) -> impl Comp<M, A> {
        view_of::<Self, M, A>(view)
    }

    /// [`local`] for this layer.
    #[inline]
    fn local<M: HasEnv<Self>, A>(
        change: impl FnOnce(&Self::Held) -> Self::Held,
        body: impl Comp<M, A>,
    ) -> impl Comp<M, A> {
        scoped::<Self, M, A>(change, body)
    }

    /// [`run_env`] for this layer.
    #[inline]
    fn run_env<M: Monad, A>(
        env: Self::Held,
        body: impl Comp<Local<Env<Self>, M>, A>,
    ) -> impl Comp<M, A> {
        map(with_layer::<Env<Self>, M, A>(env, body), |(value, _)| value)
    }
}

impl<N: Name + ?Sized> NamedEnv for N {}
