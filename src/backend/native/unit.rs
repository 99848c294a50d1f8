//! What the functions of one program share while they are built.

use cranelift_module::FuncId;

use super::runtime::{Executable, Stop};
use crate::backend::flow::Flow;
use crate::backend::layout::Layout;
use crate::target::{Line, Tag};

/// What the code checks besides arithmetic and depth.
#[derive(Clone, Copy)]
pub(super) struct Checks {
    pub(super) fuel: bool,
    pub(super) stack: bool,
}

/// What all the functions of a program share while they are built.
pub(super) struct Unit<'a> {
    pub(super) flow: &'a Flow,
    pub(super) layouts: &'a [Layout],
    pub(super) checks: Checks,
    pub(super) code: Executable,
    pub(super) functions: Vec<FuncId>,
    pub(super) state_address: i64,
    /// The word of the state where the table of routines starts.
    pub(super) table: usize,
    pub(super) stops: Vec<Stop>,
    pub(super) lines: Vec<Line<()>>,
    pub(super) tags: Vec<Tag>,
}

impl Unit<'_> {
    /// From 1: a fault has the tag 0.
    pub(super) fn tag_number(&mut self, tag: Tag) -> i64 {
        if !self.tags.contains(&tag) {
            self.tags.push(tag);
        }
        self.tags.iter().take_while(|known| **known != tag).count() as i64 + 1
    }
}
