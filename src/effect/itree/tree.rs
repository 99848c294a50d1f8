//! The tree type. A tree is a computation in the monad [`Trees`], so it has that monad's binds:
//! linear in time and safe at any depth.

use std::any::Any;
use std::fmt;
use std::ops::ControlFlow;

use super::layer::{advance, show};
use super::{Event, HasInteract, Includes, Interact, Reply, tau, trigger};
use crate::monad::{
    Boxed, Comp, Context, Delimited, Parcel, Resumption, Step, Value, bind, iter, map, pure,
};
use crate::stack;

stack! {
    /// The monad whose only effect is to show the events `E`.
    pub struct Trees<E: Value> {
        #[doc(hidden)]
        events: Interact<E>,
    }
}

/// An interaction tree with the events `E` and the result `A`. Cloning one takes constant time.
///
/// It is a computation in every stack that stands on [`Interact<E>`], so trees mix with `mdo!`.
#[must_use = "a tree does nothing until it is observed"]
#[derive(Clone)]
pub struct ITree<E: Value, A: Value>(Boxed<Trees<E>, A>);

/// The root of a tree.
#[derive(Clone, Debug)]
pub enum Node<E: Value, A: Value> {
    /// The tree has returned.
    Ret(A),
    /// A silent step, then the rest.
    Tau(ITree<E, A>),
    /// An event, then a tree for each answer.
    Vis(Vis<E, A>),
}

/// An event that waits for its answer. It may be answered any number of times.
#[derive(Clone, Debug)]
pub struct Vis<E: Value, A: Value> {
    event: E,
    rest: Resumption<Trees<E>, A>,
}

impl<E: Value, A: Value> Vis<E, A> {
    /// The event.
    pub fn event(&self) -> &E {
        &self.event
    }

    /// The tree that follows `answer`, if the event is an `Ev`.
    pub fn resume<Ev: Event>(&self, answer: Ev::Answer) -> Option<ITree<E, A>>
    where
        E: Includes<Ev>,
    {
        self.event
            .project()
            .map(|_| self.after(Reply(Parcel::pack(answer))))
    }

    pub(super) fn after(&self, reply: Reply) -> ITree<E, A> {
        ITree::new(self.rest.clone().resume_any(reply))
    }
}

impl<E: Value, A: Value> ITree<E, A> {
    /// The tree of a computation whose only effect is to [`trigger`] events.
    pub fn new(comp: impl Comp<Trees<E>, A>) -> Self {
        Self(comp.boxed())
    }

    /// Returns `value`.
    pub fn ret(value: A) -> Self {
        Self::new(pure(value))
    }

    /// A silent step, then the tree that `rest` builds when it is reached.
    pub fn tau(rest: impl FnOnce() -> Self + Value) -> Self {
        Self::new(bind(tau::<E, _>(), move |()| rest().0))
    }

    /// Shows `event`, then continues with what `rest` makes of the answer.
    pub fn vis<Ev: Event>(event: Ev, rest: impl FnOnce(Ev::Answer) -> Self + Value) -> Self
    where
        E: Includes<Ev>,
    {
        ITree::trigger(event).bind(rest)
    }

    /// Shows `event`, and returns the answer.
    pub fn trigger<Ev: Event<Answer = A>>(event: Ev) -> Self
    where
        E: Includes<Ev>,
    {
        Self::new(trigger::<Ev, E, _>(event))
    }

    /// Silent steps for ever.
    pub fn spin() -> Self {
        Self::tau(Self::spin)
    }

    /// Repeats `turn`, from `seed`, until it returns `Break`, with a silent step between turns.
    pub fn iter<Seed: Value>(
        seed: Seed,
        turn: impl FnOnce(Seed) -> ITree<E, ControlFlow<A, Seed>> + Value,
    ) -> Self {
        Self::new(iter(seed, move |seed| turn(seed).0))
    }

    /// This tree, with what `rest` makes of each result grafted in its place.
    pub fn bind<B: Value>(self, rest: impl FnOnce(A) -> ITree<E, B> + Value) -> ITree<E, B> {
        ITree::new(bind(self.0, move |value| rest(value).0))
    }

    /// This tree, with `change` applied to each result.
    pub fn map<B: Value>(self, change: impl FnOnce(A) -> B + Value) -> ITree<E, B> {
        ITree::new(map(self.0, change))
    }

    /// Computes the root. Nothing is remembered, so a second call computes it again.
    pub fn observe(&self) -> Node<E, A> {
        match advance(Trees { events: () }, self.0.clone()) {
            Delimited::Done(value) => Node::Ret(value),
            Delimited::Suspended(None, rest) => Node::Tau(Self::new(rest.resume(()))),
            Delimited::Suspended(Some(event), rest) => Node::Vis(Vis { event, rest }),
        }
    }

    /// This tree without its leading silent steps, up to `fuel` of them.
    pub fn burn(mut self, fuel: u64) -> Self {
        for _ in 0..fuel {
            match self.observe() {
                Node::Tau(rest) => self = rest,
                Node::Ret(value) => return Self::ret(value),
                Node::Vis(vis) => return Self::new(Self::pass_on(vis)),
            }
        }
        self
    }

    /// The result, if the root is a `Ret`.
    pub fn returned(&self) -> Option<A> {
        match self.observe() {
            Node::Ret(value) => Some(value),
            Node::Tau(_) | Node::Vis(_) => None,
        }
    }

    fn pass_on<M: HasInteract<E>>(vis: Vis<E, A>) -> impl Comp<M, A> {
        bind(show(vis.event.clone()), move |reply| vis.after(reply))
    }
}

impl<E: Value, A: Value, M: HasInteract<E>> Comp<M, A> for ITree<E, A> {
    fn step(self, context: &mut Context<M>) -> Step<A> {
        // In its own monad a tree runs as it is, so trees nested in `mdo!` cost nothing for each event.
        if let Some(context) = (context as &mut dyn Any).downcast_mut() {
            return self.0.step(context);
        }
        match self.observe() {
            Node::Ret(value) => Ok(value),
            Node::Tau(rest) => bind(tau::<E, M>(), move |()| rest).step(context),
            Node::Vis(vis) => Self::pass_on(vis).step(context),
        }
    }
}

impl<E: Value, A: Value> fmt::Debug for ITree<E, A> {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.write_str("ITree(..)")
    }
}

impl<E: Value> fmt::Debug for Trees<E> {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.write_str("Trees")
    }
}
