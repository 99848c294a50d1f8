//! Dynamic layers: effects of the program being run, stacked on the dynamic monad and removed by staging.
//!
//! A stack of [`Layers`] is static data. It goes round a program's root, and an equation asks it for a
//! [`Handle`] on a [`layer`]. The handle's methods are dynamic code, in which nothing is left of the stack:
//! a state is a cell, and an exception is a `raise`.
//!
//! Order means what it does in [`stack!`](crate::stack): **a control effect rolls back the layers listed
//! before it, and environments always.**
//!
//! | layer | in `stack!` | its handle's methods |
//! |---|---|---|
//! | [`StateLayer`] | `State` | `get`, `put` |
//! | [`EnvLayer`] | `Env` | `ask`, `local` |
//! | [`OutputLayer`] | `Writer` | `tell`, `tell_text` |
//! | [`ExceptLayer`] | `Except` | `throw`, `catch` |
//! | [`ContLayer`] | `Cont` | `capture`, `resume` |
//! | [`NondetLayer`] | `Nondet` | `or`, `fail` |
//!
//! Each has a [block](crate::block::layers). To write another, implement [`DynamicLayer`].

mod cont;
mod effect;
mod env;
mod except;
mod handle;
mod install;
mod layer;
mod layout;
mod list;
mod nondet;
mod output;
#[cfg(feature = "cli")]
mod phrase;
mod state;

pub use cont::ContLayer;
pub use effect::Effect;
pub use env::EnvLayer;
pub use except::ExceptLayer;
pub use handle::{Handle, layer};
pub(crate) use install::Installed;
pub use install::{Layers, Stack};
pub use layer::{DynamicLayer, Show};
pub use layout::{Control, LayerBase, Restored};
pub use nondet::NondetLayer;
pub use output::OutputLayer;
pub use state::StateLayer;
