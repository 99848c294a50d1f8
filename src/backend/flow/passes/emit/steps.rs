//! The step of a [`Flow`](crate::backend::flow::Flow) for each instruction.

use super::Emitter;
use crate::backend::flow::passes::Consumer;
use crate::backend::flow::passes::graph::{Atom, Called, Instruction, Op, Role};
use crate::backend::flow::{Call, Callee, Expression, Perform, Step, Value};
use crate::syntax::Span;
use crate::target::{BitOperator, Label, Operation, Operator};

impl Emitter<'_> {
    pub(super) fn call(
        &self,
        called: Called,
        operands: &[Atom],
        nesting: u32,
        at: Span,
    ) -> Box<Call> {
        let mut arguments = self.values(operands);
        let (callee, link) = match called {
            Called::Known(id) => (
                Callee::Known(self.ids[id]),
                Some(self.value(Atom::Link(id))),
            ),
            Called::Closure => (Callee::Closure, Some(Value::Constant(0))),
            Called::Passed(signature) => (Callee::Passed(arguments.remove(0), signature), None),
        };
        let is_function = matches!(called, Called::Known(id) if self.program.roles[id].is_function);
        arguments.splice(
            ..0,
            if is_function {
                Some(Value::Constant(0))
            } else {
                link
            },
        );
        Box::new(Call {
            callee,
            arguments,
            handlers: Vec::new(),
            at,
            nesting,
            roots: Vec::new(),
        })
    }

    pub(super) fn step(&mut self, instruction: &Instruction) -> Step {
        let (at, mut values) = (instruction.at, self.values(&instruction.operands));
        let result = self.slot(instruction.result);
        let assign = |expression| Step::Assign(result, expression);
        let roles: &[Role] = &self.program.roles;
        let operation = match instruction.op {
            Op::Copy => return assign(Expression::Copy(values[0])),
            Op::Read(cell) => return assign(Expression::Copy(Value::Slot(self.cell(cell)))),
            Op::Write(cell) => return Step::Assign(self.cell(cell), Expression::Copy(values[0])),
            // The vm checks as fast as it wraps.
            Op::Fitting(operator)
                if self.consumer != Consumer::Vm
                    && let Some(wrapping) = wrapping(operator, &mut values[1]) =>
            {
                Operation::Bits(wrapping)
            }
            Op::Checked(operator) | Op::Fitting(operator) => {
                return assign(Expression::Binary(operator, values[0], values[1], at));
            }
            Op::Compare(test) => return assign(Expression::Compare(test, values[0], values[1])),
            Op::Call(called, nesting) => {
                let call = self.call(called, &instruction.operands, nesting, at);
                return assign(Expression::Call(call));
            }
            Op::Nest(nesting) => return Step::Nest(nesting, at),
            Op::Tick => return Step::Tick(at),
            Op::Print(line) => {
                return Step::Print(self.program.lines[line].clone().map(|()| values[0]));
            }
            Op::Perform(ref operation) => operation.clone(),
            // A closure that needs no code is a plain record.
            Op::Close(id) if roles[id].is_direct => Operation::Record,
            Op::Captured(Some(id), index) if roles[id].is_direct => {
                values.push(Value::Constant(index.into()));
                Operation::Load
            }
            Op::Tie(Some(id), index) if roles[id].is_direct => {
                values.insert(1, Value::Constant(index.into()));
                Operation::Store
            }
            Op::Close(id) => Operation::Closure(Label(self.ids[id] as u32)),
            Op::Captured(_, index) => Operation::Captured(index),
            Op::Tie(_, index) => Operation::Tie(index),
        };
        let perform = Box::new(Perform {
            operation,
            operands: values,
            at,
            roots: Vec::new(),
        });
        match self.slots[instruction.result] {
            Some(_) => assign(Expression::Perform(perform)),
            None => Step::Effect(perform),
        }
    }
}

/// The unchecked operator that gives the same result when that fits. It may negate the right operand.
fn wrapping(operator: Operator, right: &mut Value) -> Option<BitOperator> {
    match (operator, right) {
        (Operator::Add, _) => Some(BitOperator::WrappingAdd),
        (Operator::Multiply, _) => Some(BitOperator::WrappingMultiply),
        (Operator::Subtract, Value::Constant(number)) => {
            *number = number.wrapping_neg();
            Some(BitOperator::WrappingAdd)
        }
        _ => None,
    }
}
