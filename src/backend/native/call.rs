//! Calls in machine code: the depth limit, inlining, tail calls, and what a callee unwinds with.

use std::mem;

use cranelift_codegen::ir::condcodes::IntCC;
use cranelift_codegen::ir::types::I64;
use cranelift_codegen::ir::{self, InstBuilder};
use cranelift_frontend::Variable;
use cranelift_module::{FuncId, Module};

use super::convention::{Convention, float_if, signature_word};
use super::function::{Body, Function};
use super::heap::Region;
use super::runtime::{Stop, state};
use crate::backend::flow::{
    Block, Call, Callee, Exit, Expression, LINK, RoutineId, Slot, Step, Value, mismatch,
};
use crate::syntax::Span;

const MAX_INLINED_SIZE: usize = 32;
const MAX_INLINED_NESTING: usize = 2;

/// Where a callee's code is.
enum Code {
    Known(RoutineId),
    /// Its address is this word of a table's row.
    At(ir::Value, usize),
}

impl Function<'_, '_, '_> {
    pub(super) fn call(&mut self, call: &Call) -> ir::Value {
        match call.callee {
            Callee::Known(id) if self.may_inline(id, call) => self.inline(id, call),
            _ => self.call_out(call),
        }
    }

    /// The call of the routine itself whose result `block` returns, if it can be a jump: no link can
    /// lead to a record that is all in registers. It still counts toward the depth.
    pub(super) fn own_last_call<'b>(&self, block: &'b Block) -> Option<&'b Call> {
        let Some(Step::Assign(result, Expression::Call(call))) = block.steps.last() else {
            return None;
        };
        let (flow, id) = (self.unit.flow, self.body.id);
        let is_last = matches!(block.exit, Exit::Return(value) if value == Value::Slot(*result));
        let is_unseen =
            result.owner == id && self.unit.layouts[id].words == 0 && !flow.routines[id].is_part;
        (is_last && is_unseen && self.is_own(call) && call.handlers.is_empty()).then_some(call)
    }

    pub(super) fn is_own(&self, call: &Call) -> bool {
        matches!(call.callee, Callee::Known(callee) if callee == self.body.id)
    }

    /// Inlined code unwinds by leaving the whole function, so the call must have no handlers.
    /// A tail call would leave it too.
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
            && !callee.is_part
            && call.handlers.is_empty()
            && self.body.nesting < MAX_INLINED_NESTING
    }

    fn inline(&mut self, id: RoutineId, call: &Call) -> ir::Value {
        self.allowance -= self.unit.flow.routines[id].size();
        let depth = self.nest(call);
        let (arguments, back) = (self.all_arguments(call, depth), self.builder.create_block());
        let result = self
            .builder
            .declare_var(float_if(self.unit.webs.returns_float(id)));
        let mut body = Body::new(self.unit, self.builder, id);
        (body.returns_to, body.nesting) = (Some((back, result)), self.body.nesting + 1);
        body.outer_roots = self.live_across(call);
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
        self.builder.use_var(result)
    }

    /// The roots of an inlined call. If it cannot collect it names none, so what is live is loaded first.
    fn live_across(&mut self, call: &Call) -> Vec<Variable> {
        let roots = self.with_outer_roots(&call.roots);
        if call.roots.is_empty() {
            self.reload_all_but(&roots);
        }
        roots
    }

    fn call_out(&mut self, call: &Call) -> ir::Value {
        let flow = self.unit.flow;
        let (code, convention) = (self.code_of(call), self.convention_of(call));
        let depth = self.nest(call);
        let arguments = self.arguments(call, depth, &convention);
        let roots = self.save_roots(&call.roots);
        let instruction = match code {
            Code::Known(id) => {
                let callee = self.callee(self.unit.functions[id]);
                self.builder.ins().call(callee, &arguments)
            }
            Code::At(row, word) => {
                let (callee, signature) = (self.load(row, word), convention.signature());
                let signature = self.builder.import_signature(signature);
                self.builder
                    .ins()
                    .call_indirect(signature, callee, &arguments)
            }
        };
        self.after_call(instruction, &roots);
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
                    this.jump(this.body.blocks[handler]);
                });
            }
            this.unwind(Some(value), status);
        });
        // The callee gives the depth back, so it takes no register across the call.
        self.unnest(call, status);
        value
    }

    pub(super) fn tail_call(&mut self, call: &Call) {
        if self.is_own(call) {
            let depth = self.builder.use_var(self.depth);
            let arguments = self.all_arguments(call, depth);
            return self.start(&arguments);
        }
        let (code, convention) = (self.code_of(call), self.convention_of(call));
        let depth = self.builder.use_var(self.depth);
        let arguments = self.arguments(call, depth, &convention);
        match code {
            Code::Known(id) => {
                let callee = self.callee(self.unit.functions[id]);
                self.builder.ins().return_call(callee, &arguments);
            }
            Code::At(row, word) => {
                let (callee, signature) = (self.load(row, word), convention.signature());
                let signature = self.builder.import_signature(signature);
                self.builder
                    .ins()
                    .return_call_indirect(signature, callee, &arguments);
            }
        }
    }

    pub(super) fn callee(&mut self, function: FuncId) -> ir::FuncRef {
        let declare = || {
            self.unit
                .code
                .0
                .declare_func_in_func(function, self.builder.func)
        };
        *self.callees.entry(function).or_insert_with(declare)
    }

    fn convention_of(&self, call: &Call) -> Convention {
        Convention::of_callee(
            self.unit.flow,
            self.unit.webs,
            call.callee,
            call.arguments.len(),
        )
    }

    /// Checks that the callee takes the call's arguments.
    fn code_of(&mut self, call: &Call) -> Code {
        let (row, code, check) = match call.callee {
            Callee::Known(id) => return Code::Known(id),
            Callee::Closure => {
                let (closure, rows) = (call.arguments[LINK + 1], self.unit.closure_rows);
                let id = self.load_element(closure, Value::Constant(0), I64, Region::Fixed);
                let id = self.builder.ins().band_imm_s(id, rows as i64 - 1);
                let row = self.builder.ins().ishl_imm_s(id, 3);
                let table = self.constant(self.unit.closures_address);
                let values = (call.arguments.len() - (LINK + 1)) as i64;
                (self.builder.ins().iadd(table, row), 0, Some((rows, values)))
            }
            Callee::Passed(id, signature) => {
                let (id, state) = (self.read(id), self.constant(self.unit.state_address));
                let row = self.builder.ins().ishl_imm_s(id, 4);
                let check = (self.unit.table + 1, signature_word(signature));
                let check = self.unit.flow.may_mismatch(signature).then_some(check);
                (self.builder.ins().iadd(state, row), self.unit.table, check)
            }
        };
        if let Some((place, expected)) = check {
            let takes = self.load(row, place);
            let differs = self
                .builder
                .ins()
                .icmp_imm_s(IntCC::NotEqual, takes, expected);
            self.stop_if(differs, Stop::Fault(mismatch(call.at)));
        }
        Code::At(row, code)
    }

    /// Checks that a call may start inside so many inlined ones.
    pub(super) fn check_depth(&mut self, nesting: u32, at: Span) {
        if self.known.room > nesting {
            return;
        }
        let depth = self.builder.use_var(self.depth);
        let test = if nesting == 0 {
            IntCC::Equal
        } else {
            IntCC::UnsignedLessThanOrEqual
        };
        let is_last = self
            .builder
            .ins()
            .icmp_imm_s(test, depth, i64::from(nesting));
        self.leave_if(is_last, |this| {
            let left = if nesting == 0 {
                depth
            } else {
                this.constant(0)
            };
            this.stop(Stop::TooDeep(at), 0, Some(left));
        });
        if self.unit.needs.heap {
            self.known.room = nesting + 1;
        }
    }

    /// Checks that the call may nest, and gives the callee's depth.
    pub(super) fn nest(&mut self, call: &Call) -> ir::Value {
        let depth = self.builder.use_var(self.depth);
        if !self.unit.flow.nests(call.callee) {
            return depth;
        }
        self.check_depth(call.nesting, call.at);
        let nesting = i64::from(call.nesting);
        if self.unit.checks.stack {
            let (here, floor) = (
                self.builder.ins().get_stack_pointer(I64),
                self.load_state(state::STACK_FLOOR),
            );
            let is_full = self
                .builder
                .ins()
                .icmp(IntCC::UnsignedLessThan, here, floor);
            self.leave_if(is_full, |this| {
                let left = if nesting == 0 {
                    depth
                } else {
                    this.builder.ins().iadd_imm_s(depth, -nesting)
                };
                this.stop(Stop::TooDeep(call.at), 0, Some(left));
            });
        }
        self.builder.ins().iadd_imm_s(depth, -1 - nesting)
    }

    fn unnest(&mut self, call: &Call, mut depth: ir::Value) {
        if self.unit.flow.nests(call.callee) {
            depth = self
                .builder
                .ins()
                .iadd_imm_s(depth, 1 + i64::from(call.nesting));
        }
        self.builder.def_var(self.depth, depth);
    }

    /// What the machine's call takes. The rest is handed over.
    fn arguments(
        &mut self,
        call: &Call,
        depth: ir::Value,
        convention: &Convention,
    ) -> Vec<ir::Value> {
        let values = &call.arguments[self.unit.flow.first_argument(call.callee)..];
        let (taken, rest) = values.split_at(convention.arguments.len());
        self.hand_over(rest);
        let typed = taken.iter().zip(&convention.arguments);
        let taken = typed.map(|(&value, &wanted)| self.read_as(value, wanted));
        [depth].into_iter().chain(taken).collect()
    }

    /// For a call that is a jump.
    pub(super) fn all_arguments(&mut self, call: &Call, depth: ir::Value) -> Vec<ir::Value> {
        let values = call.arguments[self.unit.flow.first_argument(call.callee)..].iter();
        [depth]
            .into_iter()
            .chain(values.map(|&value| self.read_any(value)))
            .collect()
    }
}
