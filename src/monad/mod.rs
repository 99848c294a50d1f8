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
mod frames;
mod guard;
mod key;
mod macros;
mod parcel;
mod rollback;
mod stack;

pub use abort::{Aborting, abort, recover};
pub use boxed::Boxed;
pub use combinator::{fold, for_each, iter, join, sequence, traverse, when};
pub use comp::{Comp, Value, bind, defer, map, primitive, pure, zip};
pub use context::{Context, Interrupt, Step};
pub use control::{Delimited, Resumption, Suspending, delimit, suspend};
pub use key::{Key, Name};
pub use rollback::{Always, ByOrder, Rollback};
pub use stack::{Finished, Has, Identity, Layer, Monad};

pub(crate) use abort::{Abort, intercept};
pub(crate) use choices::Choices;
pub(crate) use context::Signal;
pub(crate) use control::{delimit_any, delimited, suspend_any};
pub(crate) use frames::Frames;
pub(crate) use guard::deeper;
pub(crate) use parcel::Parcel;
pub(crate) use rollback::Branching;

/// What only the macros' expansions name.
pub(crate) mod support {
    pub use super::choices::Choices;
    pub use super::combinator::while_some;
    pub use super::comp::{guarded, step_built};
    pub use super::stack::empty_slot;
}
