//! Calls in machine code: tail calls, exits from a region, and what a callee unwinds with.

use cranelift_codegen::ir::condcodes::IntCC;
use cranelift_codegen::ir::types::I64;
use cranelift_codegen::ir::{self, InstBuilder};

use super::callee::Destination;
use super::convention::Convention;
use super::function::Function;
use super::lazy::Region;
use crate::backend::flow::{Call, MAIN, Slot};

impl Function<'_, '_, '_> {
    pub(super) fn call(&mut self, call: &Call, across: &[usize]) -> ir::Value {
        match self.inlined_callee(call) {
            Some(callee) => self.inline(callee, call, across),
            None => self.call_out(call, across),
        }
    }

    pub(super) fn call_out(&mut self, call: &Call, across: &[usize]) -> ir::Value {
        let (destination, convention) = self.aim(call);
        let depth = self.nest(call);
        self.check_stack(call);
        let arguments = self.arguments(call, depth, &convention);
        // A value that waits in the frame needs no register that the function would have to save on entry,
        // on every path. The main program is entered only once.
        let waits = self.id != MAIN;
        let roots = self.save_roots(if waits { across } else { &call.roots });
        let instruction = match destination {
            Destination::Known(function) => {
                let callee = self.callee(function);
                self.builder.ins().call(callee, &arguments)
            }
            Destination::At(row, word) => {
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
                let number = this.unit.code.tag_number(tag);
                let is_handled = this.builder.ins().icmp_imm_s(IntCC::Equal, raised, !number);
                this.leave_if(is_handled, |this| {
                    let (owner, index) = (this.body.plan.id, this.body.plan.routine.sbrs);
                    this.write(Slot { owner, index }, value);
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
            self.start(&arguments);
        } else if self.body.returns_to.is_some() {
            // The call that was inlined has counted toward the depth, and this one takes its place.
            let result = self.call(call, &[]);
            self.give_back(result);
        } else if let Some(place) = Region::exit_of(call) {
            self.hand_over(&call.arguments);
            let shared = *self
                .way_on
                .get_or_insert_with(|| self.builder.create_block());
            let passed = [
                self.constant(place as i64),
                self.builder.use_var(self.depth),
            ];
            self.builder.ins().jump(shared, &passed.map(Into::into));
        } else {
            let (destination, convention) = self.aim(call);
            let depth = self.builder.use_var(self.depth);
            let arguments = self.arguments(call, depth, &convention);
            self.go_to(destination, &convention, &arguments);
        }
    }

    /// Writes the block that all the exits from a region share.
    pub(super) fn write_way_on(&mut self) {
        if let Some(block) = self.way_on {
            let [place, depth] = [(); 2].map(|()| self.builder.append_block_param(block, I64));
            self.builder.switch_to_block(block);
            self.builder.set_cold_block(block);
            let destination = self.destination_of(place);
            self.go_to(destination, &Convention::uniform(0), &[depth]);
        }
    }

    fn go_to(
        &mut self,
        destination: Destination,
        convention: &Convention,
        arguments: &[ir::Value],
    ) {
        match destination {
            Destination::Known(function) => {
                let callee = self.callee(function);
                self.builder.ins().return_call(callee, arguments);
            }
            Destination::At(row, word) => {
                let (callee, signature) = (self.load(row, word), convention.signature());
                let signature = self.builder.import_signature(signature);
                self.builder
                    .ins()
                    .return_call_indirect(signature, callee, arguments);
            }
        }
    }

    fn aim(&mut self, call: &Call) -> (Destination, Convention) {
        if let Some(place) = Region::exit_of(call) {
            let place = self.constant(place as i64);
            return (self.destination_of(place), Convention::uniform(0));
        }
        let convention = self.unit.convention(call.callee, call.arguments.len());
        (self.destination(call), convention)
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
