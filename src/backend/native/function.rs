//! One routine as a Cranelift function.

use cranelift_codegen::entity::SecondaryMap;
use cranelift_codegen::ir::condcodes::IntCC;
use cranelift_codegen::ir::types::{F64, I64};
use cranelift_codegen::ir::{self, InstBuilder, StackSlotData, StackSlotKind};
use cranelift_frontend::{FunctionBuilder, Variable};
use cranelift_module::{FuncId, Module};
use rustc_hash::FxHashMap;

use super::bounds::{self, Bounds};
use super::convention::{float_if, signature};
use super::roots::{Entrance, Known};
use super::runtime::{Stop, exchange, print_address, state};
use super::unit::Unit;
use crate::backend::flow::{BlockId, Callee, Exit, Expression, MAIN, RoutineId, Slot, Step, Value};
use crate::target::{Comparison, FaultKind, Line};

pub(super) struct Function<'a, 'unit, 'code> {
    pub(super) unit: &'a mut Unit<'unit>,
    pub(super) builder: &'a mut FunctionBuilder<'code>,
    /// The routine that is being written: the function's own, or one that is inlined in it.
    pub(super) body: Body,
    /// The function's own.
    id: RoutineId,
    /// How many more calls may nest.
    pub(super) depth: Variable,
    pub(super) callees: FxHashMap<FuncId, ir::FuncRef>,
    /// How much more code may be inlined.
    pub(super) allowance: usize,
    /// What is known at the current step.
    pub(super) bounds: Option<Bounds>,
    pub(super) known: Known,
    /// For each remainder by a power of two, its dividend and the bits that decide whether it is 0.
    pub(super) masks: FxHashMap<ir::Value, (ir::Value, i64)>,
    /// For each word that is the outcome of a test, the test.
    pub(super) tests: FxHashMap<ir::Value, ir::Value>,
    pub(super) float_views: SecondaryMap<Variable, Option<Variable>>,
    pub(super) homes: SecondaryMap<Variable, Option<ir::StackSlot>>,
    pub(super) entrances: FxHashMap<ir::Block, Entrance>,
    /// The edges whose code is still to be written: its block, what is known before it, and its target.
    pub(super) detours: Vec<(ir::Block, Known, ir::Block)>,
    /// Of all the routines that are written into it.
    records: Vec<ir::StackSlot>,
}

pub(super) struct Body {
    pub(super) id: RoutineId,
    pub(super) blocks: Vec<ir::Block>,
    pub(super) registers: FxHashMap<usize, Variable>,
    pub(super) record: ir::StackSlot,
    /// If it is inlined, where it goes on, and the variable that takes its result.
    pub(super) returns_to: Option<(ir::Block, Variable)>,
    /// How many inlined calls it is inside.
    pub(super) nesting: usize,
    /// The roots of those calls.
    pub(super) outer_roots: Vec<Variable>,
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
            outer_roots: Vec::new(),
            entry_depth: None,
        }
    }
}

/// Builds the function for the routine `id`, with at most `allowance` steps of others inlined.
/// Returns the records in its frame.
pub(super) fn build(
    unit: &mut Unit<'_>,
    builder: &mut FunctionBuilder<'_>,
    id: RoutineId,
    allowance: usize,
) -> Vec<ir::StackSlot> {
    let (body, depth, entry) = (
        Body::new(unit, builder, id),
        builder.declare_var(I64),
        builder.create_block(),
    );
    builder.append_block_params_for_function_params(entry);
    builder.switch_to_block(entry);
    let parameters = builder.block_params(entry).to_vec();
    let (callees, masks, bounds, known, tests) = Default::default();
    let (float_views, homes, entrances, detours, records) = Default::default();
    let mut function = Function {
        unit,
        builder,
        body,
        id,
        depth,
        callees,
        allowance,
        bounds,
        known,
        masks,
        tests,
        float_views,
        homes,
        entrances,
        detours,
        records,
    };
    function.declare_body();
    for index in function.unit.flow.results_in_registers(id) {
        let start = function.load_state(state::RECORD + index);
        function.write(Slot { owner: id, index }, start);
    }
    function.take_the_rest(parameters.len() - 1);
    function.enter(&parameters);
    function.write_detours();
    function.builder.seal_all_blocks();
    function.records
}

impl Function<'_, '_, '_> {
    pub(super) fn declare_body(&mut self) {
        self.records.push(self.body.record);
        if self.unit.needs.floats {
            for &register in self.body.registers.values() {
                self.float_views[register] = Some(self.builder.declare_var(F64));
            }
        }
    }

    /// Takes the arguments that were handed over through memory, after the `first` that were not.
    fn take_the_rest(&mut self, first: usize) {
        let (flow, owner) = (self.unit.flow, self.id);
        if flow.routines[owner].is_function {
            let first = flow.first_argument(Callee::Known(owner)) + first;
            for (index, place) in
                (first..flow.routines[owner].signature.words()).zip(exchange::OPERANDS..)
            {
                let words = self.constant(self.unit.exchange_address);
                let argument = self.load(words, place);
                self.write(Slot { owner, index }, argument);
            }
        }
    }

    /// Writes the body, which starts with this depth and then these arguments.
    pub(super) fn enter(&mut self, parameters: &[ir::Value]) {
        let (id, routine) = (self.body.id, &self.unit.flow.routines[self.body.id]);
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
                self.step(
                    step,
                    float_if(self.unit.webs.step_gives_float(id, index, place)),
                );
            }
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
        for (index, is_float) in self.unit.webs.entering(self.body.id, block) {
            let register = self.body.registers[&index];
            live.push(register);
            floats.extend(is_float.then_some(register));
        }
        self.begin(self.body.blocks[block], live, is_loop_head);
        self.known.floats = floats;
    }

    pub(super) fn start(&mut self, parameters: &[ir::Value]) {
        let id = self.body.id;
        self.builder.def_var(self.depth, parameters[0]);
        for (index, &argument) in
            (self.unit.flow.first_argument(Callee::Known(id))..).zip(&parameters[1..])
        {
            self.write(Slot { owner: id, index }, argument);
        }
        self.jump(self.body.blocks[0]);
    }

    pub(super) fn jump(&mut self, target: ir::Block) {
        let edge = self.edge_to(target);
        self.builder.ins().jump(edge, &[]);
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
        let known = self.known.clone();
        leave(self);
        self.known = known;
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
        if self.id == MAIN {
            value
                .into_iter()
                .for_each(|value| self.store_state(state::STOP_VALUE, value));
            self.builder.ins().return_(&[status]);
        } else {
            let result = float_if(self.unit.webs.returns_float(self.id));
            let value = self.cast(value.unwrap_or(status), result);
            self.builder.ins().return_(&[value, status]);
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

    /// A result that could have either type gets the one that is `wanted`.
    fn step(&mut self, step: &Step, wanted: ir::Type) {
        match *step {
            Step::Assign(slot, ref expression) => {
                let value = match *expression {
                    Expression::Copy(value) => self.read_as(value, wanted),
                    Expression::Binary(operator, left, right, at) => {
                        self.binary(operator, left, right, at)
                    }
                    Expression::Compare(comparison, left, right) => {
                        let holds = self.compare(comparison, left, right);
                        self.builder.ins().uextend(I64, holds)
                    }
                    Expression::Call(ref call) => self.call(call),
                    Expression::Perform(ref perform) => {
                        let result = self.perform(perform, wanted);
                        result.unwrap_or_else(|| self.constant(0))
                    }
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
            Step::Effect(ref perform) => _ = self.perform(perform, wanted),
            Step::Nest(nesting, at) => self.check_depth(nesting, at),
        }
    }

    fn print(&mut self, line: &Line<Value>) {
        let value = self.read(line.value().copied().unwrap_or(Value::Constant(0)));
        let arguments = [
            self.load_state(state::SERVER),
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
        self.known.base = None;
        self.stop_if(self.builder.inst_results(call)[0], Stop::Host);
    }

    /// The test whose outcome a comparison with 0 asks for.
    fn earlier_test(
        &mut self,
        comparison: Comparison,
        left: Value,
        right: Value,
    ) -> Option<ir::Value> {
        let is_of_truth = matches!(comparison, Comparison::Equal | Comparison::NotEqual);
        if self.tests.is_empty() || !is_of_truth || right != Value::Constant(0) {
            return None;
        }
        let word = self.read(left);
        self.tests.get(&word).copied()
    }

    pub(super) fn result_type(&self) -> ir::Type {
        float_if(self.unit.webs.returns_float(self.body.id))
    }

    pub(super) fn give_back(&mut self, result: ir::Value) {
        if let Some(depth) = self.body.entry_depth {
            self.builder.def_var(self.depth, depth);
        }
        if let Some((back, variable)) = self.body.returns_to {
            self.builder.def_var(variable, result);
            self.jump(back);
        } else {
            let depth = self.builder.use_var(self.depth);
            self.builder.ins().return_(&[result, depth]);
        }
    }

    fn exit(&mut self, exit: &Exit) {
        match *exit {
            Exit::Jump(target) => self.jump(self.body.blocks[target]),
            Exit::Branch(comparison, left, right, mut targets) => {
                let holds = match self.earlier_test(comparison, left, right) {
                    Some(test) => {
                        if comparison == Comparison::Equal {
                            targets.reverse();
                        }
                        test
                    }
                    None => self.compare(comparison, left, right),
                };
                let [yes, no] = targets.map(|target| self.edge_to(self.body.blocks[target]));
                self.builder.ins().brif(holds, yes, &[], no, &[]);
            }
            Exit::Return(value) => {
                let result = self.read_as(value, self.result_type());
                self.give_back(result);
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
            Exit::Fault(ref failure) => {
                self.hand_over(&failure.values);
                self.stop(
                    Stop::Failure(failure.of(vec![(); failure.values.len()])),
                    0,
                    None,
                );
            }
            Exit::TailCall(ref call) => self.tail_call(call),
            Exit::Halt => {
                for index in self.unit.flow.results_in_registers(self.body.id) {
                    let end = self.read_register(self.body.registers[&index], I64);
                    self.store_state(state::RECORD + index, end);
                }
                self.stop(Stop::Halt, 0, None);
            }
        }
    }
}
