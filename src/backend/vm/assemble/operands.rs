//! Getting values into registers, and results out of them.

use super::Assembler;
use crate::backend::flow::{MAIN, RoutineId, Slot, Value};
use crate::backend::vm::code::Source;
use crate::backend::vm::op::{Instruction, Op};
use crate::backend::vm::record::{Position, Register, SCRATCH, position};

/// The register of one of the routine's own slots, unless it has too many.
pub(super) fn own_register(slot: Slot, routine: RoutineId) -> Option<Register> {
    let register = Register::try_from(position(slot.index));
    register.ok().filter(|_| slot.owner == routine)
}

impl Assembler<'_> {
    fn hops(&self, owner: RoutineId) -> u32 {
        self.flow.hops(self.current, owner) as u32
    }

    pub(super) fn source(&self, value: Value) -> Source {
        match value {
            Value::Constant(number) => Source::Constant(number),
            Value::Slot(Slot { owner: MAIN, index }) => Source::Main(position(index)),
            Value::Slot(Slot { owner, index }) => Source::Outer(self.hops(owner), position(index)),
            Value::Link(callee) => Source::Link(self.hops(self.flow.routines[callee].parent)),
        }
    }

    /// The register that already holds `value`.
    pub(super) fn holder(&self, value: Value) -> Option<Register> {
        match value {
            Value::Slot(slot) => own_register(slot, self.current),
            _ => None,
        }
    }

    pub(super) fn load(&mut self, to: Register, value: Value) {
        let new = |op| Instruction::new(op, to, &[]);
        self.emit(match (self.holder(value), self.source(value)) {
            (Some(from), _) => Instruction::new(Op::Move, to, &[from]),
            (_, Source::Constant(number)) => new(Op::Constant).number(number),
            (_, Source::Main(position)) => new(Op::LoadMain).target(position),
            (_, Source::Outer(hops, position)) => {
                new(Op::LoadOuter).number(hops.into()).target(position)
            }
            (_, Source::Link(hops)) => new(Op::Link).number(hops.into()),
        });
    }

    /// The register that holds `value`: its own, or else this one of the scratch registers.
    pub(super) fn register(&mut self, value: Value, scratch: usize) -> Register {
        self.holder(value).unwrap_or_else(|| {
            self.load(SCRATCH[scratch], value);
            SCRATCH[scratch]
        })
    }

    /// An instruction with the first three of these operands, after any that load them.
    pub(super) fn with_operands(&mut self, op: Op, to: Register, values: &[Value]) -> Instruction {
        let mut instruction = Instruction::new(op, to, &[]);
        for (place, &value) in values.iter().enumerate().take(SCRATCH.len()) {
            instruction.from[place] = self.register(value, place);
        }
        instruction
    }

    /// Sets a slot that is not a register.
    pub(super) fn store(&mut self, slot: Slot, from: Register) {
        let new = |op| Instruction::new(op, 0, &[from]).target(position(slot.index));
        self.emit(match slot.owner {
            MAIN => new(Op::StoreMain),
            owner => new(Op::StoreOuter).number(self.hops(owner).into()),
        });
    }

    /// Sets a word of the next call's record.
    pub(super) fn pass(&mut self, position: Position, value: Value) {
        let position = self.width + position;
        self.code.widest = self.code.widest.max(position as usize + 1);
        match Register::try_from(position) {
            Ok(to) => self.load(to, value),
            Err(_) => {
                let from = self.register(value, 0);
                self.emit(Instruction::new(Op::StoreOuter, 0, &[from]).target(position));
            }
        }
    }
}
