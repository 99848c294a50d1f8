//! What machine code is made from.

use super::needs::Needs;
use crate::backend::flow::Flow;
use crate::backend::layout::Layout;

/// The program, with what is worked out about it once.
pub(super) struct Source {
    pub(super) flow: Flow,
    pub(super) needs: Needs,
    pub(super) layouts: Vec<Layout>,
}

/// What the code checks besides arithmetic and depth.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) struct Checks {
    pub(super) fuel: bool,
    pub(super) stack: bool,
    /// The bits of an offset that keep it inside the heap.
    pub(super) mask: u32,
}
