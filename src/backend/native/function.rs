//! One routine as a Cranelift function.

use cranelift_codegen::entity::SecondaryMap;
use cranelift_codegen::ir::types::I64;
use cranelift_codegen::ir::{self, InstBuilder};
use cranelift_frontend::{FunctionBuilder, Variable};
use cranelift_module::FuncId;
use rustc_hash::FxHashMap;

use super::body::{Body, Plan};
use super::bounds::Bounds;
use super::known::{Entrance, Known};
use super::runtime::{Stop, exchange, state};
use super::unit::Unit;
use crate::backend::flow::{Callee, MAIN, RoutineId, Slot};

pub(super) struct Function<'a, 'unit, 'code> {
    pub(super) unit: &'a mut Unit<'unit>,
    pub(super) builder: &'a mut FunctionBuilder<'code>,
    /// The routine that is being written: the function's own, or one that is inlined in it.
    pub(super) body: Body<'unit>,
    /// The function's own.
    pub(super) id: RoutineId,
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
    pub(super) records: Vec<ir::StackSlot>,
    /// In a program that uses the heap, the block that all unwinding shares.
    way_out: Option<ir::Block>,
    /// The block that all the exits from a region share.
    pub(super) way_on: Option<ir::Block>,
}

/// Builds the function for the plan, with at most `allowance` steps of others inlined.
/// Returns the records in its frame.
pub(super) fn build<'unit>(
    unit: &mut Unit<'unit>,
    builder: &mut FunctionBuilder<'_>,
    plan: Plan<'unit>,
    allowance: usize,
) -> Vec<ir::StackSlot> {
    let id = plan.id;
    let (body, depth, entry) = (
        Body::new(unit, builder, plan),
        builder.declare_var(I64),
        builder.create_block(),
    );
    builder.append_block_params_for_function_params(entry);
    builder.switch_to_block(entry);
    let parameters = builder.block_params(entry).to_vec();
    let (callees, masks, bounds, known, tests) = Default::default();
    let (float_views, homes, entrances, detours, records, way_out) = Default::default();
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
        way_out,
        way_on: None,
    };
    function.declare_body();
    match plan.carried() {
        Some(slots) => function.take_over(slots.iter().copied()),
        None => function.take_the_rest(parameters.len() - 1),
    }
    function.enter(&parameters);
    function.write_detours();
    function.write_way_out();
    function.write_way_on();
    function.builder.seal_all_blocks();
    function.records
}

impl Function<'_, '_, '_> {
    /// Takes what the routine starts with, besides the `first` arguments, which are in registers.
    fn take_the_rest(&mut self, first: usize) {
        let (flow, owner) = (self.unit.flow, self.id);
        for index in flow.results_in_registers(owner) {
            let start = self.load_state(state::RECORD + index);
            self.write(Slot { owner, index }, start);
        }
        let first = flow.first_argument(Callee::Known(owner)) + first;
        self.take_over(first..flow.routines[owner].signature.words());
    }

    /// Gives these slots the words that were handed over through memory.
    fn take_over(&mut self, slots: impl Iterator<Item = usize>) {
        for (index, place) in slots.zip(exchange::OPERANDS..) {
            let words = self.constant(self.unit.memory.exchange_address());
            let word = self.load(words, place);
            self.write(
                Slot {
                    owner: self.id,
                    index,
                },
                word,
            );
        }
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
        if self.unit.needs.heap && self.is_cold() {
            self.builder.set_cold_block(usual);
        }
        [rare, usual]
            .into_iter()
            .for_each(|block| self.builder.seal_block(block));
        self.builder.switch_to_block(rare);
        let known = self.known.clone();
        leave(self);
        self.known = known;
        self.builder.switch_to_block(usual);
    }

    pub(super) fn is_cold(&self) -> bool {
        self.builder
            .current_block()
            .is_some_and(|block| self.builder.func.layout.is_cold(block))
    }

    pub(super) fn stop_if(&mut self, condition: ir::Value, stop: Stop) {
        self.leave_if(condition, |this| this.stop(stop, 0, None));
    }

    pub(super) fn stop(&mut self, stop: Stop, tag: i64, value: Option<ir::Value>) {
        let status = self.constant(!(tag << 32 | self.unit.code.stops.len() as i64));
        self.unit.code.stops.push(stop);
        self.unwind(value, status);
    }

    pub(super) fn unwind(&mut self, value: Option<ir::Value>, status: ir::Value) {
        if !self.unit.needs.heap {
            return self.return_stopped(value, status);
        }
        let way_out = *self
            .way_out
            .get_or_insert_with(|| self.builder.create_block());
        let value = self.cast(value.unwrap_or(status), I64);
        self.builder
            .ins()
            .jump(way_out, &[value.into(), status.into()]);
    }

    fn write_way_out(&mut self) {
        if let Some(block) = self.way_out {
            let [value, status] = [(); 2].map(|()| self.builder.append_block_param(block, I64));
            self.builder.switch_to_block(block);
            self.builder.set_cold_block(block);
            self.return_stopped(Some(value), status);
        }
    }

    fn return_stopped(&mut self, value: Option<ir::Value>, status: ir::Value) {
        if self.id == MAIN && !self.unit.is_lazy() {
            value
                .into_iter()
                .for_each(|value| self.store_state(state::STOP_VALUE, value));
            self.builder.ins().return_(&[status]);
        } else {
            let result = self.builder.func.signature.returns[0].value_type;
            let value = self.cast(value.unwrap_or(status), result);
            self.builder.ins().return_(&[value, status]);
        }
    }
}
