//! Traces and equivalence, explored within a bound.

use super::{Event, HandledBy, ITree, Includes, Node, Reply};
use crate::effect::nondet::Nondet;
use crate::monad::{Monad, Value};
use crate::stack;

stack! {
    /// The stack in which a handler lists the answers to try, with
    /// [`choose`](crate::effect::nondet::choose). There must be finitely many.
    #[derive(Debug)]
    pub struct Possible { Nondet }
}

/// An event and the answer that it got.
#[derive(Clone, Debug)]
pub struct Exchange<E> {
    /// The event.
    pub event: E,
    reply: Reply,
}

impl<E> Exchange<E> {
    /// The answer, if the event is an `Ev`.
    pub fn answer<Ev: Event>(&self) -> Option<Ev::Answer>
    where
        E: Includes<Ev>,
    {
        self.event.project().map(|_| self.reply.0.clone().unpack())
    }
}

/// One path through a tree, without its silent steps.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Trace<E, A> {
    /// The events on the path, in order.
    pub exchanges: Vec<Exchange<E>>,
    /// How it ends.
    pub ending: Ending<E, A>,
}

/// How a [`Trace`] ends.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Ending<E, A> {
    /// The tree returned.
    Returned(A),
    /// The handler has no answer to this event.
    Unanswered(E),
    /// The bound was reached.
    OutOfFuel,
}

/// What [`ITree::equivalent`] found.
#[derive(Clone, Debug)]
pub enum Equivalence<E> {
    /// The trees agree to the end of every path tried.
    Equivalent,
    /// After these exchanges they return different results, or show different events.
    Different(Vec<Exchange<E>>),
    /// They agree as far as the bound, but some path goes further.
    Undecided,
}

/// A depth-first walk over all the answers of a handler.
struct Walk<E, Place> {
    path: Vec<Exchange<E>>,
    /// A place to visit, the length of the path before it, and the exchange that leads to it.
    waiting: Vec<(Place, usize, Option<Exchange<E>>)>,
}

impl<E: Value, Place> Walk<E, Place> {
    fn from(root: Place) -> Self {
        Self {
            path: Vec::new(),
            waiting: vec![(root, 0, None)],
        }
    }

    fn next(&mut self) -> Option<Place> {
        let (place, depth, exchange) = self.waiting.pop()?;
        self.path.truncate(depth);
        self.path.extend(exchange);
        Some(place)
    }

    /// Plans a visit for each answer to `event`, and says whether there was any.
    fn branch<H>(&mut self, event: &E, world: &H, after: impl Fn(Reply) -> Place) -> bool
    where
        E: HandledBy<H, Possible>,
    {
        let replies = Possible {}.run(event.clone().dispatch(world)).value;
        for reply in replies.iter().rev() {
            let exchange = Exchange {
                event: event.clone(),
                reply: reply.clone(),
            };
            self.waiting
                .push((after(reply.clone()), self.path.len(), Some(exchange)));
        }
        !replies.is_empty()
    }
}

impl<E: Value, A: Value> ITree<E, A> {
    /// The first node that is not silent, and the fuel left after it. Each step costs one.
    fn visible(mut self, mut fuel: u64) -> Option<(Node<E, A>, u64)> {
        loop {
            let node = self.observe();
            if !matches!(node, Node::Ret(_)) {
                fuel = fuel.checked_sub(1)?;
            }
            match node {
                Node::Tau(rest) => self = rest,
                node => return Some((node, fuel)),
            }
        }
    }

    /// The paths of at most `fuel` steps that the answers of `world` lead along, depth first.
    pub fn traces<H: Value>(
        &self,
        world: H,
        fuel: u64,
    ) -> impl Iterator<Item = Trace<E, A>> + use<E, A, H>
    where
        E: HandledBy<H, Possible>,
    {
        let mut walk = Walk::from((self.clone(), fuel));
        std::iter::from_fn(move || {
            loop {
                let (tree, fuel) = walk.next()?;
                let ending = match tree.visible(fuel) {
                    Some((Node::Ret(value), _)) => Ending::Returned(value),
                    Some((Node::Vis(vis), fuel)) => {
                        if walk.branch(vis.event(), &world, |reply| (vis.after(reply), fuel)) {
                            continue;
                        }
                        Ending::Unanswered(vis.event().clone())
                    }
                    _ => Ending::OutOfFuel,
                };
                return Some(Trace {
                    exchanges: walk.path.clone(),
                    ending,
                });
            }
        })
    }

    /// Compares two trees up to silent steps, under the answers of `world`. Each tree takes at most
    /// `fuel` steps on a path.
    #[doc(alias = "eutt")]
    pub fn equivalent<H>(&self, other: &Self, world: H, fuel: u64) -> Equivalence<E>
    where
        E: HandledBy<H, Possible> + PartialEq,
        A: PartialEq,
    {
        let mut walk = Walk::from([(self.clone(), fuel), (other.clone(), fuel)]);
        let mut verdict = Equivalence::Equivalent;
        while let Some(pair) = walk.next() {
            match pair.map(|(tree, fuel)| tree.visible(fuel)) {
                [None, _] | [_, None] => verdict = Equivalence::Undecided,
                [Some((Node::Ret(left), _)), Some((Node::Ret(right), _))] if left == right => {}
                [
                    Some((Node::Vis(left), left_fuel)),
                    Some((Node::Vis(right), right_fuel)),
                ] if left.event() == right.event() => {
                    walk.branch(left.event(), &world, |reply| {
                        [
                            (left.after(reply.clone()), left_fuel),
                            (right.after(reply), right_fuel),
                        ]
                    });
                }
                _ => return Equivalence::Different(walk.path),
            }
        }
        verdict
    }
}
