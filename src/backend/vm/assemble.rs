//! From control-flow graphs to the machine's instructions.
//!
//! A record is a routine's slots, two scratch registers, and then the record of the next call.

use super::code::{Address, Code, Handler, Instruction, Op, Operand, Register};
use super::values::Perform;
use crate::backend::flow::{
    self, BlockId, Call, Callee, Exit, Expression, Flow, MAIN, RoutineId, Slot, Step, Value,
    opposite,
};
use crate::syntax::Span;
use crate::target::{Comparison, Operation, Operator};

struct Assembler<'a> {
    flow: &'a Flow,
    code: Code,
    metered: bool,
    current: RoutineId,
    scratch: Register,
    /// Where the current block starts.
    start: Address,
}

/// Without `metered`, fuel is not counted.
pub(super) fn assemble(flow: &Flow, metered: bool) -> Code {
    let mut assembler = Assembler {
        flow,
        code: Code::default(),
        metered,
        current: MAIN,
        scratch: 0,
        start: 0,
    };
    (0..flow.routines.len()).for_each(|id| assembler.routine(id));
    let mut code = assembler.code;
    for op in &mut code.ops {
        if let Instruction::Other(Op::Call { entry, .. } | Op::TailCall { entry, .. }) = op {
            *entry = code.routines[*entry as usize].0;
        }
    }
    code
}

fn small(value: Value) -> Option<i32> {
    if let Value::Constant(number) = value {
        number.try_into().ok()
    } else {
        None
    }
}

fn index_in<T>(table: &mut Vec<T>, item: T) -> u32 {
    table.push(item);
    table.len() as u32 - 1
}

fn target_of(instruction: &mut Instruction) -> Option<&mut Address> {
    if let Instruction::If(.., target) = instruction {
        Some(target)
    } else {
        None
    }
}

impl Assembler<'_> {
    fn here(&self) -> Address {
        self.code.ops.len() as Address
    }

    fn emit(&mut self, op: impl Into<Instruction>) {
        self.code.ops.push(op.into());
    }

    fn emit_at(&mut self, op: impl Into<Instruction>, at: Span) {
        self.code.places.push((self.here(), at));
        self.emit(op);
    }

    fn routine(&mut self, id: RoutineId) {
        let routine = &self.flow.routines[id];
        (self.current, self.scratch) = (id, routine.shared.len() as Register);
        self.code.widest = self.code.widest.max(routine.shared.len() + 2);
        let (entry, first_handler) = (self.here(), self.code.handlers.len());
        self.code.routines.push((entry, routine.signature));
        let values = routine.signature.values as u32;
        self.code
            .functions
            .push(if routine.is_function { values } else { 0 });
        let mut starts = Vec::new();
        for (id, block) in routine.blocks.iter().enumerate() {
            self.start = self.here();
            starts.push(self.start);
            block.steps.iter().for_each(|step| self.step(step));
            self.exit(&block.exit, id + 1);
        }
        let jumps = self.code.ops[entry as usize..]
            .iter_mut()
            .filter_map(target_of);
        let handlers = self.code.handlers[first_handler..]
            .iter_mut()
            .map(|handler| &mut handler.entry);
        jumps
            .chain(handlers)
            .for_each(|target| *target = starts[*target as usize]);
    }

    fn hops(&self, owner: RoutineId) -> u32 {
        self.flow.hops(self.current, owner) as u32
    }

    fn copy(&mut self, to: Register, value: Value) {
        self.emit(match value {
            Value::Constant(number) => Op::Constant(to, number),
            Value::Slot(Slot { owner, index }) if owner == self.current => {
                Op::Copy(to, index as Register)
            }
            Value::Slot(Slot { owner: MAIN, index }) => Op::LoadMain {
                to,
                index: index as u32,
            },
            Value::Slot(Slot { owner, index }) => Op::Load {
                to,
                hops: self.hops(owner),
                index: index as u32,
            },
            Value::Link(callee) => Op::Record {
                to,
                hops: self.hops(self.flow.routines[callee].parent),
            },
        });
    }

    /// The register that holds `value`: its own, or else this one of the scratch registers.
    fn register(&mut self, value: Value, scratch: Register) -> Register {
        match value {
            Value::Slot(slot) if slot.owner == self.current => slot.index as Register,
            _ => {
                self.copy(self.scratch + scratch, value);
                self.scratch + scratch
            }
        }
    }

    fn step(&mut self, step: &Step) {
        match *step {
            Step::Assign(Slot { owner, index }, ref expression) if owner == self.current => {
                self.compute(index as Register, expression);
            }
            Step::Assign(Slot { owner, index }, ref expression) => {
                let (from, index) = (self.scratch, index as u32);
                self.compute(from, expression);
                let hops = self.hops(owner);
                self.emit(if owner == MAIN {
                    Op::StoreMain { from, index }
                } else {
                    Op::Store { from, hops, index }
                });
            }
            Step::Print(ref line) => {
                let value = line
                    .value()
                    .map_or(self.scratch, |&value| self.register(value, 0));
                let line = index_in(&mut self.code.lines, line.clone().map(drop));
                self.emit(Op::Print(value, line));
            }
            Step::Tick(at) if self.metered => self.emit_at(Op::Tick, at),
            // Only the graphs for machine code have calls inlined.
            Step::Tick(_) | Step::Nest(..) => {}
            Step::Effect(ref perform) => self.perform(self.scratch, perform),
        }
    }

    fn compute(&mut self, to: Register, expression: &Expression) {
        match *expression {
            Expression::Copy(value) => self.copy(to, value),
            Expression::Binary(operator, left, right, at) => {
                let op = self.binary(operator, to, left, right);
                self.emit_at(op, at);
            }
            Expression::Compare(comparison, left, right) => {
                let op = Op::Compare(
                    comparison,
                    to,
                    self.register(left, 0),
                    self.register(right, 1),
                );
                self.emit(op);
            }
            Expression::Call(ref call) => self.call(to, call),
            Expression::Perform(ref perform) => self.perform(to, perform),
        }
    }

    /// Copies `values` to where the next call's record would be, leaving out the first `skipped`, and
    /// returns that register.
    fn line_up(&mut self, values: &[Value], skipped: usize) -> Register {
        let first = self.scratch + 2;
        self.code.widest = self.code.widest.max(first as usize + values.len());
        for (to, &value) in (first..).zip(values).skip(skipped) {
            self.copy(to, value);
        }
        first
    }

    fn perform(&mut self, to: Register, perform: &flow::Perform) {
        let op = match (&perform.operation, &perform.operands[..]) {
            (&Operation::Float(operator), &[left, right]) => Op::Float(
                operator,
                to,
                self.register(left, 0),
                self.register(right, 1),
            ),
            (&Operation::CompareFloats(test), &[left, right]) => {
                Op::CompareFloats(test, to, self.register(left, 0), self.register(right, 1))
            }
            (&Operation::Bits(operator), &[left, right]) => Op::Bits(
                operator,
                to,
                self.register(left, 0),
                self.register(right, 1),
            ),
            (Operation::Length, &[object]) => Op::Field(to, self.register(object, 0), -1),
            (&Operation::Captured(index), &[closure]) => Op::Field(
                to,
                self.register(closure, 0),
                index.wrapping_add(1).cast_signed(),
            ),
            (Operation::Load, &[object, index]) => match small(index) {
                Some(index) => Op::Field(to, self.register(object, 0), index),
                None => Op::Element(to, self.register(object, 0), self.register(index, 1)),
            },
            (Operation::Store, &[object, index, word]) => {
                self.code.widest = self.code.widest.max(self.scratch as usize + 3);
                let (object, index) = (self.register(object, 0), self.register(index, 1));
                let op = Op::SetElement(object, index, self.register(word, 2));
                self.emit(op);
                if to == self.scratch {
                    return;
                }
                Op::Constant(to, 0)
            }
            (operation, operands) => {
                let perform = Perform {
                    operation: operation.clone(),
                    first: self.line_up(operands, 0),
                    count: operands.len(),
                    at: perform.at,
                };
                Op::Perform(to, index_in(&mut self.code.performs, perform))
            }
        };
        self.emit(op);
    }

    fn binary(
        &mut self,
        operator: Operator,
        to: Register,
        left: Value,
        right: Value,
    ) -> Instruction {
        let swap = matches!(operator, Operator::Add | Operator::Multiply) && small(left).is_some();
        let (left, right) = if swap { (right, left) } else { (left, right) };
        let left = self.register(left, 0);
        Instruction::Other(match (operator, small(right)) {
            (Operator::Add, _) => return Instruction::Add(to, left, self.right_operand(right)),
            (Operator::Subtract, Some(right)) if right != i32::MIN => {
                return Instruction::Add(to, left, Operand::Small(-right));
            }
            (Operator::Multiply, Some(right)) => Op::MultiplySmall(to, left, right),
            (Operator::Divide, Some(right @ 1..)) if right.count_ones() == 1 => {
                Op::DivideShift(to, left, right.ilog2())
            }
            (Operator::Divide, Some(right @ 1..)) => Op::DivideSmall(to, left, right),
            (Operator::Remainder, Some(right @ 1..)) if right.count_ones() == 1 => {
                Op::RemainderShift(to, left, right.ilog2())
            }
            (Operator::Remainder, Some(right @ 1..)) => Op::RemainderSmall(to, left, right),
            (Operator::Subtract, _) => Op::Subtract(to, left, self.register(right, 1)),
            (Operator::Multiply, _) => Op::Multiply(to, left, self.register(right, 1)),
            (Operator::Divide, _) => Op::Divide(to, left, self.register(right, 1)),
            (Operator::Remainder, _) => Op::Remainder(to, left, self.register(right, 1)),
        })
    }

    fn call(&mut self, result: Register, call: &Call) {
        let record = self.line_up(&call.arguments, self.flow.first_argument(call.callee));
        let op = match call.callee {
            Callee::Known(id) => Op::Call {
                result,
                record,
                entry: id as Address,
            },
            Callee::Closure => Op::Apply {
                result,
                record,
                values: call.arguments.len() as u32 - 1,
            },
            Callee::Passed(routine, signature) => {
                self.copy(record - 1, routine);
                Op::CallPassed {
                    result,
                    record,
                    signature: index_in(&mut self.code.signatures, signature),
                }
            }
        };
        self.emit_at(op, call.at);
        let (resume, value) = (
            self.here(),
            self.flow.routines[self.current].sbrs as Register,
        );
        let handlers = call.handlers.iter().map(|&(tag, block)| Handler {
            resume,
            tag,
            value,
            entry: block as Address,
        });
        self.code.handlers.extend(handlers);
    }

    fn exit(&mut self, exit: &Exit, next: BlockId) {
        match *exit {
            Exit::Jump(target) if target == next => {}
            Exit::Jump(target) => self.emit(Instruction::If(
                Comparison::Equal,
                0,
                0,
                Operand::Register(0),
                target as Address,
            )),
            Exit::Branch(comparison, left, right, [yes, no]) => {
                let (comparison, taken, otherwise) = if yes == next {
                    (opposite(comparison), no, yes)
                } else {
                    (comparison, yes, no)
                };
                self.branch(comparison, left, right, taken as Address);
                self.exit(&Exit::Jump(otherwise), next);
            }
            Exit::Return(value) => {
                let value = self.register(value, 0);
                self.emit(Op::Return(value));
            }
            Exit::Raise(tag, value, at) => {
                let op = Op::Raise(self.register(value, 0), index_in(&mut self.code.tags, tag));
                self.emit_at(op, at);
            }
            Exit::Fail(ref fault) => {
                let fault = index_in(&mut self.code.faults, (**fault).clone());
                self.emit(Op::Fail(fault));
            }
            Exit::Halt => self.emit(Op::Halt),
            Exit::Fault(ref failure) => {
                let registers = (self.line_up(&failure.values, 0)..).take(failure.values.len());
                let failure = index_in(&mut self.code.failures, failure.of(registers.collect()));
                self.emit(Op::Fault(failure));
            }
            Exit::TailCall(ref call) => {
                let (record, values) = (
                    self.line_up(&call.arguments, 1),
                    call.arguments.len() as u32 - 1,
                );
                let op = match call.callee {
                    Callee::Known(id) => Op::TailCall {
                        record,
                        values,
                        entry: id as Address,
                    },
                    _ => Op::TailApply { record, values },
                };
                self.emit_at(op, call.at);
            }
        }
    }

    fn branch(&mut self, comparison: Comparison, left: Value, right: Value, target: Address) {
        let (left, right) = (self.register(left, 0), self.right_operand(right));
        if let [.., last] = &mut self.code.ops[self.start as usize..]
            && let Instruction::Add(to, from, Operand::Small(step)) = *last
            && let (true, Ok(step)) = (to == left && from == left, step.try_into())
        {
            *last = Instruction::If(comparison, step, left, right, target);
        } else {
            self.emit(Instruction::If(comparison, 0, left, right, target));
        }
    }

    fn right_operand(&mut self, value: Value) -> Operand {
        small(value).map_or_else(
            || Operand::Register(self.register(value, 1)),
            Operand::Small,
        )
    }
}
