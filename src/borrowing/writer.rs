//! A log that computations append to.

use std::convert::Infallible;
use std::marker::PhantomData;

use super::layer::{Layer, Transformer};
use super::local::with_layer;
use super::rollback::{Before, Control, Marks, Plain};
use super::{Comp, Context, Has, Key, Local, Monad, Name, Step, map, primitive};
use crate::effect::writer::{Log, Monoid};

/// The writer transformer, with the [laws of the owned one](crate::effect::writer). `K` is the
/// [`Monoid`] that is logged, or a [`name!`](super::name!).
///
/// A `Monoid` owns its entries. To collect values that borrow, use a `State<Vec<T>>`.
///
/// ```
/// use metacomp::borrowing::prelude::*;
///
/// stack! { struct Report { lines: Writer<String> } }
/// let loud = censor(|text: String| text.to_uppercase(), tell("loud".to_owned()));
/// assert_eq!(Report { lines: Log::new() }.run(loud).lines.contents(), "LOUD");
/// ```
#[derive(Debug)]
pub struct Writer<K: ?Sized>(PhantomData<K>);

impl<K: Key<Held: Monoid> + ?Sized> Layer for Writer<K> {
    type Slot = Log<K::Held>;
    type Effect = Plain;
    type Raised = Infallible;
    type Answer<A> = A;

    #[inline]
    fn handle<M: Has<Self>, A>(body: impl Comp<M, A>) -> impl Comp<M, A> {
        body
    }
}

impl<K: ?Sized> Transformer for Writer<K> {}

#[diagnostic::do_not_recommend]
impl<K: ?Sized, W: Monoid> Before<Control, Log<W>> for Writer<K> {
    #[inline]
    fn mark(log: &Log<W>, marks: &mut Marks<Log<W>>) {
        marks.push(log.clone());
    }
}

/// The stack has a [`Writer<K>`] layer.
#[diagnostic::on_unimplemented(message = "the stack `{Self}` has no `Writer<{K}>` layer")]
pub trait HasWriter<K: Key<Held: Monoid> + ?Sized>: Has<Writer<K>> {}
impl<K: Key<Held: Monoid> + ?Sized, M: Has<Writer<K>>> HasWriter<K> for M {}

#[inline]
fn append<K: Key<Held: Monoid> + ?Sized, M: HasWriter<K>>(entry: K::Held) -> impl Comp<M, ()> {
    primitive(move |context: &mut Context<M>| {
        context.slot::<Writer<K>>().told.end().append(entry);
        Ok(())
    })
}

/// Runs `body` with a log of its own, and returns how it stopped and what it told.
fn aside<K: Key<Held: Monoid> + ?Sized, M: HasWriter<K>, A>(
    body: impl Comp<M, A>,
    context: &mut Context<M>,
) -> (Step<A>, K::Held) {
    let (outcome, log) = context.with_slot::<Writer<K>, _>(Log::new(), |inner| body.step(inner));
    (outcome, log.into_contents())
}

fn listened<K: Key<Held: Monoid> + ?Sized, M: HasWriter<K>, A>(
    body: impl Comp<M, A>,
) -> impl Comp<M, (A, K::Held)> {
    primitive(move |context| {
        let (outcome, told) = aside::<K, M, A>(body, context);
        let outcome = outcome.map(|value| (value, told.clone()));
        append::<K, M>(told).step(context).and(outcome)
    })
}

fn censored<K: Key<Held: Monoid> + ?Sized, M: HasWriter<K>, A>(
    change: impl FnOnce(K::Held) -> K::Held,
    body: impl Comp<M, A>,
) -> impl Comp<M, A> {
    primitive(move |context| {
        let (outcome, told) = aside::<K, M, A>(body, context);
        append::<K, M>(change(told)).step(context).and(outcome)
    })
}

/// Appends `entry` to the log.
#[inline]
pub fn tell<W: Monoid, M: HasWriter<W>>(entry: W) -> impl Comp<M, ()> {
    append::<W, M>(entry)
}

/// Runs `body`, and returns its result with what it told. That stays in the log too.
pub fn listen<W: Monoid, M: HasWriter<W>, A>(body: impl Comp<M, A>) -> impl Comp<M, (A, W)> {
    listened::<W, M, A>(body)
}

/// Runs `body`, and logs what `change` makes of its output, also when it throws.
pub fn censor<W: Monoid, M: HasWriter<W>, A>(
    change: impl FnOnce(W) -> W,
    body: impl Comp<M, A>,
) -> impl Comp<M, A> {
    censored::<W, M, A>(change, body)
}

/// Runs `body` with a log of its own, and returns the result and what was told.
#[inline]
pub fn run_writer<W: Monoid, M: Monad, A>(
    body: impl Comp<Local<Writer<W>, M>, A>,
) -> impl Comp<M, (A, W)> {
    let logged = with_layer::<Writer<W>, M, A>(Log::new(), body);
    map(logged, |(value, log)| (value, log.into_contents()))
}

/// The writer operations for a layer that is asked for by [`name!`](super::name!).
pub trait NamedWriter: Name<Held: Monoid> {
    /// [`tell`] for this layer.
    #[inline]
    fn tell<M: HasWriter<Self>>(entry: Self::Held) -> impl Comp<M, ()> {
        append::<Self, M>(entry)
    }

    /// [`listen`] for this layer.
    fn listen<M: HasWriter<Self>, A>(body: impl Comp<M, A>) -> impl Comp<M, (A, Self::Held)> {
        listened::<Self, M, A>(body)
    }

    /// [`censor`] for this layer.
    fn censor<M: HasWriter<Self>, A>(
        change: impl FnOnce(Self::Held) -> Self::Held,
        body: impl Comp<M, A>,
    ) -> impl Comp<M, A> {
        censored::<Self, M, A>(change, body)
    }

    /// [`run_writer`] for this layer.
    #[inline]
    fn run_writer<M: Monad, A>(
        body: impl Comp<Local<Writer<Self>, M>, A>,
    ) -> impl Comp<M, (A, Self::Held)> {
        let logged = with_layer::<Writer<Self>, M, A>(Log::new(), body);
        map(logged, |(value, log)| (value, log.into_contents()))
    }
}

impl<N: Name<Held: Monoid> + ?Sized> NamedWriter for N {}
