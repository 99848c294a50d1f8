//! The instructions for calls.

use super::{Assembler, index_in};
use crate::backend::flow::{Call, Callee, LINK};
use crate::backend::vm::code::{Address, Handler};
use crate::backend::vm::op::Instruction;
use crate::backend::vm::op::Op;
use crate::backend::vm::record::{Register, SCRATCH, position};

impl Assembler<'_> {
    pub(super) fn call(&mut self, result: Register, call: &Call) {
        if self.flow.first_argument(call.callee) == LINK {
            self.pass(position(LINK), call.arguments[LINK]);
        }
        let instruction = self.start_call([Op::Call, Op::Apply], result, call);
        let calls = i64::from(call.nesting) + 1;
        let (address, sbrs) = (self.here(), self.flow.routines[self.current].sbrs);
        self.emit_at(instruction.extra(calls), call.at);
        for &(tag, block) in &call.handlers {
            self.code.handlers.push(Handler {
                call: address,
                tag,
                value: position(sbrs),
                entry: block as Address,
            });
        }
    }

    pub(super) fn tail_call(&mut self, call: &Call) {
        let instruction = self.start_call([Op::TailCall, Op::TailApply], 0, call);
        let values = call.arguments.len() - (LINK + 1);
        self.emit_at(instruction.extra(values as i64), call.at);
    }

    /// Passes the values that the call does not name itself, and gives the call.
    fn start_call(&mut self, [known, closure]: [Op; 2], to: Register, call: &Call) -> Instruction {
        let values = &call.arguments[LINK + 1..];
        for (place, &value) in values.iter().enumerate().skip(SCRATCH.len()) {
            self.pass(position(LINK + 1 + place), value);
        }
        let (op, target) = match call.callee {
            Callee::Known(id) => (known, id as u32),
            Callee::Closure => (closure, values.len() as u32),
            Callee::Passed(routine, signature) => {
                self.pass(SCRATCH[0].into(), routine);
                let signature = index_in(&mut self.code.signatures, signature);
                (Op::CallPassed, signature)
            }
        };
        let instruction = self.with_operands(op, to, values);
        instruction.target(target).number(self.width.into())
    }
}
