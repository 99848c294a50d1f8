//! Monads, computations and their combinators.
//!
//! A monad is a stack of [`Layer`]s, declared with [`stack!`](crate::stack). A computation
//! ([`Comp`]) is an unboxed function on the stack's [`Context`]. It runs in direct style, and its
//! continuation is built only when an effect asks for it, so code that captures none pays nothing.
//!
//! Programs need [`mdo!`](crate::mdo), the combinators here and the operations in
//! [`effect`](crate::effect). [`Layer`] says how to write a transformer.

mod boxed;
mod choices;
mod combinator;
mod comp;
mod context;
mod control;
mod frames;
mod guard;
mod key;
mod macros;
mod parcel;
mod rollback;
mod stack;

pub use boxed::Boxed;
#[doc(hidden)]
pub use choices::Choices;
pub use combinator::{fold, for_each, iter, join, sequence, traverse, when, while_some};
pub use comp::{Comp, Value, bind, defer, map, primitive, pure, zip};
#[doc(hidden)]
pub use comp::{guarded, step_built};
pub use context::{Context, Interrupt, Step};
pub use control::{Abort, Delimited, Resumption, abort, delimit, recover, suspend};
pub use key::{Key, Name};
#[doc(hidden)]
pub use rollback::Branching;
pub use rollback::{Always, ByOrder, Rollback};
#[doc(hidden)]
pub use stack::empty_slot;
pub use stack::{Finished, Has, Identity, Layer, Monad};

pub(crate) use context::Signal;
pub(crate) use control::delimited;
pub(crate) use frames::Frames;
pub(crate) use guard::deeper;
pub(crate) use parcel::Parcel;
