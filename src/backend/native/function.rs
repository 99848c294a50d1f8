//! One routine as a Cranelift function.

use std::collections::HashMap;

use cranelift_codegen::ir::condcodes::IntCC;
use cranelift_codegen::ir::types::I64;
use cranelift_codegen::ir::{self, InstBuilder, MemFlagsData, StackSlotData, StackSlotKind};
use cranelift_frontend::{FunctionBuilder, Variable};
use cranelift_module::Module;

use super::bounds::{self, Bounds};
use super::convention::signature;
use super::runtime::{Stop, print_address, state};
use super::unit::Unit;
use crate::backend::flow::{Callee, Exit, Expression, LINK, MAIN, RoutineId, Slot, Step, Value};
use crate::target::{Comparison, FaultKind, Line};

/// A chain of more links than this is followed by a loop, so that code stays linear in the nesting.
const MAX_UNROLLED_HOPS: usize = 4;

pub(super) struct Function<'a, 'unit, 'code> {
    pub(super) unit: &'a mut Unit<'unit>,
    pub(super) builder: &'a mut FunctionBuilder<'code>,
    /// The routine that is being written: the function's own, or one that is inlined in it.
    pub(super) body: Body,
    is_main: bool,
    /// How many more calls may nest.
    pub(super) depth: Variable,
    pub(super) callees: HashMap<RoutineId, ir::FuncRef>,
    /// How much more code may be inlined.
    pub(super) allowance: usize,
    /// What is known at the current step.
    pub(super) bounds: Option<Bounds>,
    /// For each remainder by a power of two, its dividend and the bits that decide whether it is 0.
    pub(super) masks: HashMap<ir::Value, (ir::Value, i64)>,
}

pub(super) struct Body {
    pub(super) id: RoutineId,
    pub(super) blocks: Vec<ir::Block>,
    registers: HashMap<usize, Variable>,
    record: ir::StackSlot,
    /// If it is inlined, the block that takes its result.
    pub(super) returns_to: Option<ir::Block>,
    /// How many inlined calls it is inside.
    pub(super) nesting: usize,
    /// If a call of it from its own end is a jump, the depth that it was entered with.
    entry_depth: Option<ir::Value>,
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
            entry_depth: None,
        }
    }
}

/// Builds the function for the routine `id`, with at most `allowance` steps of others inlined.
pub(super) fn build(
    unit: &mut Unit<'_>,
    builder: &mut FunctionBuilder<'_>,
    id: RoutineId,
    allowance: usize,
) {
    let (body, depth, entry) = (
        Body::new(unit, builder, id),
        builder.declare_var(I64),
        builder.create_block(),
    );
    builder.append_block_params_for_function_params(entry);
    builder.switch_to_block(entry);
    let parameters = builder.block_params(entry).to_vec();
    let (callees, masks, bounds) = Default::default();
    let mut function = Function {
        unit,
        builder,
        body,
        is_main: id == MAIN,
        depth,
        callees,
        allowance,
        bounds,
        masks,
    };
    for index in function.unit.flow.results_in_registers(id) {
        let start = function.load_state(state::RECORD + index);
        function.write(Slot { owner: id, index }, start);
    }
    function.enter(&parameters);
    function.builder.seal_all_blocks();
}

fn offset(word: usize) -> i32 {
    8 * word as i32
}

impl Function<'_, '_, '_> {
    /// Writes the body, which starts with this depth and then these arguments.
    pub(super) fn enter(&mut self, parameters: &[ir::Value]) {
        let (id, routine) = (self.body.id, &self.unit.flow.routines[self.body.id]);
        let loops = routine
            .blocks
            .iter()
            .any(|block| self.own_tail_call(block).is_some());
        self.body.entry_depth = loops.then_some(parameters[0]);
        self.start(parameters);
        for (index, (block, bounds)) in routine
            .blocks
            .iter()
            .zip(bounds::on_entry(id, routine))
            .enumerate()
        {
            self.builder.switch_to_block(self.body.blocks[index]);
            self.bounds = bounds;
            let tail_call = self.own_tail_call(block);
            block.steps[..block.steps.len() - usize::from(tail_call.is_some())]
                .iter()
                .for_each(|step| self.step(step));
            match tail_call {
                Some(call) => {
                    let arguments = self.arguments(call);
                    self.start(&arguments);
                }
                None => self.exit(&block.exit),
            }
        }
    }

    fn start(&mut self, parameters: &[ir::Value]) {
        let id = self.body.id;
        self.builder.def_var(self.depth, parameters[0]);
        for (index, &argument) in
            (self.unit.flow.first_argument(Callee::Known(id))..).zip(&parameters[1..])
        {
            self.write(Slot { owner: id, index }, argument);
        }
        self.builder.ins().jump(self.body.blocks[0], &[]);
    }

    pub(super) fn constant(&mut self, number: i64) -> ir::Value {
        self.builder.ins().iconst(I64, number)
    }

    pub(super) fn load(&mut self, address: ir::Value, word: usize) -> ir::Value {
        self.builder
            .ins()
            .load(I64, MemFlagsData::trusted(), address, offset(word))
    }

    fn store(&mut self, address: ir::Value, word: usize, value: ir::Value) {
        self.builder
            .ins()
            .store(MemFlagsData::trusted(), value, address, offset(word));
    }

    pub(super) fn load_state(&mut self, word: usize) -> ir::Value {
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
        let Some(hops) = self.unit.flow.hops(self.body.id, owner).checked_sub(1) else {
            return self.builder.ins().stack_addr(I64, self.body.record, 0);
        };
        let parent = self.read(Value::Slot(Slot {
            owner: self.body.id,
            index: LINK,
        }));
        if hops <= MAX_UNROLLED_HOPS {
            return (0..hops).fold(parent, |record, _| self.load(record, LINK));
        }
        let [turn, done] = [(); 2].map(|()| self.builder.create_block());
        let [record, left] = [(); 2].map(|()| self.builder.append_block_param(turn, I64));
        let hops = self.constant(hops as i64);
        self.builder.ins().jump(turn, &[parent.into(), hops.into()]);
        self.builder.switch_to_block(turn);
        let (record, left) = (
            self.load(record, LINK),
            self.builder.ins().iadd_imm_s(left, -1),
        );
        self.builder
            .ins()
            .brif(left, turn, &[record.into(), left.into()], done, &[]);
        self.builder.switch_to_block(done);
        record
    }

    pub(super) fn read(&mut self, value: Value) -> ir::Value {
        match value {
            Value::Constant(number) => self.constant(number),
            Value::Link(callee) => self.record(self.unit.flow.routines[callee].parent),
            Value::Slot(Slot { owner, index }) => match self.unit.layouts[owner].places[index] {
                None => self.builder.use_var(self.body.registers[&index]),
                Some(place) => {
                    let record = self.record(owner);
                    self.load(record, place)
                }
            },
        }
    }

    pub(super) fn write(&mut self, slot @ Slot { owner, index }: Slot, value: ir::Value) {
        self.bounds.take_if(|bounds| bounds.slot == slot);
        match self.unit.layouts[owner].places[index] {
            None => self.builder.def_var(self.body.registers[&index], value),
            Some(place) => {
                let record = self.record(owner);
                self.store(record, place, value);
            }
        }
    }

    /// Leaves by the rare path that `leave` writes, if `condition` is not zero.
    pub(super) fn leave_if(&mut self, condition: ir::Value, leave: impl FnOnce(&mut Self)) {
        let [rare, usual] = [(); 2].map(|()| self.builder.create_block());
        self.builder.ins().brif(condition, rare, &[], usual, &[]);
        self.builder.set_cold_block(rare);
        [rare, usual]
            .into_iter()
            .for_each(|block| self.builder.seal_block(block));
        self.builder.switch_to_block(rare);
        leave(self);
        self.builder.switch_to_block(usual);
    }

    pub(super) fn stop_if(&mut self, condition: ir::Value, stop: Stop) {
        self.leave_if(condition, |this| this.stop(stop, 0, None));
    }

    pub(super) fn stop(&mut self, stop: Stop, tag: i64, value: Option<ir::Value>) {
        let status = self.constant(!(tag << 32 | self.unit.stops.len() as i64));
        self.unit.stops.push(stop);
        self.unwind(value, status);
    }

    pub(super) fn unwind(&mut self, value: Option<ir::Value>, status: ir::Value) {
        if self.is_main {
            value
                .into_iter()
                .for_each(|value| self.store_state(state::STOP_VALUE, value));
            self.builder.ins().return_(&[status]);
        } else {
            self.builder
                .ins()
                .return_(&[value.unwrap_or(status), status]);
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
        let tests_zero =
            right == Value::Constant(0) && matches!(condition, IntCC::Equal | IntCC::NotEqual);
        let (mut left, right) = (self.read(left), self.read(right));
        if let Some(&(dividend, mask)) = self.masks.get(&left).filter(|_| tests_zero) {
            left = self.builder.ins().band_imm_s(dividend, mask);
        }
        self.builder.ins().icmp(condition, left, right)
    }

    fn step(&mut self, step: &Step) {
        match *step {
            Step::Assign(slot, ref expression) => {
                let value = match *expression {
                    Expression::Copy(value) => self.read(value),
                    Expression::Binary(operator, left, right, at) => {
                        self.binary(operator, left, right, at)
                    }
                    Expression::Compare(comparison, left, right) => {
                        let holds = self.compare(comparison, left, right);
                        self.builder.ins().uextend(I64, holds)
                    }
                    Expression::Call(ref call) => self.call(call),
                    Expression::Perform(_) => todo!(),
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
            Step::Effect(_) | Step::Nest(..) => todo!(),
        }
    }

    fn print(&mut self, line: &Line<Value>) {
        let value = self.read(line.value().copied().unwrap_or(Value::Constant(0)));
        let arguments = [
            self.load_state(state::PRINTER),
            self.constant(self.unit.lines.len() as i64),
            value,
        ];
        self.unit.lines.push(line.clone().map(drop));
        let signature = signature(
            self.unit.code.0.target_config().default_call_conv,
            arguments.len(),
            1,
        );
        let (signature, print) = (
            self.builder.import_signature(signature),
            self.constant(print_address()),
        );
        let call = self
            .builder
            .ins()
            .call_indirect(signature, print, &arguments);
        self.stop_if(self.builder.inst_results(call)[0], Stop::Output);
    }

    fn exit(&mut self, exit: &Exit) {
        if let (Exit::Return(_), Some(depth)) = (exit, self.body.entry_depth) {
            self.builder.def_var(self.depth, depth);
        }
        match *exit {
            Exit::Jump(target) => _ = self.builder.ins().jump(self.body.blocks[target], &[]),
            Exit::Branch(comparison, left, right, [yes, no]) => {
                let holds = self.compare(comparison, left, right);
                self.builder.ins().brif(
                    holds,
                    self.body.blocks[yes],
                    &[],
                    self.body.blocks[no],
                    &[],
                );
            }
            Exit::Return(value) if let Some(back) = self.body.returns_to => {
                let result = self.read(value);
                self.builder.ins().jump(back, &[result.into()]);
            }
            Exit::Return(value) => {
                let results = [self.read(value), self.builder.use_var(self.depth)];
                self.builder.ins().return_(&results);
            }
            Exit::Raise(tag, value, at) => {
                let (number, value) = (self.unit.tag_number(tag), self.read(value));
                self.stop(
                    Stop::Fault(FaultKind::Unhandled(tag).at(at)),
                    number,
                    Some(value),
                );
            }
            Exit::Fail(ref fault) => self.stop(Stop::Fault((**fault).clone()), 0, None),
            Exit::Fault(_) | Exit::TailCall(_) => todo!(),
            Exit::Halt => {
                for index in self.unit.flow.results_in_registers(self.body.id) {
                    let end = self.builder.use_var(self.body.registers[&index]);
                    self.store_state(state::RECORD + index, end);
                }
                self.stop(Stop::Halt, 0, None);
            }
        }
    }
}
