//! What the functions of one program share while they are built.

use cranelift_module::FuncId;

use super::gates::Gates;
use super::needs::Needs;
use super::runtime::{Executable, Request, Stop};
use super::webs::Webs;
use crate::backend::flow::Flow;
use crate::backend::layout::Layout;
use crate::target::{Line, Tag};

/// What the code checks besides arithmetic and depth.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) struct Checks {
    pub(super) fuel: bool,
    pub(super) stack: bool,
    /// The bits of an offset that keep it inside the heap.
    pub(super) mask: u32,
}

/// What all the functions of a program share while they are built.
pub(super) struct Unit<'a> {
    pub(super) flow: &'a Flow,
    pub(super) layouts: &'a [Layout],
    pub(super) needs: &'a Needs,
    pub(super) webs: &'a Webs,
    pub(super) checks: Checks,
    pub(super) code: Executable,
    pub(super) functions: Vec<FuncId>,
    pub(super) state_address: i64,
    /// The word of the state where the table of routines starts.
    pub(super) table: usize,
    pub(super) exchange_address: i64,
    /// The address of the table of closures' code. It has as many addresses as `closure_rows`, then for each
    /// the number of values that it takes.
    pub(super) closures_address: i64,
    /// A power of two.
    pub(super) closure_rows: usize,
    pub(super) gates: Option<Gates>,
    pub(super) requests: Vec<Request>,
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
