//! The instructions for each step.

use super::operands::own_register;
use super::{Assembler, index_in};
use crate::backend::flow::{self, Expression, Step, Value};
use crate::backend::vm::code::Perform;
use crate::backend::vm::op::{Instruction, Op};
use crate::backend::vm::record::{Register, SCRATCH};
use crate::target::{BitOperator, FloatFunction, FloatOperator, Operation, Operator};

/// The sign of a float.
const SIGN: i64 = i64::MIN;
/// A longer record is not worth an instruction for each word.
const MAX_FIELDS: usize = 32;

impl Assembler<'_> {
    pub(super) fn step(&mut self, step: &Step) {
        match *step {
            Step::Assign(slot, ref expression) => {
                match (own_register(slot, self.current), expression) {
                    (Some(to), _) => self.compute(to, expression),
                    (None, &Expression::Copy(value)) => {
                        let from = self.register(value, 0);
                        self.store(slot, from);
                    }
                    (None, _) => {
                        self.compute(SCRATCH[0], expression);
                        self.store(slot, SCRATCH[0]);
                    }
                }
            }
            Step::Print(ref line) => {
                let print = self.with_operands(Op::Print, 0, line.value().copied().as_slice());
                let line = index_in(&mut self.code.lines, line.clone().map(drop));
                self.emit(print.target(line));
            }
            Step::Tick(at) if self.metered => self.emit_at(Instruction::new(Op::Tick, 0, &[]), at),
            Step::Tick(_) => {}
            Step::Nest(nesting, at) => {
                let calls = i64::from(nesting) + 1;
                self.emit_at(Instruction::new(Op::Nest, 0, &[]).extra(calls), at);
            }
            Step::Effect(ref perform) => self.perform(SCRATCH[0], perform),
        }
    }

    fn compute(&mut self, to: Register, expression: &Expression) {
        match *expression {
            Expression::Copy(value) => self.load(to, value),
            Expression::Binary(operator, left, right, at) => {
                let instruction = self.integer(operator, to, left, right);
                self.emit_at(instruction, at);
            }
            Expression::Compare(test, left, right) => {
                let instruction = self.with_operands(Op::Compare(test), to, &[left, right]);
                self.emit(instruction);
            }
            Expression::Call(ref call) => self.call(to, call),
            Expression::Perform(ref perform) => {
                self.perform(to, perform);
                if let Operation::Store | Operation::StoreByte | Operation::Tie(_) =
                    perform.operation
                {
                    self.load(to, Value::Constant(0));
                }
            }
        }
    }

    /// The first of the ops, or the second if the right operand is a constant or can be made one.
    fn binary(
        &mut self,
        [op, by]: [Op; 2],
        commutes: bool,
        to: Register,
        operands: [Value; 2],
    ) -> Instruction {
        match operands {
            [other, Value::Constant(number)] => self.with_operands(by, to, &[other]).number(number),
            [Value::Constant(number), other] if commutes => {
                self.with_operands(by, to, &[other]).number(number)
            }
            _ => self.with_operands(op, to, &operands),
        }
    }

    fn integer(
        &mut self,
        operator: Operator,
        to: Register,
        left: Value,
        right: Value,
    ) -> Instruction {
        match (operator, right) {
            (Operator::Subtract, Value::Constant(number)) if number != i64::MIN => {
                self.integer(Operator::Add, to, left, Value::Constant(-number))
            }
            (Operator::Divide | Operator::Remainder, Value::Constant(number @ 1..))
                if number.count_ones() == 1 =>
            {
                let op = match operator {
                    Operator::Divide => Op::DivideByShift,
                    _ => Op::RemainderByShift,
                };
                let shift = number.ilog2().into();
                self.with_operands(op, to, &[left]).number(shift)
            }
            _ => {
                let ops = [Op::Integer(operator), Op::IntegerBy(operator)];
                let commutes = matches!(operator, Operator::Add | Operator::Multiply);
                self.binary(ops, commutes, to, [left, right])
            }
        }
    }

    fn float(
        &mut self,
        operator: FloatOperator,
        to: Register,
        operands: [Value; 2],
    ) -> Instruction {
        if let (FloatOperator::Subtract, [left, Value::Constant(number)]) = (operator, operands) {
            return self.float(
                FloatOperator::Add,
                to,
                [left, Value::Constant(number ^ SIGN)],
            );
        }
        let ops = [Op::Float(operator), Op::FloatBy(operator)];
        let commutes = matches!(operator, FloatOperator::Add | FloatOperator::Multiply);
        self.binary(ops, commutes, to, operands)
    }

    fn perform(&mut self, to: Register, perform: &flow::Perform) {
        let operands = &perform.operands[..];
        let instruction = match (&perform.operation, operands) {
            (&Operation::Float(operator), &[left, right]) => {
                self.float(operator, to, [left, right])
            }
            (&Operation::FloatFunction(function), _) if function != FloatFunction::Floor => {
                self.with_operands(Op::OfFloat(function), to, operands)
            }
            (&Operation::CompareFloats(test), _) => {
                self.with_operands(Op::CompareFloats(test), to, operands)
            }
            (&Operation::Bits(operator), &[left, right]) => {
                use BitOperator::{And, Or, WrappingAdd, WrappingMultiply, Xor};
                let ops = [Op::Bits(operator), Op::BitsBy(operator)];
                let commutes = matches!(operator, And | Or | Xor | WrappingAdd | WrappingMultiply);
                self.binary(ops, commutes, to, [left, right])
            }
            (Operation::Length, _) => self.with_operands(Op::Field, to, operands).number(-1),
            (&Operation::Captured(index), _) => {
                let index = i64::from(index) + 1;
                self.with_operands(Op::Field, to, operands).number(index)
            }
            (Operation::Load, &[object, index]) => {
                self.binary([Op::Element, Op::Field], false, to, [object, index])
            }
            (Operation::LoadByte, _) => self.with_operands(Op::Byte, to, operands),
            (Operation::Store, &[object, Value::Constant(index), word]) => {
                let object = self.register(object, 0);
                self.set_field(object, index, word)
            }
            (&Operation::Tie(index), &[closure, word]) => {
                let closure = self.register(closure, 0);
                self.set_field(closure, i64::from(index) + 1, word)
            }
            (Operation::Store, _) => self.with_operands(Op::SetElement, 0, operands),
            (Operation::StoreByte, _) => self.with_operands(Op::SetByte, 0, operands),
            (Operation::Record, [_, ..]) if operands.len() <= MAX_FIELDS => {
                return self.record(to, operands, perform);
            }
            (&Operation::Closure(routine), _) if operands.len() < MAX_FIELDS => {
                let words = [&[Value::Constant(routine.0.into())], operands].concat();
                return self.record(to, &words, perform);
            }
            (Operation::Words, _) => {
                let words = self.with_operands(Op::Words, to, operands);
                words.target(self.for_the_host(perform))
            }
            _ => Instruction::new(Op::Perform, to, &[]).target(self.for_the_host(perform)),
        };
        self.emit(instruction);
    }

    fn set_field(&mut self, object: Register, index: i64, word: Value) -> Instruction {
        let from = [object, 0, self.register(word, 2)];
        Instruction::new(Op::SetField, 0, &from).number(index)
    }

    fn record(&mut self, to: Register, words: &[Value], perform: &flow::Perform) {
        let op = match words.len() {
            1 => Op::Single,
            2 => Op::Pair,
            _ => Op::Record,
        };
        let later = words.get(SCRATCH.len()..).unwrap_or_default();
        let is_read_later = later.iter().any(|&word| self.holder(word) == Some(to));
        let object = if is_read_later { SCRATCH[0] } else { to };
        let record = self.with_operands(op, object, words);
        let slowly = self.for_the_host(perform);
        self.emit(record.number(words.len() as i64).target(slowly));
        for (index, &word) in (SCRATCH.len() as i64..).zip(later) {
            let instruction = self.set_field(object, index, word);
            self.emit(instruction);
        }
        if object != to {
            self.emit(Instruction::new(Op::Move, to, &[object]));
        }
    }

    fn for_the_host(&mut self, perform: &flow::Perform) -> u32 {
        let operands = perform.operands.iter().map(|&value| self.source(value));
        let perform = Perform {
            operation: perform.operation.clone(),
            operands: operands.collect(),
            width: self.width,
            at: perform.at,
        };
        index_in(&mut self.code.performs, perform)
    }
}
