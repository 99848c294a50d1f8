//! Monads, computations and their combinators.
//!
//! A monad is a stack of [`Layer`]s, declared with [`stack!`](crate::stack). A computation
//! ([`Comp`]) is an unboxed function on the stack's [`Context`]. It runs in direct style, and its
//! continuation is built only when an effect asks for it, so code that captures none pays nothing.
//!
//! Programs need [`mdo!`](crate::mdo), the combinators here and the operations in
//! [`effect`](crate::effect). [`Layer`] says how to write a transformer.

mod abort;
mod boxed;
mod choices;
mod combinator;
mod comp;
mod context;
mod control;
mod errand;
mod folded;
mod frames;
mod guard;
mod items;
mod key;
mod local;
mod macros;
pub(crate) mod monoid;
pub(crate) mod notation;
mod panic;
mod parcel;
mod replay;
mod rollback;
mod room;
mod rope;
mod stack;
mod suspension;
mod tail;

pub use abort::{Aborting, abort, recover};
pub use boxed::Boxed;
pub use combinator::{
    fold, fold_mut, for_each, for_each_mut, iter, join, sequence, traverse, traverse_mut, when,
};
pub use comp::{Comp, Value, bind, defer, map, primitive, pure, zip};
pub use context::{Context, Interrupt, Step};
pub use control::{Delimited, Resumption, Suspending, delimit, suspend};
pub use key::{Key, Name};
pub use local::{Local, lift};
pub use rollback::{Always, ByOrder, Rollback};
pub use stack::{Finished, Has, Identity, Layer, Monad};

pub(crate) use abort::{Abort, intercept};
pub(crate) use choices::Choices;
pub(crate) use context::{Destination, Signal};
pub(crate) use control::{delimit_any, delimited, suspend_any};
pub(crate) use errand::{Errand, Remainder};
pub(crate) use frames::Frames;
pub use guard::deeper;
pub(crate) use guard::{Guard, drop_deep};
pub(crate) use items::Items;
pub(crate) use local::{View, with_slot, with_view};
pub(crate) use panic::intercept_panic;
pub(crate) use parcel::Parcel;
pub(crate) use replay::Replay;
pub(crate) use rollback::Branching;
pub(crate) use room::can_reserve;
pub(crate) use rope::Rope;
pub(crate) use suspension::{Never, Suspension};
pub(crate) use tail::Tail;

/// What only the macros' expansions name.
pub(crate) mod support {
    pub use super::choices::Choices;
    pub use super::stack::empty_slot;
    pub use super::suspension::{Captures, Suspends};
    pub use super::tail::guarded;
}
