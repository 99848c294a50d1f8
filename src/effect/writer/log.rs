//! The writer's slot, and the scopes that `listen` and `censor` open in it.

use std::cell::Cell;
use std::rc::Rc;
use std::{fmt, mem};

use super::{HasWriter, Monoid, Rope, Writer};
use crate::monad::{Comp, Context, Key, Parcel, Signal, Step, Value, primitive};

/// What a [`Writer`] has been told. Cloning one takes constant time.
#[derive(Clone)]
pub struct Log<W: Monoid> {
    /// What was told in the innermost scope, and has not been passed outward.
    pub(crate) told: Rope<W>,
    /// The scopes are part of the slot so that a rollback puts them back together with `told`.
    scopes: rpds::List<Scope<W>>,
}

#[derive(Clone)]
struct Scope<W: Monoid> {
    outside: Rope<W>,
    /// What the scope had already passed outward when it was last suspended.
    heard: Rope<W>,
}

impl<W: Monoid> Log<W> {
    /// An empty log.
    pub fn new() -> Self {
        Self {
            told: Rope::default(),
            scopes: rpds::List::new(),
        }
    }

    /// A copy of everything told.
    pub fn contents(&self) -> W {
        self.clone().into_contents()
    }

    /// Everything told.
    pub fn into_contents(self) -> W {
        self.told.into_contents()
    }

    fn open(&mut self, told: Rope<W>, heard: Rope<W>) {
        let outside = mem::replace(&mut self.told, told);
        self.scopes.push_front_mut(Scope { outside, heard });
    }

    /// Closes the innermost scope, and returns what it was told and what it had heard before.
    fn close(&mut self) -> (Rope<W>, Rope<W>) {
        let Some(Scope { outside, heard }) = self.scopes.first().cloned() else {
            return Default::default();
        };
        self.scopes.drop_first_mut();
        (mem::replace(&mut self.told, outside), heard)
    }
}

impl<W: Monoid> Default for Log<W> {
    fn default() -> Self {
        Self::new()
    }
}

impl<W: Monoid + PartialEq> PartialEq for Log<W> {
    fn eq(&self, other: &Self) -> bool {
        self.contents() == other.contents()
    }
}

impl<W: Monoid + Eq> Eq for Log<W> {}

impl<W: Monoid + fmt::Debug> fmt::Debug for Log<W> {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter
            .debug_tuple("Log")
            .field(&self.contents())
            .finish()
    }
}

/// What a scope does with the output of its body.
pub(super) trait Filter<W: Monoid>: Value {
    /// Whether the output should reach [`pass`](Self::pass) in as few pieces as possible.
    const WHOLE: bool;

    /// What goes to the enclosing log for one piece of output.
    fn pass(&self, piece: W, heard: &mut Rope<W>) -> W;
}

#[derive(Clone)]
pub(super) struct Listen;

impl<W: Monoid> Filter<W> for Listen {
    const WHOLE: bool = false;

    fn pass(&self, piece: W, heard: &mut Rope<W>) -> W {
        heard.end().append(piece.clone());
        piece
    }
}

#[derive(Clone)]
pub(super) struct Censor<F>(pub(super) F);

impl<W: Monoid, F: FnOnce(W) -> W + Value> Filter<W> for Censor<F> {
    const WHOLE: bool = true;

    fn pass(&self, piece: W, _: &mut Rope<W>) -> W {
        self.0.clone()(piece)
    }
}

/// Runs `body` with its output going through `filter`, and returns what the filter heard too.
pub(super) fn scoped<K: Key<Held: Monoid>, M: HasWriter<K>, A: Value>(
    filter: impl Filter<K::Held>,
    body: impl Comp<M, A>,
) -> impl Comp<M, (A, K::Held)> {
    primitive(move |context: &mut Context<M>| {
        context
            .slot::<Writer<K>>()
            .open(Rope::default(), Rope::default());
        // A continuation holds what the scope has heard at the `callcc`, not later.
        let outcome = context.capturing_at_once(|context| body.step(context));
        leave::<K, M, A, _>(filter, outcome, context)
    })
}

fn leave<K: Key<Held: Monoid>, M: HasWriter<K>, A: Value, F: Filter<K::Held>>(
    filter: F,
    outcome: Step<A>,
    context: &mut Context<M>,
) -> Step<(A, K::Held)> {
    let keeps_output = match &context.signal {
        None | Some(Signal::Abort(_)) => false,
        // The continuation that is entered next brings its own log.
        Some(signal) if context.layers().is_above(signal.layer()) => true,
        Some(signal) => F::WHOLE && matches!(signal, Signal::Capture { at_once: true, .. }),
    };
    let log = context.slot::<Writer<K>>();
    let (mut told, mut heard) = log.close();
    if !keeps_output {
        log.told
            .end()
            .append(filter.pass(mem::take(&mut told).into_contents(), &mut heard));
    }
    let interrupt = match outcome {
        Ok(value) => return Ok((value, heard.into_contents())),
        Err(interrupt) => interrupt,
    };
    if const { M::CAPTURES } {
        // Output that was kept goes to the first resumption alone, or it would be logged twice.
        let kept = Rc::new(Cell::new(told));
        context.enclose(move |inner, outcome, context| {
            context.slot::<Writer<K>>().open(kept.take(), heard);
            let outcome = context
                .capturing_at_once(|context| inner.resume(outcome, context))
                .map(Parcel::unpack);
            leave::<K, M, A, F>(filter, outcome, context).map(Parcel::pack)
        });
    }
    Err(interrupt)
}
