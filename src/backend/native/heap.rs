//! The heap in machine code. An access is masked into the heap's [`Window`], so it needs no branch.

use cranelift_codegen::ir::types::{I8, I32, I64};
use cranelift_codegen::ir::{self, AliasRegionData, InstBuilder, MemFlagsData};
use cranelift_module::Module;

use super::function::Function;
use super::runtime::{Request, Stop, exchange};
use crate::backend::flow::{Perform, Value};
use crate::target::Operation;
use crate::target::heap::Window;

/// A longer object is left to the host.
const MAX_INLINE_WORDS: usize = 32;
/// An object's length comes before its contents.
pub(super) const CONTENTS: i32 = 8;

/// Memory that, in right code, no store to another region changes. Wrong code may read an old word.
#[derive(Clone, Copy, Debug)]
pub(super) enum Region {
    Elements,
    /// Lengths and what closures hold.
    Fixed,
    Cursors,
    Roots,
}

impl Function<'_, '_, '_> {
    /// The result, if it has one. One that is loaded has the type `wanted`.
    pub(super) fn perform(&mut self, perform: &Perform, wanted: ir::Type) -> Option<ir::Value> {
        let operands = &perform.operands[..];
        let after_code = |index: u32| Value::Constant(i64::from(index) + 1);
        Some(match (&perform.operation, operands) {
            (&Operation::Float(operator), _) => self.float(operator, operands),
            (&Operation::FloatFunction(function), _) => self.float_function(function, operands[0]),
            (&Operation::CompareFloats(test), _) => self.compare_floats(test, operands),
            (&Operation::Bits(operator), _) => self.bits(operator, operands),
            (Operation::Length, &[object]) => {
                let object = self.read(object);
                let (address, flags) = (self.address(object), self.flags(Region::Fixed));
                self.builder.ins().load(I64, flags, address, 0)
            }
            (Operation::Load, &[object, index]) => {
                self.load_element(object, index, wanted, Region::Elements)
            }
            (&Operation::Captured(index), &[closure]) => {
                self.load_element(closure, after_code(index), wanted, Region::Fixed)
            }
            (Operation::LoadByte, &[object, index]) => {
                let byte = self.load_element(object, index, I8, Region::Elements);
                self.builder.ins().uextend(I64, byte)
            }
            (Operation::Store, &[object, index, word]) => {
                let word = self.read_any(word);
                self.store_element(object, index, word, Region::Elements);
                return None;
            }
            (&Operation::Tie(index), &[closure, word]) => {
                let word = self.read_any(word);
                self.store_element(closure, after_code(index), word, Region::Fixed);
                return None;
            }
            (Operation::StoreByte, &[object, index, byte]) => {
                let byte = self.read(byte);
                let byte = self.builder.ins().ireduce(I8, byte);
                self.store_element(object, index, byte, Region::Elements);
                return None;
            }
            (Operation::Record, _) if operands.len() <= MAX_INLINE_WORDS => {
                self.new_object(perform, operands, Region::Elements)
            }
            (Operation::Closure(id), _) if operands.len() < MAX_INLINE_WORDS => {
                let words = [&[Value::Constant(id.0.into())], operands].concat();
                self.new_object(perform, &words, Region::Fixed)
            }
            (Operation::Words, &[Value::Constant(count), word])
                if (0..=MAX_INLINE_WORDS as i64).contains(&count) =>
            {
                self.new_object(perform, &vec![word; count as usize], Region::Elements)
            }
            (Operation::Words, &[count @ Value::Slot(_), word]) => {
                self.new_words(perform, count, word)
            }
            _ => self.ask_host(perform),
        })
    }

    pub(super) fn flags(&mut self, region: Region) -> MemFlagsData {
        let region = self.builder.func.dfg.alias_regions.insert(AliasRegionData {
            user_id: region as u32,
            description: "".into(),
        });
        MemFlagsData::new()
            .with_notrap()
            .with_alias_region(Some(region))
    }

    pub(super) fn base(&mut self) -> ir::Value {
        *(self.known.base).get_or_insert_with(|| self.builder.ins().get_pinned_reg(I64))
    }

    pub(super) fn address(&mut self, reference: ir::Value) -> ir::Value {
        let offset = self.builder.ins().ireduce(I32, reference);
        self.address_at(offset)
    }

    fn address_at(&mut self, mut offset: ir::Value) -> ir::Value {
        let mask = self.unit.checks.mask;
        if mask != u32::MAX {
            offset = self.builder.ins().band_imm_s(offset, i64::from(mask));
        }
        let (base, offset) = (self.base(), self.builder.ins().uextend(I64, offset));
        self.builder.ins().iadd(base, offset)
    }

    /// An address and a displacement. Only what stays within the window's slack is added after masking.
    fn element(&mut self, object: Value, index: Value, element: ir::Type) -> (ir::Value, i32) {
        let (object, size) = (self.read(object), i64::from(element.bytes()));
        let near = 0..(Window::SLACK_BYTES as i64 - i64::from(CONTENTS)) / size;
        if let Value::Constant(index) = index
            && near.contains(&index)
        {
            return (self.address(object), CONTENTS + (index * size) as i32);
        }
        let index = self.read(index);
        let [object, index] = [object, index].map(|word| self.builder.ins().ireduce(I32, word));
        let distance = self
            .builder
            .ins()
            .ishl_imm_s(index, i64::from(size.ilog2()));
        let offset = self.builder.ins().iadd(object, distance);
        (self.address_at(offset), CONTENTS)
    }

    pub(super) fn load_element(
        &mut self,
        object: Value,
        index: Value,
        element: ir::Type,
        region: Region,
    ) -> ir::Value {
        let ((address, offset), flags) = (self.element(object, index, element), self.flags(region));
        self.builder.ins().load(element, flags, address, offset)
    }

    fn store_element(&mut self, object: Value, index: Value, value: ir::Value, region: Region) {
        let element = self.type_of(value);
        let ((address, offset), flags) = (self.element(object, index, element), self.flags(region));
        self.builder.ins().store(flags, value, address, offset);
    }

    pub(super) fn ask_host(&mut self, perform: &Perform) -> ir::Value {
        self.hand_over(&perform.operands);
        let roots = self.save_roots(&perform.roots);
        let (operation, count) = (perform.operation.clone(), perform.operands.len());
        let call = self.request(Request::Perform(operation, count, perform.at), false);
        self.after_call(call, &roots);
        self.answer()
    }

    /// Calls the host, through the gate that changes no register if it `preserves` them.
    pub(super) fn request(&mut self, request: Request, preserves: bool) -> ir::Inst {
        let gates = self.unit.gates.expect("the program needs the heap");
        let gate = if preserves {
            gates.preserving
        } else {
            gates.plain
        };
        let number = self.constant(self.unit.code.requests.len() as i64);
        self.unit.code.requests.push(request);
        if !self.unit.is_lazy() {
            let gate = self.callee(gate);
            return self.builder.ins().call(gate, &[number]);
        }
        // Code that is made later may be too far from the gate for a direct call.
        let declared = self.unit.code.module.declarations().get_function_decl(gate);
        let signature = self.builder.import_signature(declared.signature.clone());
        let gate = self.constant(self.unit.code.address(gate) as i64);
        self.builder.ins().call_indirect(signature, gate, &[number])
    }

    pub(super) fn answer(&mut self) -> ir::Value {
        let words = self.constant(self.unit.memory.exchange_address());
        let failed = self.load(words, exchange::FAILED);
        self.stop_if(failed, Stop::Host);
        self.load(words, exchange::ANSWER)
    }

    /// Puts the values where the host or a callee will take them from.
    pub(super) fn hand_over(&mut self, values: &[Value]) {
        for (place, &value) in (exchange::OPERANDS..).zip(values) {
            let (value, words) = (
                self.read_any(value),
                self.constant(self.unit.memory.exchange_address()),
            );
            self.store(words, place, value);
        }
    }
}
