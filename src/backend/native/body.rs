//! What stands for one routine's blocks and slots, in its own function or inlined in another.

use cranelift_codegen::ir::types::I64;
use cranelift_codegen::ir::{self, StackSlotData, StackSlotKind};
use cranelift_frontend::{FunctionBuilder, Variable};
use rustc_hash::FxHashMap;

use super::lazy::Region;
use super::unit::Unit;
use super::webs::Webs;
use crate::backend::flow::{BlockId, Flow, MAIN, Routine, RoutineId};

/// The blocks to write: all of a routine's, or a region of them.
#[derive(Clone, Copy)]
pub(super) struct Plan<'a> {
    pub(super) id: RoutineId,
    pub(super) routine: &'a Routine,
    pub(super) webs: &'a Webs,
    pub(super) region: Option<&'a Region>,
}

impl<'a> Plan<'a> {
    pub(super) fn whole(flow: &'a Flow, webs: &'a Webs, id: RoutineId) -> Self {
        Self {
            id,
            routine: &flow.routines[id],
            webs,
            region: None,
        }
    }

    pub(super) fn of(unit: &Unit<'_>, region: &'a Region) -> Self {
        let (id, routine) = (region.id, &region.routine);
        let webs = region
            .webs
            .get_or_init(|| Webs::alone(unit.flow, unit.needs, id, routine));
        Self {
            id,
            routine,
            webs,
            region: Some(region),
        }
    }

    /// If it starts in the middle of its routine, the slots that are handed over to it.
    pub(super) fn carried(self) -> Option<&'a [usize]> {
        self.region
            .filter(|region| region.start != 0)
            .map(|region| &region.carried[..])
    }
}

pub(super) struct Body<'a> {
    pub(super) plan: Plan<'a>,
    pub(super) blocks: Vec<ir::Block>,
    pub(super) registers: FxHashMap<usize, Variable>,
    pub(super) record: ir::StackSlot,
    /// The block and the step that are being written. A block's exit comes after its steps.
    pub(super) site: (BlockId, usize),
    /// If it is inlined, the block that takes its result.
    pub(super) returns_to: Option<ir::Block>,
    /// How many inlined calls it is inside.
    pub(super) nesting: usize,
    /// The registers that are live across those calls.
    pub(super) outer_roots: Vec<Variable>,
    /// If a call of it from its own end is a jump, the depth that it was entered with.
    pub(super) entry_depth: Option<ir::Value>,
}

impl<'a> Body<'a> {
    pub(super) fn new(unit: &Unit<'_>, builder: &mut FunctionBuilder<'_>, plan: Plan<'a>) -> Self {
        let Plan { id, routine, .. } = plan;
        let bytes = if id == MAIN {
            0
        } else {
            8 * unit.layouts[id].words as u32
        };
        Self {
            plan,
            blocks: routine
                .blocks
                .iter()
                .map(|_| builder.create_block())
                .collect(),
            registers: routine
                .registers
                .iter()
                .map(|&index| (index, builder.declare_var(I64)))
                .collect(),
            record: builder.create_sized_stack_slot(StackSlotData::new(
                StackSlotKind::ExplicitSlot,
                bytes,
                3,
            )),
            site: (0, 0),
            returns_to: None,
            nesting: 0,
            outer_roots: Vec::new(),
            entry_depth: None,
        }
    }

    /// Whether the call that is being written is a tail call.
    pub(super) fn is_at_exit(&self) -> bool {
        self.site.1 == self.plan.routine.blocks[self.site.0].steps.len()
    }
}
