//! A log that computations append to.
//!
//! Use it for output that the computation does not read back; otherwise use
//! [`state`](super::state). Entries are combined as they are told, so a sum takes constant memory.
//!
//! A control effect of a layer listed after this one rolls the log back, which copies nothing.
//! [`listen`] hears what was told on the way to its result, in every order: around two alternatives
//! it hears each alone, and a continuation goes on from what had been heard at its capture.
//!
//! # Laws
//! ```text
//! tell(empty)          =  pure(())
//! tell(v); tell(w)     =  tell(v + w)
//! listen(tell(w))      =  tell(w); pure(((), w))
//! censor(f, tell(w))   =  tell(f(w))
//! ```
//!
//! # Example
//! ```
//! use metacomp::prelude::*;
//!
//! stack! { struct Report { lines: Writer<String> } }
//! let say = |text: &str| tell(text.to_owned());
//! let finished = Report { lines: Log::new() }.run(mdo! {
//!     say("quiet ");
//!     listen(censor(|text: String| text.to_uppercase(), say("loud")))
//! });
//! assert_eq!(finished.value, ((), "LOUD".to_owned()));
//! assert_eq!(finished.lines.contents(), "quiet LOUD");
//! ```

mod log;

use std::marker::PhantomData;

pub use log::Log;
use log::{Censor, Listen, scoped};

pub(crate) use crate::monad::Rope;
pub use crate::monad::monoid::{Monoid, Sum};

use crate::monad::{
    ByOrder, Comp, Context, Has, Key, Layer, Local, Monad, Name, Value, map, primitive, with_slot,
};

/// The writer transformer. `K` is the [`Monoid`] that is logged, or a [`name!`](crate::name).
#[doc(alias = "WriterT")]
#[derive(Debug)]
pub struct Writer<K>(PhantomData<K>);

impl<K: Key<Held: Monoid>> Layer for Writer<K> {
    type Slot = Log<K::Held>;
    type Rollback = ByOrder;
    type Answer<A: Value> = A;
    const __INTERRUPTS: bool = false;

    #[inline]
    fn handle<M: Has<Self>, A: Value>(body: impl Comp<M, A>) -> impl Comp<M, A> {
        body
    }
}

/// The stack has a [`Writer<K>`] layer.
#[diagnostic::on_unimplemented(message = "the stack `{Self}` has no `Writer<{K}>` layer")]
pub trait HasWriter<K: Key<Held: Monoid>>: Has<Writer<K>> {}
impl<K: Key<Held: Monoid>, M: Has<Writer<K>>> HasWriter<K> for M {}

#[inline]
fn append<K: Key<Held: Monoid>, M: HasWriter<K>>(entry: K::Held) -> impl Comp<M, ()> {
    primitive(move |context: &mut Context<M>| {
        context.slot::<Writer<K>>().told.end().append(entry);
        Ok(())
    })
}

/// Appends `entry` to the log.
#[inline]
pub fn tell<W: Monoid, M: HasWriter<W>>(entry: W) -> impl Comp<M, ()> {
    append::<W, M>(entry)
}

/// Runs `body`, and returns its result with what it told. That stays in the log too.
pub fn listen<W: Monoid, M: HasWriter<W>, A: Value>(body: impl Comp<M, A>) -> impl Comp<M, (A, W)> {
    scoped::<W, M, A>(Listen, body)
}

/// Runs `body`, and logs what `change` makes of its output, also when it throws.
///
/// If a layer listed before this one leaves `body` and enters it again, `change` sees the output of
/// each stay on its own.
pub fn censor<W: Monoid, M: HasWriter<W>, A: Value>(
    change: impl FnOnce(W) -> W + Value,
    body: impl Comp<M, A>,
) -> impl Comp<M, A> {
    map(scoped::<W, M, A>(Censor(change), body), |(value, _)| value)
}

/// Runs `body` with a log of its own, and returns its result with what it told.
///
/// The log is a [`Local`] layer, so every control effect of the stack rolls it back.
///
/// ```
/// use metacomp::prelude::*;
///
/// stack! { struct Search { Nondet } }
/// let path = run_writer(mdo! { tell(vec![0]); n <- choose([1, 2]); tell(vec![n]) });
/// assert_eq!(Search {}.run(path).value, [((), vec![0, 1]), ((), vec![0, 2])]);
/// ```
#[doc(alias = "runWriterT", alias = "runWriter", alias = "execWriterT")]
#[inline]
pub fn run_writer<W: Monoid, M: Monad, A: Value>(
    body: impl Comp<Local<Writer<W>, M>, A>,
) -> impl Comp<M, (A, W)> {
    map(with_slot(Log::new(), body), with_contents)
}

fn with_contents<A, W: Monoid>((value, log): (A, Log<W>)) -> (A, W) {
    (value, log.into_contents())
}

/// The writer operations for a layer that is asked for by [`name!`](crate::name).
pub trait NamedWriter: Name<Held: Monoid> {
    /// [`tell`] for this layer.
    #[inline]
    fn tell<M: HasWriter<Self>>(entry: Self::Held) -> impl Comp<M, ()> {
        append::<Self, M>(entry)
    }

    /// [`listen`] for this layer.
    fn listen<M: HasWriter<Self>, A: Value>(
        body: impl Comp<M, A>,
    ) -> impl Comp<M, (A, Self::Held)> {
        scoped::<Self, M, A>(Listen, body)
    }

    /// [`censor`] for this layer.
    fn censor<M: HasWriter<Self>, A: Value>(
        change: impl FnOnce(Self::Held) -> Self::Held + Value,
        body: impl Comp<M, A>,
    ) -> impl Comp<M, A> {
        map(scoped::<Self, M, A>(Censor(change), body), |(value, _)| {
            value
        })
    }

    /// [`run_writer`] for this layer.
    ///
    /// ```
    /// use metacomp::prelude::*;
    ///
    /// name!(Cost: Sum<u32>);
    /// assert_eq!(Identity.run(Cost::run_writer(Cost::tell(Sum(2)))).value, ((), Sum(2)));
    /// ```
    #[inline]
    fn run_writer<M: Monad, A: Value>(
        body: impl Comp<Local<Writer<Self>, M>, A>,
    ) -> impl Comp<M, (A, Self::Held)> {
        map(with_slot(Log::new(), body), with_contents)
    }
}

impl<N: Name<Held: Monoid>> NamedWriter for N {}
