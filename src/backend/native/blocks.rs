//! Writes the blocks of a routine, in its own function or inlined in another.

use cranelift_codegen::ir::types::F64;
use cranelift_codegen::ir::{self, InstBuilder};

use super::body::Plan;
use super::convention::float_if;
use super::function::Function;
use super::known::{Entrance, Known};
use super::{bounds, cold};
use crate::backend::flow::{Block, BlockId, Call, Callee, Exit, Expression, Slot, Step, Value};

impl Function<'_, '_, '_> {
    pub(super) fn declare_body(&mut self) {
        self.records.push(self.body.record);
        if self.unit.needs.floats {
            for &register in self.body.registers.values() {
                self.float_views[register] = Some(self.builder.declare_var(F64));
            }
        }
    }

    /// Writes the body, which starts with this depth and then these arguments.
    pub(super) fn enter(&mut self, parameters: &[ir::Value]) {
        let Plan {
            id, routine, webs, ..
        } = self.body.plan;
        for block in cold::blocks(self.body.plan, self.unit.needs) {
            self.builder.set_cold_block(self.body.blocks[block]);
        }
        let mut is_loop_head = vec![false; routine.blocks.len()];
        for (index, block) in routine.blocks.iter().enumerate() {
            block
                .successors()
                .for_each(|next| is_loop_head[next] |= next <= index);
            is_loop_head[0] |= matches!(&block.exit, Exit::TailCall(call) if self.is_own(call));
        }
        let makes_tail_calls = routine
            .blocks
            .iter()
            .any(|block| matches!(&block.exit, Exit::TailCall(call) if !self.is_own(call)));
        // Another function would give back the depth that the jumps have left, not the one at entry.
        let loops = !makes_tail_calls
            && routine
                .blocks
                .iter()
                .any(|block| self.own_last_call(block).is_some());
        is_loop_head[0] |= loops;
        let mut edges = vec![0; routine.blocks.len()];
        edges[0] = 1;
        routine
            .blocks
            .iter()
            .flat_map(Block::successors)
            .for_each(|next| edges[next] += 1);
        for index in (0..edges.len()).filter(|&index| edges[index] == 1 && !is_loop_head[index]) {
            self.entrances
                .insert(self.body.blocks[index], Entrance::Only(Known::default()));
        }
        self.body.entry_depth = loops.then_some(parameters[0]);
        self.start(parameters);
        for (index, (block, bounds)) in routine
            .blocks
            .iter()
            .zip(bounds::on_entry(id, routine))
            .enumerate()
        {
            self.begin_block(index, is_loop_head[index]);
            self.bounds = bounds;
            let last_call = self.own_last_call(block).filter(|_| loops);
            let steps = &block.steps[..block.steps.len() - usize::from(last_call.is_some())];
            for (place, step) in steps.iter().enumerate() {
                self.body.site = (index, place);
                let wanted = float_if(webs.step_gives_float(id, index, place));
                self.step(step, wanted, webs.across(id, index, place));
            }
            self.body.site = (index, steps.len());
            match last_call {
                Some(call) => {
                    let depth = self.nest(call);
                    let arguments = self.all_arguments(call, depth);
                    self.start(&arguments);
                }
                None => self.exit(&block.exit),
            }
        }
    }

    fn begin_block(&mut self, block: BlockId, is_loop_head: bool) {
        let mut live = self.body.outer_roots.clone();
        let mut floats = live.clone();
        floats.retain(|register| self.known.floats.contains(register));
        for (index, is_float) in self.body.plan.webs.entering(self.body.plan.id, block) {
            let register = self.body.registers[&index];
            live.push(register);
            floats.extend(is_float.then_some(register));
        }
        self.begin(self.body.blocks[block], live, is_loop_head);
        self.known.floats = floats;
    }

    pub(super) fn start(&mut self, parameters: &[ir::Value]) {
        let id = self.body.plan.id;
        self.builder.def_var(self.depth, parameters[0]);
        for (index, &argument) in
            (self.unit.flow.first_argument(Callee::Known(id))..).zip(&parameters[1..])
        {
            self.write(Slot { owner: id, index }, argument);
        }
        self.jump(self.body.blocks[0]);
    }

    /// The call of the routine itself whose result `block` returns, if it can be a jump: no link can
    /// lead to a record that is all in registers. It still counts toward the depth.
    fn own_last_call<'b>(&self, block: &'b Block) -> Option<&'b Call> {
        let Some(Step::Assign(result, Expression::Call(call))) = block.steps.last() else {
            return None;
        };
        let id = self.body.plan.id;
        let is_last = matches!(block.exit, Exit::Return(value) if value == Value::Slot(*result));
        let is_unseen = result.owner == id && self.unit.layouts[id].words == 0;
        (is_last && is_unseen && self.is_own(call) && call.handlers.is_empty()).then_some(call)
    }

    /// Whether the call leads to the first of these blocks.
    pub(super) fn is_own(&self, call: &Call) -> bool {
        self.body.plan.carried().is_none()
            && matches!(call.callee, Callee::Known(callee) if callee == self.body.plan.id)
    }

    pub(super) fn result_type(&self) -> ir::Type {
        float_if(self.body.plan.webs.returns_float(self.body.plan.id))
    }

    /// Jumps to a block that takes a value.
    pub(super) fn pass(&mut self, target: ir::Block, value: ir::Value) {
        let edge = self.edge_to(target);
        if edge != target {
            self.builder.append_block_param(edge, self.type_of(value));
        }
        self.builder.ins().jump(edge, &[value.into()]);
    }

    pub(super) fn give_back(&mut self, result: ir::Value) {
        if let Some(depth) = self.body.entry_depth {
            self.builder.def_var(self.depth, depth);
        }
        if let Some(back) = self.body.returns_to {
            self.pass(back, result);
        } else {
            let depth = self.builder.use_var(self.depth);
            self.builder.ins().return_(&[result, depth]);
        }
    }
}
