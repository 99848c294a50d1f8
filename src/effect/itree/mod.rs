//! Interaction trees: a computation as data, unfolded on demand and possibly without end.
//!
//! An [`ITree`] returns (`Ret`), takes a silent step (`Tau`), or shows an [`Event`] and waits for its
//! answer (`Vis`). What events mean is decided later, by a [`Handler`].
//!
//! | to | use |
//! |---|---|
//! | declare events and their sums | [`Event`], [`events!`](crate::events), [`Includes`] |
//! | build a tree | [`ITree::new`] with [`trigger`] and `mdo!`; [`ITree::iter`]; [`mrec`] |
//! | get the tree of a computation with other effects | a stack that ends with [`Interact`] |
//! | look at it | [`ITree::observe`], [`ITree::burn`], [`ITree::traces`], [`ITree::equivalent`] |
//! | give events meaning | [`ITree::interp`], [`ITree::interp_state`], [`ITree::translate`] |
//!
//! # Laws
//! Up to silent steps:
//! ```text
//! tau(t)                    =  t
//! iter(a, f)                =  bind(f(a), |flow| match flow { Continue(b) => iter(b, f), Break(r) => ret(r) })
//! interp(trigger(e), h)     =  h(e)
//! interp(bind(t, k), h)     =  bind(interp(t, h), |a| interp(k(a), h))
//! ```
//!
//! # Example
//! ```
//! use metacomp::effect::itree::{Event, Handler, ITree, trigger};
//! use metacomp::{events, prelude::*};
//!
//! #[derive(Clone)] struct Read;
//! #[derive(Clone)] struct Write(u32);
//! impl Event for Read { type Answer = u32; }
//! impl Event for Write { type Answer = (); }
//! events! { #[derive(Clone)] enum Memory { Read, Write } }
//!
//! #[derive(Clone)] struct InState;
//! impl<M: HasState<u32>> Handler<Read, M> for InState {
//!     fn handle(&self, _: Read) -> impl Comp<M, u32> { get::<u32>() }
//! }
//! impl<M: HasState<u32>> Handler<Write, M> for InState {
//!     fn handle(&self, Write(value): Write) -> impl Comp<M, ()> { put(value) }
//! }
//!
//! let double: ITree<Memory, ()> = ITree::new(mdo! { n: u32 <- trigger(Read); trigger(Write(2 * n)) });
//! stack! { struct Machine { cell: State<u32> } }
//! assert_eq!(Machine { cell: 21 }.run(double.interp(InState)).cell, 42);
//! ```

mod compare;
mod event;
mod interp;
mod layer;
mod recursion;
mod tree;

pub use compare::{Ending, Equivalence, Exchange, Possible, Trace};
#[doc(hidden)]
pub use event::Reply;
pub use event::{Event, HandledBy, Handler, Includes, NoEvents};
pub use interp::{Forward, Stateful, Translation};
pub use layer::{HasInteract, Interact, tau, trigger};
pub use recursion::{Recursive, call, mrec};
pub use tree::{ITree, Node, Trees, Vis};
