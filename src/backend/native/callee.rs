//! Finds a callee's code, and checks that it takes the call's arguments.

use cranelift_codegen::ir::condcodes::IntCC;
use cranelift_codegen::ir::types::I64;
use cranelift_codegen::ir::{self, InstBuilder};
use cranelift_module::{FuncId, Module};

use super::convention::signature_word;
use super::function::Function;
use super::heap::Region;
use super::runtime::{Stop, exchange};
use super::unit::Linking;
use crate::backend::flow::{Call, Callee, LINK, Value, mismatch};
use crate::target::{Fault, not_callable};

/// Where a callee's code is.
pub(super) enum Destination {
    Known(FuncId),
    /// Its address is this word of a table's row.
    At(ir::Value, usize),
}

impl Function<'_, '_, '_> {
    pub(super) fn callee(&mut self, function: FuncId) -> ir::FuncRef {
        let module = &mut self.unit.code.module;
        let declare = || module.declare_func_in_func(function, self.builder.func);
        *self.callees.entry(function).or_insert_with(declare)
    }

    /// The first word of the closure that is called.
    pub(super) fn closure_id(&mut self, call: &Call) -> ir::Value {
        self.load_element(
            call.arguments[LINK + 1],
            Value::Constant(0),
            I64,
            Region::Fixed,
        )
    }

    pub(super) fn destination(&mut self, call: &Call) -> Destination {
        let memory = self.unit.memory;
        match (call.callee, self.unit.linking) {
            (Callee::Known(id), Linking::Whole(functions, _)) => Destination::Known(functions[id]),
            (Callee::Known(id), Linking::Lazy(_, Some((own, function)))) if id == own => {
                Destination::Known(function)
            }
            (Callee::Known(id), Linking::Lazy(tiers, _)) => {
                if !tiers.has_code(id) {
                    let place = self.constant(id as i64);
                    self.announce(place);
                }
                Destination::At(self.constant(memory.places_address()), id)
            }
            (Callee::Closure, _) => {
                let (id, rows) = (self.closure_id(call), memory.closure_rows);
                let id = self.builder.ins().band_imm_s(id, rows as i64 - 1);
                let row = self.row(memory.closures_address(), id, 3);
                let values = (call.arguments.len() - (LINK + 1)) as i64;
                self.expect(row, rows, values, not_callable(call.at));
                Destination::At(row, 0)
            }
            (Callee::Passed(id, signature), linking) => {
                let id = self.read(id);
                let row = self.row(memory.state_address(), id, 4);
                if self.unit.flow.may_mismatch(signature) {
                    self.expect(
                        row,
                        memory.table + 1,
                        signature_word(signature),
                        mismatch(call.at),
                    );
                }
                if let Linking::Lazy(..) = linking {
                    self.announce(id);
                }
                Destination::At(row, memory.table)
            }
        }
    }

    /// For an exit from a region.
    pub(super) fn destination_of(&mut self, place: ir::Value) -> Destination {
        self.announce(place);
        Destination::At(self.row(self.unit.memory.places_address(), place, 3), 0)
    }

    /// Says which place is called, in case the call reaches the interpreter.
    fn announce(&mut self, place: ir::Value) {
        let words = self.constant(self.unit.memory.exchange_address());
        self.store(words, exchange::PLACE, place);
    }

    fn row(&mut self, table: i64, index: ir::Value, shift: i64) -> ir::Value {
        let (table, offset) = (
            self.constant(table),
            self.builder.ins().ishl_imm_s(index, shift),
        );
        self.builder.ins().iadd(table, offset)
    }

    fn expect(&mut self, row: ir::Value, word: usize, expected: i64, fault: Fault) {
        let found = self.load(row, word);
        let differs = self
            .builder
            .ins()
            .icmp_imm_s(IntCC::NotEqual, found, expected);
        self.stop_if(differs, Stop::Fault(fault));
    }
}
