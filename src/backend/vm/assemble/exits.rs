//! The instructions that end a block.

use super::test::{Question, Test};
use super::{Assembler, index_in};
use crate::backend::flow::{BlockId, Exit};
use crate::backend::vm::op::{Instruction, Op};

impl Assembler<'_> {
    /// A branch has its `test`. The block `next` follows.
    pub(super) fn exit(&mut self, exit: &Exit, test: Option<&Test>, next: Option<BlockId>) {
        let new = |op| Instruction::new(op, 0, &[]);
        match *exit {
            Exit::Jump(target) => self.jump(target, next),
            Exit::Branch(..) => self.branch(test.expect("a branch has a test"), next),
            Exit::Return(value) => {
                let instruction = self.with_operands(Op::Return, 0, &[value]);
                self.emit(instruction);
            }
            Exit::Raise(tag, value, at) => {
                let raise = self.with_operands(Op::Raise, 0, &[value]);
                let tag = index_in(&mut self.code.tags, tag);
                self.emit_at(raise.target(tag), at);
            }
            Exit::Fail(ref fault) => {
                let fault = index_in(&mut self.code.faults, (**fault).clone());
                self.emit(new(Op::Fail).target(fault));
            }
            Exit::Fault(ref failure) => {
                let values = failure.values.iter().map(|&value| self.source(value));
                let failure = failure.of(values.collect());
                let failure = index_in(&mut self.code.failures, failure);
                self.emit(new(Op::Fault).target(failure));
            }
            Exit::TailCall(ref call) => self.tail_call(call),
            Exit::Halt => self.emit(new(Op::Halt)),
        }
    }

    fn jump(&mut self, target: BlockId, next: Option<BlockId>) {
        if next != Some(target) {
            self.emit(Instruction::new(Op::Jump, 0, &[]).target(target as u32));
        }
    }

    fn branch(&mut self, test: &Test, next: Option<BlockId>) {
        let [yes, no] = test.targets;
        let when = next != Some(yes);
        let (taken, otherwise) = if when { (yes, no) } else { (no, yes) };
        let mut branch = match test.question {
            Question::Settled(answer) => return self.jump(if answer { yes } else { no }, next),
            Question::Within(value, range) => {
                let range = if when { range } else { range.opposite() };
                let branch = self.with_operands(Op::IfWithin, 0, &[value]);
                branch.number(range.first).extra(range.count.cast_signed())
            }
            Question::Less(operands) if when => self.with_operands(Op::IfLess, 0, &operands),
            Question::Less(operands) => self.with_operands(Op::IfNotLess, 0, &operands),
            Question::Equal(operands) => self.with_operands(Op::IfEqual, 0, &operands),
            Question::Below(operands) => self.with_operands(Op::IfBelow, 0, &operands),
            Question::Inside(operands, length) => {
                self.with_operands(Op::IfInside, length, &operands)
            }
            Question::Floats(test, operands) => {
                self.with_operands(Op::IfFloats(test), 0, &operands)
            }
            Question::FloatWithin(value, [least, most]) => {
                let branch = self.with_operands(Op::IfFloatWithin, 0, &[value]);
                branch.number(least).extra(most)
            }
        };
        branch.when = when;
        self.emit(branch.target(taken as u32));
        self.jump(otherwise, next);
    }
}
