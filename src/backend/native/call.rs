//! Calls in machine code: the depth limit, inlining, tail calls, and what a callee unwinds with.

use std::mem;

use cranelift_codegen::ir::condcodes::IntCC;
use cranelift_codegen::ir::types::I64;
use cranelift_codegen::ir::{self, InstBuilder};
use cranelift_module::Module;

use super::convention::{signature_word, subroutine_signature};
use super::function::{Body, Function};
use super::runtime::{Stop, state};
use crate::backend::flow::{
    Block, Call, Callee, Exit, Expression, RoutineId, Slot, Step, Value, mismatch,
};

const MAX_INLINED_SIZE: usize = 32;
const MAX_INLINED_NESTING: usize = 2;

impl Function<'_, '_, '_> {
    pub(super) fn call(&mut self, call: &Call) -> ir::Value {
        match call.callee {
            Callee::Known(id) if self.may_inline(id, call) => self.inline(id, call),
            _ => self.call_out(call),
        }
    }

    /// The call of the routine itself whose result `block` returns, if it can be a jump: no link can
    /// lead to a record that is all in registers. It still counts toward the depth.
    pub(super) fn own_tail_call<'b>(&self, block: &'b Block) -> Option<&'b Call> {
        let Some(Step::Assign(result, Expression::Call(call))) = block.steps.last() else {
            return None;
        };
        let (flow, id) = (self.unit.flow, self.body.id);
        let is_last = matches!(block.exit, Exit::Return(value) if value == Value::Slot(*result));
        let is_unseen =
            result.owner == id && self.unit.layouts[id].words == 0 && !flow.routines[id].is_part;
        let is_own = matches!(call.callee, Callee::Known(callee) if callee == id);
        (is_last && is_unseen && is_own && call.handlers.is_empty()).then_some(call)
    }

    /// Inlined code unwinds by leaving the whole function, so the call must have no handlers.
    fn may_inline(&self, id: RoutineId, call: &Call) -> bool {
        let callee = &self.unit.flow.routines[id];
        let limit = self.allowance.min(MAX_INLINED_SIZE);
        let is_small = callee.blocks.len() <= limit
            && callee.size() <= limit
            && callee.shared.len() <= 2 * MAX_INLINED_SIZE;
        is_small
            && !callee.is_part
            && call.handlers.is_empty()
            && self.body.nesting < MAX_INLINED_NESTING
    }

    fn inline(&mut self, id: RoutineId, call: &Call) -> ir::Value {
        self.allowance -= self.unit.flow.routines[id].size();
        let (arguments, back) = (self.arguments(call), self.builder.create_block());
        let result = self.builder.append_block_param(back, I64);
        let mut body = Body::new(self.unit, self.builder, id);
        (body.returns_to, body.nesting) = (Some(back), self.body.nesting + 1);
        let (caller, bounds) = (mem::replace(&mut self.body, body), self.bounds);
        self.enter(&arguments);
        (self.body, self.bounds) = (caller, bounds);

        self.builder.switch_to_block(back);
        let depth = self.builder.use_var(self.depth);
        let depth = self.builder.ins().iadd_imm_s(depth, 1);
        self.builder.def_var(self.depth, depth);
        result
    }

    fn call_out(&mut self, call: &Call) -> ir::Value {
        let flow = self.unit.flow;
        let nests = flow.nests(call.callee);
        let instruction = match call.callee {
            Callee::Known(id) => {
                let arguments = self.arguments(call);
                let declare = || {
                    self.unit
                        .code
                        .0
                        .declare_func_in_func(self.unit.functions[id], self.builder.func)
                };
                let callee = *self.callees.entry(id).or_insert_with(declare);
                self.builder.ins().call(callee, &arguments)
            }
            Callee::Closure => todo!(),
            Callee::Passed(id, signature) => {
                let (id, state) = (self.read(id), self.constant(self.unit.state_address));
                let row = self.builder.ins().ishl_imm_s(id, 4);
                let row = self.builder.ins().iadd(state, row);
                if flow.may_mismatch(signature) {
                    let takes = self.load(row, self.unit.table + 1);
                    let differs = self.builder.ins().icmp_imm_s(
                        IntCC::NotEqual,
                        takes,
                        signature_word(signature),
                    );
                    self.stop_if(differs, Stop::Fault(mismatch(call.at)));
                }
                let (arguments, callee) = (self.arguments(call), self.load(row, self.unit.table));
                let signature = self
                    .builder
                    .import_signature(subroutine_signature(signature.words()));
                self.builder
                    .ins()
                    .call_indirect(signature, callee, &arguments)
            }
        };
        let [value, status] = [0, 1].map(|index| self.builder.inst_results(instruction)[index]);
        let unwinds = self
            .builder
            .ins()
            .icmp_imm_s(IntCC::SignedLessThan, status, 0);
        self.leave_if(unwinds, |this| {
            for &(tag, handler) in &call.handlers {
                let raised = this.builder.ins().sshr_imm_s(status, 32);
                let is_handled =
                    this.builder
                        .ins()
                        .icmp_imm_s(IntCC::Equal, raised, !this.unit.tag_number(tag));
                this.leave_if(is_handled, |this| {
                    this.write(
                        Slot {
                            owner: this.body.id,
                            index: flow.routines[this.body.id].sbrs,
                        },
                        value,
                    );
                    this.builder.ins().jump(this.body.blocks[handler], &[]);
                });
            }
            this.unwind(Some(value), status);
        });
        // The callee gives the depth back, so it takes no register across the call.
        let depth = if nests {
            self.builder.ins().iadd_imm_s(status, 1)
        } else {
            status
        };
        self.builder.def_var(self.depth, depth);
        value
    }

    /// Checks that the call may nest, and gives the callee's depth and the words that it takes.
    pub(super) fn arguments(&mut self, call: &Call) -> Vec<ir::Value> {
        let mut depth = self.builder.use_var(self.depth);
        if self.unit.flow.nests(call.callee) {
            let too_deep = |this: &mut Self| this.stop(Stop::TooDeep(call.at), 0, Some(depth));
            let is_last = self.builder.ins().icmp_imm_s(IntCC::Equal, depth, 0);
            self.leave_if(is_last, too_deep);
            if self.unit.checks.stack {
                let (here, floor) = (
                    self.builder.ins().get_stack_pointer(I64),
                    self.load_state(state::STACK_FLOOR),
                );
                let is_full = self
                    .builder
                    .ins()
                    .icmp(IntCC::UnsignedLessThan, here, floor);
                self.leave_if(is_full, too_deep);
            }
            depth = self.builder.ins().iadd_imm_s(depth, -1);
        }
        let arguments = call.arguments[self.unit.flow.first_argument(call.callee)..].iter();
        [depth]
            .into_iter()
            .chain(arguments.map(|&argument| self.read(argument)))
            .collect()
    }
}
