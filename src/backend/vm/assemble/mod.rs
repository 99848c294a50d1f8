//! From control-flow graphs to the machine's instructions.

mod calls;
mod exits;
mod operands;
mod order;
mod steps;
mod test;

use self::test::Test;
use super::code::{Address, Code, Entry};
use super::op::{Instruction, Op};
use super::record::{Position, position};
use super::runs;
use crate::backend::flow::{Flow, MAIN, RoutineId};
use crate::syntax::Span;

struct Assembler<'a> {
    flow: &'a Flow,
    code: Code,
    metered: bool,
    current: RoutineId,
    /// Where the current routine's record ends, and that of a call starts.
    width: Position,
}

/// Without `metered`, fuel is not counted. `passing` is what [`Flow::passing_results`] gives.
pub(super) fn assemble(flow: &Flow, passing: &[Vec<bool>], metered: bool) -> Code {
    let mut assembler = Assembler {
        flow,
        code: Code::default(),
        metered,
        current: MAIN,
        width: 0,
    };
    for (id, passing) in passing.iter().enumerate() {
        assembler.routine(id, passing);
    }
    let mut code = assembler.code;
    for instruction in &mut code.instructions {
        if let Op::Call | Op::TailCall = instruction.op {
            instruction.target = code.routines[instruction.target as usize].address;
        }
    }
    runs::choose(&mut code.instructions);
    code
}

fn index_in<T>(table: &mut Vec<T>, item: T) -> u32 {
    table.push(item);
    table.len() as u32 - 1
}

impl Assembler<'_> {
    fn here(&self) -> Address {
        self.code.instructions.len() as Address
    }

    fn emit(&mut self, instruction: Instruction) {
        self.code.instructions.push(instruction);
    }

    fn emit_at(&mut self, instruction: Instruction, at: Span) {
        self.code.places.push((self.here(), at));
        self.emit(instruction);
    }

    fn routine(&mut self, id: RoutineId, passing: &[bool]) {
        let routine = &self.flow.routines[id];
        (self.current, self.width) = (id, position(routine.shared.len()));
        self.code.widest = self.code.widest.max(self.width as usize);
        let (entry, first_handler) = (self.here(), self.code.handlers.len());
        let values = routine.signature.values as u32;
        self.code.routines.push(Entry {
            address: entry,
            values: if routine.is_function { values } else { 0 },
            signature: routine.signature,
        });
        let blocks = routine.blocks.iter().zip(passing);
        let tests: Vec<Option<Test>> = blocks
            .map(|(block, &is_passing)| Test::of(block, id, is_passing))
            .collect();
        let order = order::order(&routine.blocks, &tests);
        let mut starts = vec![0; order.len()];
        for (place, &id) in order.iter().enumerate() {
            starts[id] = self.here();
            let (block, test) = (&routine.blocks[id], tests[id].as_ref());
            let own = block.steps.len() - test.map_or(0, |test| test.steps);
            block.steps[..own].iter().for_each(|step| self.step(step));
            self.exit(&block.exit, test, order.get(place + 1).copied());
        }
        for instruction in &mut self.code.instructions[entry as usize..] {
            if instruction.op.is_jump() {
                instruction.target = starts[instruction.target as usize];
            }
        }
        for handler in &mut self.code.handlers[first_handler..] {
            handler.entry = starts[handler.entry as usize];
        }
    }
}
