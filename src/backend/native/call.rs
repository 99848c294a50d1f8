//! Calls in machine code: finding the callee, tail calls, and what a callee unwinds with.

use cranelift_codegen::ir::condcodes::IntCC;
use cranelift_codegen::ir::types::I64;
use cranelift_codegen::ir::{self, InstBuilder};
use cranelift_module::{FuncId, Module};

use super::convention::{Convention, signature_word};
use super::function::Function;
use super::heap::Region;
use super::runtime::Stop;
use crate::backend::flow::{Call, Callee, LINK, MAIN, RoutineId, Slot, Value, mismatch};
use crate::target::not_callable;

/// Where a callee's code is.
enum Code {
    Known(RoutineId),
    /// Its address is this word of a table's row.
    At(ir::Value, usize),
}

impl Function<'_, '_, '_> {
    pub(super) fn call(&mut self, call: &Call, across: &[usize]) -> ir::Value {
        match call.callee {
            Callee::Known(id) if self.may_inline(id, call) => self.inline(id, call, across),
            _ => self.call_out(call, across),
        }
    }

    fn call_out(&mut self, call: &Call, across: &[usize]) -> ir::Value {
        let flow = self.unit.flow;
        let (code, convention) = (self.code_of(call), self.convention_of(call));
        let depth = self.nest(call);
        let arguments = self.arguments(call, depth, &convention);
        // A value that waits in the frame needs no register that the function would have to save on entry,
        // on every path. The main program is entered only once.
        let waits = self.id != MAIN;
        let roots = self.save_roots(if waits { across } else { &call.roots });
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
            let fault = match call.callee {
                Callee::Closure => not_callable(call.at),
                _ => mismatch(call.at),
            };
            self.stop_if(differs, Stop::Fault(fault));
        }
        Code::At(row, code)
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
