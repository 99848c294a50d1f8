//! What the expansion of [`mdo!`](crate::mdo) calls.
//!
//! A macro sees no types, so it asks for them with *probes*. A probe has a method whose `impl` holds only
//! for some types, and dereferences to a fallback with a method of the same name.

mod block;
pub(crate) mod cell;
pub(crate) mod plain;
pub(crate) mod receiver;
mod slot;
pub(crate) mod sort;
pub(crate) mod witness;

pub(crate) mod owned {
    pub use super::block::{block, run_in_place, run_once, step, step_last, unchanged};
    pub use super::cell::probe_cell;
    pub use super::plain::{again, attempted, lending, probe_clone, unused};
    pub use super::receiver::receiver;
    pub use super::slot::{Guard, filled, guard, vacant};
    pub use super::sort::{probe, probe_items};
    pub use super::witness::{stack_of, witness};
}
