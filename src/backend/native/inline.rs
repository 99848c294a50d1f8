//! Writes a small callee into its caller's function.

use std::mem;

use cranelift_codegen::ir::condcodes::IntCC;
use cranelift_codegen::ir::types::I64;
use cranelift_codegen::ir::{self, InstBuilder};

use super::body::{Body, Plan};
use super::convention::float_if;
use super::function::Function;
use super::unit::Linking;
use crate::backend::flow::{Block, Call, Callee, Exit, RoutineId};

const MAX_INLINED_SIZE: usize = 32;
const MAX_INLINED_NESTING: usize = 2;

impl<'unit> Function<'_, 'unit, '_> {
    /// What to write in place of the call, if anything.
    pub(super) fn inlined_callee(&mut self, call: &Call) -> Option<Plan<'unit>> {
        match (self.unit.linking, call.callee) {
            (Linking::Lazy(..), _) => {
                let callee = self.body.plan.region?.inlined.get(&self.body.site)?;
                Some(Plan::of(self.unit, callee))
            }
            (Linking::Whole(_, webs), Callee::Known(id)) if self.may_inline(id, call) => {
                self.allowance -= self.unit.flow.routines[id].size();
                Some(Plan::whole(self.unit.flow, webs, id))
            }
            _ => None,
        }
    }

    /// Inlined code unwinds by leaving the whole function, so the call must have no handlers.
    fn may_inline(&self, id: RoutineId, call: &Call) -> bool {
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
            && call.handlers.is_empty()
            && self.body.nesting < MAX_INLINED_NESTING
    }

    /// A closure of another function is called as usual.
    pub(super) fn inline(
        &mut self,
        callee: Plan<'unit>,
        call: &Call,
        across: &[usize],
    ) -> ir::Value {
        if let Callee::Known(_) = call.callee {
            return self.write_callee(callee, call, across);
        }
        let (id, join) = (self.closure_id(call), self.builder.create_block());
        let result = self.builder.append_block_param(join, I64);
        let differs = self
            .builder
            .ins()
            .icmp_imm_s(IntCC::NotEqual, id, callee.id as i64);
        self.leave_if(differs, |this| {
            let value = this.call_out(call, across);
            this.pass(join, value);
        });
        let value = self.write_callee(callee, call, across);
        self.pass(join, value);
        let floats = mem::take(&mut self.known.floats);
        self.begin(join, self.with_outer_roots(across), false);
        self.known.floats = floats;
        result
    }

    fn write_callee(&mut self, callee: Plan<'unit>, call: &Call, across: &[usize]) -> ir::Value {
        let depth = self.nest(call);
        let (arguments, back) = (self.all_arguments(call, depth), self.builder.create_block());
        let result_type = float_if(callee.webs.returns_float(callee.id));
        let result = self.builder.append_block_param(back, result_type);
        let mut body = Body::new(self.unit, self.builder, callee);
        (body.returns_to, body.nesting) = (Some(back), self.body.nesting + 1);
        body.outer_roots = self.with_outer_roots(across);
        let (floats, room) = (self.known.floats.clone(), self.known.room);
        self.known.room = room.saturating_sub(self.levels(call));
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
