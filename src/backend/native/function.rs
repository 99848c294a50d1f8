//! One routine as a Cranelift function.

use std::collections::HashMap;

use cranelift_codegen::ir::condcodes::IntCC;
use cranelift_codegen::ir::types::I64;
use cranelift_codegen::ir::{self, InstBuilder, MemFlagsData, StackSlotData, StackSlotKind};
use cranelift_frontend::{FunctionBuilder, Variable};
use cranelift_module::Module;

use super::compile::{Unit, signature, signature_word, subroutine_signature};
use super::runtime::{Stop, print_address, state};
use crate::backend::flow::{
    Call, Callee, Exit, Expression, LINK, MAIN, RoutineId, Slot, Step, Value, mismatch,
};

use crate::target::{Comparison, FaultKind, Line};

/// A chain of more links than this is followed by a loop, so that code stays linear in the nesting.
const MAX_UNROLLED_HOPS: usize = 4;

pub(super) struct Function<'a, 'unit, 'code> {
    unit: &'a mut Unit<'unit>,
    pub(super) builder: &'a mut FunctionBuilder<'code>,
    id: RoutineId,
    blocks: Vec<ir::Block>,
    registers: HashMap<usize, Variable>,
    record: ir::StackSlot,
    /// How many more calls may nest.
    depth: Variable,
    callees: HashMap<RoutineId, ir::FuncRef>,
}

pub(super) fn build(unit: &mut Unit<'_>, builder: &mut FunctionBuilder<'_>, id: RoutineId) {
    let routine = &unit.flow.routines[id];
    let bytes = if id == MAIN { 0 } else { 8 * unit.layouts[id].words as u32 };
    let mut function = Function {
        id,
        blocks: routine.blocks.iter().map(|_| builder.create_block()).collect(),
        registers: routine.registers.iter().map(|&index| (index, builder.declare_var(I64))).collect(),
        record: builder.create_sized_stack_slot(StackSlotData::new(StackSlotKind::ExplicitSlot, bytes, 3)),
        depth: builder.declare_var(I64),
        callees: HashMap::new(),
        unit,
        builder,
    };
    for (index, block) in routine.blocks.iter().enumerate() {
        function.builder.switch_to_block(function.blocks[index]);
        if index == 0 {
            function.prologue();
        }
        block.steps.iter().for_each(|step| function.step(step));
        function.exit(&block.exit);
    }
    function.builder.seal_all_blocks();
}

fn offset(word: usize) -> i32 {
    8 * word as i32
}

impl Function<'_, '_, '_> {
    fn prologue(&mut self) {
        self.builder.append_block_params_for_function_params(self.blocks[0]);
        let parameters = self.builder.block_params(self.blocks[0]).to_vec();
        self.builder.def_var(self.depth, parameters[0]);
        for (index, &argument) in
            (self.unit.flow.first_argument(Callee::Known(self.id))..).zip(&parameters[1..])
        {
            self.write(Slot { owner: self.id, index }, argument);
        }
        for index in self.unit.flow.results_in_registers(self.id) {
            let start = self.load_state(state::RECORD + index);
            self.builder.def_var(self.registers[&index], start);
        }
    }

    pub(super) fn constant(&mut self, number: i64) -> ir::Value {
        self.builder.ins().iconst(I64, number)
    }

    fn load(&mut self, address: ir::Value, word: usize) -> ir::Value {
        self.builder.ins().load(I64, MemFlagsData::trusted(), address, offset(word))
    }

    fn store(&mut self, address: ir::Value, word: usize, value: ir::Value) {
        self.builder.ins().store(MemFlagsData::trusted(), value, address, offset(word));
    }

    fn load_state(&mut self, word: usize) -> ir::Value {
        let state = self.constant(self.unit.state_address);
        self.load(state, word)
    }

    fn store_state(&mut self, word: usize, value: ir::Value) {
        let state = self.constant(self.unit.state_address);
        self.store(state, word, value);
    }

    /// The address of the visible record of `owner`.
    fn record(&mut self, owner: RoutineId) -> ir::Value {
        if owner == MAIN {
            return self.constant(self.unit.state_address + i64::from(offset(state::RECORD)));
        }
        let Some(hops) = self.unit.flow.hops(self.id, owner).checked_sub(1) else {
            return self.builder.ins().stack_addr(I64, self.record, 0);
        };
        let parent = self.read(Value::Slot(Slot { owner: self.id, index: LINK }));
        if hops <= MAX_UNROLLED_HOPS {
            return (0..hops).fold(parent, |record, _| self.load(record, LINK));
        }
        let [turn, done] = [(); 2].map(|()| self.builder.create_block());
        let [record, left] = [(); 2].map(|()| self.builder.append_block_param(turn, I64));
        let hops = self.constant(hops as i64);
        self.builder.ins().jump(turn, &[parent.into(), hops.into()]);
        self.builder.switch_to_block(turn);
        let (record, left) = (self.load(record, LINK), self.builder.ins().iadd_imm_s(left, -1));
        self.builder.ins().brif(left, turn, &[record.into(), left.into()], done, &[]);
        self.builder.switch_to_block(done);
        record
    }

    pub(super) fn read(&mut self, value: Value) -> ir::Value {
        match value {
            Value::Constant(number) => self.constant(number),
            Value::Link(callee) => self.record(self.unit.flow.routines[callee].parent),
            Value::Slot(Slot { owner, index }) => match self.unit.layouts[owner].places[index] {
                None => self.builder.use_var(self.registers[&index]),
                Some(place) => {
                    let record = self.record(owner);
                    self.load(record, place)
                }
            },
        }
    }

    fn write(&mut self, Slot { owner, index }: Slot, value: ir::Value) {
        match self.unit.layouts[owner].places[index] {
            None => self.builder.def_var(self.registers[&index], value),
            Some(place) => {
                let record = self.record(owner);
                self.store(record, place, value);
            }
        }
    }

    /// Leaves by the rare path that `leave` writes, if `condition` is not zero.
    fn leave_if(&mut self, condition: ir::Value, leave: impl FnOnce(&mut Self)) {
        let [rare, usual] = [(); 2].map(|()| self.builder.create_block());
        self.builder.ins().brif(condition, rare, &[], usual, &[]);
        self.builder.set_cold_block(rare);
        [rare, usual].into_iter().for_each(|block| self.builder.seal_block(block));
        self.builder.switch_to_block(rare);
        leave(self);
        self.builder.switch_to_block(usual);
    }

    pub(super) fn stop_if(&mut self, condition: ir::Value, stop: Stop) {
        self.leave_if(condition, |this| this.stop(stop, 0, None));
    }

    fn stop(&mut self, stop: Stop, tag: i64, value: Option<ir::Value>) {
        let status = self.constant(!(tag << 32 | self.unit.stops.len() as i64));
        self.unit.stops.push(stop);
        self.unwind(value, status);
    }

    fn unwind(&mut self, value: Option<ir::Value>, status: ir::Value) {
        if self.id == MAIN {
            value.into_iter().for_each(|value| self.store_state(state::STOP_VALUE, value));
            self.builder.ins().return_(&[status]);
        } else {
            self.builder.ins().return_(&[value.unwrap_or(status), status]);
        }
    }

    fn compare(&mut self, comparison: Comparison, left: Value, right: Value) -> ir::Value {
        let condition = match comparison {
            Comparison::Less => IntCC::SignedLessThan,
            Comparison::Equal => IntCC::Equal,
            Comparison::LessOrEqual => IntCC::SignedLessThanOrEqual,
            Comparison::Greater => IntCC::SignedGreaterThan,
            Comparison::NotEqual => IntCC::NotEqual,
            Comparison::GreaterOrEqual => IntCC::SignedGreaterThanOrEqual,
        };
        let (left, right) = (self.read(left), self.read(right));
        self.builder.ins().icmp(condition, left, right)
    }

    fn step(&mut self, step: &Step) {
        match *step {
            Step::Assign(slot, ref expression) => {
                let value = match *expression {
                    Expression::Copy(value) => self.read(value),
                    Expression::Binary(operator, left, right, at) => self.binary(operator, left, right, at),
                    Expression::Compare(comparison, left, right) => {
                        let holds = self.compare(comparison, left, right);
                        self.builder.ins().uextend(I64, holds)
                    }
                    Expression::Call(ref call) => self.call(call),
                };
                self.write(slot, value);
            }
            Step::Print(ref line) => self.print(line),
            Step::Tick(at) if self.unit.checks.fuel => {
                let fuel = self.load_state(state::FUEL);
                let is_spent = self.builder.ins().icmp_imm_s(IntCC::Equal, fuel, 0);
                self.stop_if(is_spent, Stop::Fault(FaultKind::OutOfFuel.at(at)));
                let fuel = self.builder.ins().iadd_imm_s(fuel, -1);
                self.store_state(state::FUEL, fuel);
            }
            Step::Tick(_) => {}
        }
    }

    fn print(&mut self, line: &Line<Value>) {
        let value = self.read(line.value().copied().unwrap_or(Value::Constant(0)));
        let arguments = [self.load_state(state::PRINTER), self.constant(self.unit.lines.len() as i64), value];
        self.unit.lines.push(line.clone().map(drop));
        let signature = signature(self.unit.code.0.target_config().default_call_conv, arguments.len(), 1);
        let (signature, print) = (self.builder.import_signature(signature), self.constant(print_address()));
        let call = self.builder.ins().call_indirect(signature, print, &arguments);
        self.stop_if(self.builder.inst_results(call)[0], Stop::Output);
    }

    fn call(&mut self, call: &Call) -> ir::Value {
        let flow = self.unit.flow;
        let nests = flow.nests(call.callee);
        let instruction = match call.callee {
            Callee::Known(id) => {
                let arguments = self.arguments(call);
                let declare =
                    || self.unit.code.0.declare_func_in_func(self.unit.functions[id], self.builder.func);
                let callee = *self.callees.entry(id).or_insert_with(declare);
                self.builder.ins().call(callee, &arguments)
            }
            Callee::Passed(id, signature) => {
                let (id, state) = (self.read(id), self.constant(self.unit.state_address));
                let row = self.builder.ins().ishl_imm_s(id, 4);
                let row = self.builder.ins().iadd(state, row);
                let takes = self.load(row, self.unit.table + 1);
                let differs =
                    self.builder.ins().icmp_imm_s(IntCC::NotEqual, takes, signature_word(signature));
                self.stop_if(differs, Stop::Fault(mismatch(call.at)));
                let (arguments, callee) = (self.arguments(call), self.load(row, self.unit.table));
                let signature = self.builder.import_signature(subroutine_signature(signature.words()));
                self.builder.ins().call_indirect(signature, callee, &arguments)
            }
        };
        let [value, status] = [0, 1].map(|index| self.builder.inst_results(instruction)[index]);
        let unwinds = self.builder.ins().icmp_imm_s(IntCC::SignedLessThan, status, 0);
        self.leave_if(unwinds, |this| {
            for &(tag, handler) in &call.handlers {
                let raised = this.builder.ins().sshr_imm_s(status, 32);
                let is_handled =
                    this.builder.ins().icmp_imm_s(IntCC::Equal, raised, !this.unit.tag_number(tag));
                this.leave_if(is_handled, |this| {
                    this.write(Slot { owner: this.id, index: flow.routines[this.id].sbrs }, value);
                    this.builder.ins().jump(this.blocks[handler], &[]);
                });
            }
            this.unwind(Some(value), status);
        });
        // The callee gives the depth back, so it takes no register across the call.
        let depth = if nests { self.builder.ins().iadd_imm_s(status, 1) } else { status };
        self.builder.def_var(self.depth, depth);
        value
    }

    /// Checks that the call may nest, and gives the callee's depth and the words that it takes.
    fn arguments(&mut self, call: &Call) -> Vec<ir::Value> {
        let mut depth = self.builder.use_var(self.depth);
        if self.unit.flow.nests(call.callee) {
            let too_deep = |this: &mut Self| this.stop(Stop::TooDeep(call.at), 0, Some(depth));
            let is_last = self.builder.ins().icmp_imm_s(IntCC::Equal, depth, 0);
            self.leave_if(is_last, too_deep);
            if self.unit.checks.stack {
                let (here, floor) =
                    (self.builder.ins().get_stack_pointer(I64), self.load_state(state::STACK_FLOOR));
                let is_full = self.builder.ins().icmp(IntCC::UnsignedLessThan, here, floor);
                self.leave_if(is_full, too_deep);
            }
            depth = self.builder.ins().iadd_imm_s(depth, -1);
        }
        let arguments = call.arguments[self.unit.flow.first_argument(call.callee)..].iter();
        [depth].into_iter().chain(arguments.map(|&argument| self.read(argument))).collect()
    }

    fn exit(&mut self, exit: &Exit) {
        match *exit {
            Exit::Jump(target) => _ = self.builder.ins().jump(self.blocks[target], &[]),
            Exit::Branch(comparison, left, right, [yes, no]) => {
                let holds = self.compare(comparison, left, right);
                self.builder.ins().brif(holds, self.blocks[yes], &[], self.blocks[no], &[]);
            }
            Exit::Return(value) => {
                let results = [self.read(value), self.builder.use_var(self.depth)];
                self.builder.ins().return_(&results);
            }
            Exit::Raise(tag, value, at) => {
                let (number, value) = (self.unit.tag_number(tag), self.read(value));
                self.stop(Stop::Fault(FaultKind::Unhandled(tag).at(at)), number, Some(value));
            }
            Exit::Fail(ref fault) => self.stop(Stop::Fault((**fault).clone()), 0, None),
            Exit::Halt => {
                for index in self.unit.flow.results_in_registers(self.id) {
                    let end = self.builder.use_var(self.registers[&index]);
                    self.store_state(state::RECORD + index, end);
                }
                self.stop(Stop::Halt, 0, None);
            }
        }
    }
}
