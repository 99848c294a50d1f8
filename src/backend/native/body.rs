//! What stands for one routine's blocks and slots, in its own function or inlined in another.

use cranelift_codegen::ir::types::I64;
use cranelift_codegen::ir::{self, StackSlotData, StackSlotKind};
use cranelift_frontend::{FunctionBuilder, Variable};
use rustc_hash::FxHashMap;

use super::unit::Unit;
use crate::backend::flow::{MAIN, RoutineId};

pub(super) struct Body {
    pub(super) id: RoutineId,
    pub(super) blocks: Vec<ir::Block>,
    pub(super) registers: FxHashMap<usize, Variable>,
    pub(super) record: ir::StackSlot,
    /// If it is inlined, the block that takes its result.
    pub(super) returns_to: Option<ir::Block>,
    /// How many inlined calls it is inside.
    pub(super) nesting: usize,
    /// The registers that are live across those calls.
    pub(super) outer_roots: Vec<Variable>,
    /// If a call of it from its own end is a jump, the depth that it was entered with.
    pub(super) entry_depth: Option<ir::Value>,
}

impl Body {
    pub(super) fn new(unit: &Unit<'_>, builder: &mut FunctionBuilder<'_>, id: RoutineId) -> Self {
        let routine = &unit.flow.routines[id];
        let bytes = if id == MAIN {
            0
        } else {
            8 * unit.layouts[id].words as u32
        };
        Self {
            id,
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
            returns_to: None,
            nesting: 0,
            outer_roots: Vec::new(),
            entry_depth: None,
        }
    }
}
