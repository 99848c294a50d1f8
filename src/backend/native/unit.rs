//! What the functions of one program share while they are built.

use cranelift_module::FuncId;

use super::convention::Convention;
use super::lazy::Tiers;
use super::needs::Needs;
use super::runtime::{Code, Gates, Memory};
use super::source::Checks;
use super::webs::Webs;
use crate::backend::flow::{Callee, Flow, RoutineId};
use crate::backend::layout::Layout;

/// How functions reach each other.
#[derive(Clone, Copy)]
pub(super) enum Linking<'a> {
    /// Directly, with floats in float registers.
    Whole(&'a [FuncId], &'a Webs),
    /// Through tables and with plain words, since the callee may be interpreted. But if the function that is
    /// being built is a routine's entry, it calls itself directly.
    Lazy(&'a Tiers, Option<(RoutineId, FuncId)>),
}

/// What all the functions of a program share while they are built.
pub(super) struct Unit<'a> {
    pub(super) flow: &'a Flow,
    pub(super) layouts: &'a [Layout],
    pub(super) needs: &'a Needs,
    pub(super) checks: Checks,
    pub(super) linking: Linking<'a>,
    pub(super) memory: &'a Memory,
    pub(super) gates: Option<Gates>,
    pub(super) code: &'a mut Code,
}

impl Unit<'_> {
    pub(super) fn is_lazy(&self) -> bool {
        matches!(self.linking, Linking::Lazy(..))
    }

    /// For a call with so many `words`, the link's place among them.
    pub(super) fn convention(&self, callee: Callee, words: usize) -> Convention {
        match self.linking {
            Linking::Whole(_, webs) => Convention::of_callee(self.flow, webs, callee, words),
            Linking::Lazy(..) => Convention::uniform(words - self.flow.first_argument(callee)),
        }
    }
}
