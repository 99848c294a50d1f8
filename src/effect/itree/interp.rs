//! Giving events a meaning: in a stack, in a state, or as other events.

use std::ops::ControlFlow::{Break, Continue};

use super::{
    Event, HandledBy, Handler, HasInteract, ITree, Includes, Interact, Node, Trees, trigger,
};
use crate::effect::state::{State, get};
use crate::monad::{Comp, Monad, Value, iter, pure};
use crate::{mdo, stack};

stack! {
    /// The stack that the handler of [`ITree::interp_state`] runs in.
    #[derive(Debug)]
    pub struct Stateful<S: Value, F: Value> {
        /// The state.
        state: State<S>,
        #[doc(hidden)]
        events: Interact<F>,
    }
}

/// The handler that shows each event again, in a stack whose events include it.
#[derive(Debug)]
pub struct Forward<F>(std::marker::PhantomData<F>);

impl<F> Default for Forward<F> {
    fn default() -> Self {
        Self(std::marker::PhantomData)
    }
}

impl<F> Clone for Forward<F> {
    fn clone(&self) -> Self {
        Self::default()
    }
}

impl<Ev: Event, F: Includes<Ev>, M: HasInteract<F>> Handler<Ev, M> for Forward<F> {
    fn handle(&self, event: Ev) -> impl Comp<M, Ev::Answer> {
        trigger::<Ev, F, M>(event)
    }
}

/// Replaces the event `Ev` by one with the same type of answer. A closure between them is one.
pub trait Translation<Ev: Event>: Value {
    /// The new event.
    type Into: Event<Answer = Ev::Answer>;

    /// What stands for `event`.
    fn translate(&self, event: Ev) -> Self::Into;
}

impl<Ev: Event, New: Event<Answer = Ev::Answer>, F: Fn(Ev) -> New + Value> Translation<Ev> for F {
    type Into = New;

    fn translate(&self, event: Ev) -> New {
        self(event)
    }
}

/// The handler that [`ITree::translate`] makes of a [`Translation`].
#[derive(Clone, Debug)]
pub struct Renamed<T>(T);

impl<Ev: Event, T: Translation<Ev>, F: Includes<T::Into>> Handler<Ev, Trees<F>> for Renamed<T> {
    fn handle(&self, event: Ev) -> impl Comp<Trees<F>, Ev::Answer> {
        trigger::<T::Into, F, _>(self.0.translate(event))
    }
}

impl<E: Value, A: Value> ITree<E, A> {
    /// The computation, in any stack, that answers each event with `handler`.
    ///
    /// Over [`Interact`] every step of this tree ends in a silent step.
    pub fn interp<M: Monad, H: Value>(self, handler: H) -> impl Comp<M, A>
    where
        E: HandledBy<H, M>,
    {
        iter(self, move |tree: Self| {
            mdo! {
                match tree.observe() {
                    Node::Ret(value) => pure(Break(value)),
                    Node::Tau(rest) => pure(Continue(rest)),
                    Node::Vis(vis) => {
                        reply <- vis.event().clone().dispatch(&handler);
                        pure(Continue(vis.after(reply)))
                    }
                }
            }
        })
    }

    /// The tree that threads `state` through `handler`, and returns the last state with the result.
    /// The handler may trigger the events `F`.
    pub fn interp_state<S: Value, F: Value, H: Value>(
        self,
        handler: H,
        state: S,
    ) -> ITree<F, (S, A)>
    where
        E: HandledBy<H, Stateful<S, F>>,
    {
        let threaded = mdo! {
            value <- self.interp(handler);
            state <- get::<S>();
            pure((state, value))
        };
        Stateful { state, events: () }.run(threaded).value
    }

    /// The tree of the same shape, with each event replaced.
    pub fn translate<F: Value, T: Value>(self, translation: T) -> ITree<F, A>
    where
        E: HandledBy<Renamed<T>, Trees<F>>,
    {
        self.relabel(Renamed(translation))
    }

    /// The same tree, among more events.
    pub fn widen<F: Value>(self) -> ITree<F, A>
    where
        E: HandledBy<Forward<F>, Trees<F>>,
    {
        self.relabel(Forward::default())
    }

    /// Adds no silent steps. The recursion is safe because `handler` always shows an event.
    fn relabel<F: Value, H: Value>(self, handler: H) -> ITree<F, A>
    where
        E: HandledBy<H, Trees<F>>,
    {
        ITree::new(mdo! {
            match self.observe() {
                Node::Ret(value) => pure(value),
                Node::Tau(rest) => ITree::<F, A>::tau(move || rest.relabel(handler)),
                Node::Vis(vis) => {
                    reply <- vis.event().clone().dispatch(&handler);
                    vis.after(reply).relabel::<F, H>(handler)
                }
            }
        })
    }
}
