//! Writes a small callee into its caller's function.

use std::mem;

use cranelift_codegen::ir;

use super::body::Body;
use super::convention::float_if;
use super::function::Function;
use crate::backend::flow::{Block, Call, Callee, Exit, RoutineId};

const MAX_INLINED_SIZE: usize = 32;
const MAX_INLINED_NESTING: usize = 2;

impl Function<'_, '_, '_> {
    /// Inlined code unwinds by leaving the whole function, so the call must have no handlers.
    /// A tail call would leave it too.
    pub(super) fn may_inline(&self, id: RoutineId, call: &Call) -> bool {
        let callee = &self.unit.flow.routines[id];
        let limit = self.allowance.min(MAX_INLINED_SIZE);
        let is_small = callee.blocks.len() <= limit
            && callee.size() <= limit
            && callee.shared.len() <= 2 * MAX_INLINED_SIZE;
        let leaves = |block: &Block| match &block.exit {
            Exit::TailCall(call) => !matches!(call.callee, Callee::Known(other) if other == id),
            _ => false,
        };
        is_small
            && !callee.blocks.iter().any(leaves)
            && !callee.is_part
            && call.handlers.is_empty()
            && self.body.nesting < MAX_INLINED_NESTING
    }

    pub(super) fn inline(&mut self, id: RoutineId, call: &Call, across: &[usize]) -> ir::Value {
        self.allowance -= self.unit.flow.routines[id].size();
        let depth = self.nest(call);
        let (arguments, back) = (self.all_arguments(call, depth), self.builder.create_block());
        let result_type = float_if(self.unit.webs.returns_float(id));
        let result = self.builder.append_block_param(back, result_type);
        let mut body = Body::new(self.unit, self.builder, id);
        (body.returns_to, body.nesting) = (Some(back), self.body.nesting + 1);
        body.outer_roots = self.with_outer_roots(across);
        let (floats, room) = (self.known.floats.clone(), self.known.room);
        self.known.room = room.saturating_sub(call.nesting + 1);
        let (caller, bounds) = (mem::replace(&mut self.body, body), self.bounds);
        self.declare_body();
        self.enter(&arguments);
        self.bounds = bounds;
        let live = mem::replace(&mut self.body, caller).outer_roots;

        self.begin(back, live, false);
        (self.known.floats, self.known.room) = (floats, room);
        let depth = self.builder.use_var(self.depth);
        self.unnest(call, depth);
        result
    }
}
