//! Reading and writing slots: in registers, in records, and as words or floats.
//!
//! In a program with floats a register has two variables, one of each type, and a write defines both.
//! Only the one that is read costs anything.

use cranelift_codegen::ir::immediates::Ieee64;
use cranelift_codegen::ir::types::{F64, I64};
use cranelift_codegen::ir::{self, InstBuilder, MemFlagsData};
use cranelift_frontend::Variable;

use super::convention::float_if;
use super::function::Function;
use super::runtime::state;
use crate::backend::flow::{LINK, MAIN, RoutineId, Slot, Value};

/// A chain of more links than this is followed by a loop, so that code stays linear in the nesting.
const MAX_UNROLLED_HOPS: usize = 4;

fn offset(word: usize) -> i32 {
    8 * word as i32
}

impl Function<'_, '_, '_> {
    pub(super) fn constant(&mut self, number: i64) -> ir::Value {
        self.builder.ins().iconst(I64, number)
    }

    pub(super) fn load(&mut self, address: ir::Value, word: usize) -> ir::Value {
        self.builder
            .ins()
            .load(I64, MemFlagsData::trusted(), address, offset(word))
    }

    pub(super) fn store(&mut self, address: ir::Value, word: usize, value: ir::Value) {
        self.builder
            .ins()
            .store(MemFlagsData::trusted(), value, address, offset(word));
    }

    pub(super) fn load_state(&mut self, word: usize) -> ir::Value {
        let state = self.constant(self.unit.memory.state_address());
        self.load(state, word)
    }

    pub(super) fn store_state(&mut self, word: usize, value: ir::Value) {
        let state = self.constant(self.unit.memory.state_address());
        self.store(state, word, value);
    }

    /// The address of the visible record of `owner`.
    fn record(&mut self, owner: RoutineId) -> ir::Value {
        if owner == MAIN {
            return self
                .constant(self.unit.memory.state_address() + i64::from(offset(state::RECORD)));
        }
        let Some(hops) = self.unit.flow.hops(self.body.plan.id, owner).checked_sub(1) else {
            return self.builder.ins().stack_addr(I64, self.body.record, 0);
        };
        let parent = self.read(Value::Slot(Slot {
            owner: self.body.plan.id,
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

    pub(super) fn type_of(&self, value: ir::Value) -> ir::Type {
        self.builder.func.dfg.value_type(value)
    }

    /// The same bits, with the type `wanted`.
    pub(super) fn cast(&mut self, value: ir::Value, wanted: ir::Type) -> ir::Value {
        if self.type_of(value) == wanted {
            return value;
        }
        let graph = &self.builder.func.dfg;
        if let Some(made_by) = graph.value_def(value).inst()
            && graph.insts[made_by].opcode() == ir::Opcode::Bitcast
        {
            return graph.inst_args(made_by)[0];
        }
        self.builder
            .ins()
            .bitcast(wanted, MemFlagsData::new(), value)
    }

    pub(super) fn best_type(&self, register: Variable) -> ir::Type {
        float_if(self.known.floats.contains(&register))
    }

    pub(super) fn read_register(&mut self, register: Variable, wanted: ir::Type) -> ir::Value {
        self.reload(register);
        let view = self.float_views[register].filter(|_| wanted == F64);
        self.builder.use_var(view.unwrap_or(register))
    }

    pub(super) fn define(&mut self, register: Variable, value: ir::Value) {
        let word = self.cast(value, I64);
        self.builder.def_var(register, word);
        if let Some(view) = self.float_views[register] {
            let float = self.cast(value, F64);
            self.builder.def_var(view, float);
        }
    }

    pub(super) fn read(&mut self, value: Value) -> ir::Value {
        self.read_as(value, I64)
    }

    /// With whichever type is at hand.
    pub(super) fn read_any(&mut self, value: Value) -> ir::Value {
        let register = match value {
            Value::Slot(slot) if slot.owner == self.body.plan.id => {
                self.body.registers.get(&slot.index)
            }
            _ => None,
        };
        self.read_as(
            value,
            register.map_or(I64, |&register| self.best_type(register)),
        )
    }

    pub(super) fn read_as(&mut self, value: Value, wanted: ir::Type) -> ir::Value {
        match value {
            Value::Constant(bits) if wanted == F64 => self
                .builder
                .ins()
                .f64const(Ieee64::with_bits(bits.cast_unsigned())),
            Value::Constant(number) => self.constant(number),
            Value::Link(callee) => {
                let link = self.record(self.unit.flow.routines[callee].parent);
                self.cast(link, wanted)
            }
            Value::Slot(Slot { owner, index }) => match self.unit.layouts[owner].places[index] {
                None => self.read_register(self.body.registers[&index], wanted),
                Some(place) => {
                    let (record, flags) = (self.record(owner), MemFlagsData::trusted());
                    self.builder
                        .ins()
                        .load(wanted, flags, record, offset(place))
                }
            },
        }
    }

    pub(super) fn write(&mut self, slot @ Slot { owner, index }: Slot, value: ir::Value) {
        self.bounds.take_if(|bounds| bounds.slot == slot);
        match self.unit.layouts[owner].places[index] {
            None => {
                let (register, is_float) =
                    (self.body.registers[&index], self.type_of(value) == F64);
                self.known.forget(register);
                self.known.floats.extend(is_float.then_some(register));
                self.define(register, value);
            }
            Some(place) => {
                let record = self.record(owner);
                self.store(record, place, value);
            }
        }
    }
}
