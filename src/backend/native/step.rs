//! Steps and exits in machine code.

use cranelift_codegen::ir::condcodes::IntCC;
use cranelift_codegen::ir::types::I64;
use cranelift_codegen::ir::{self, InstBuilder};
use cranelift_module::Module;

use super::convention::signature;
use super::function::Function;
use super::runtime::{Stop, print_address, state};
use crate::backend::flow::{Exit, Expression, Step, Value};
use crate::target::{Comparison, FaultKind, Line};

impl Function<'_, '_, '_> {
    fn compare(&mut self, comparison: Comparison, left: Value, right: Value) -> ir::Value {
        let condition = match comparison {
            Comparison::Less => IntCC::SignedLessThan,
            Comparison::Equal => IntCC::Equal,
            Comparison::LessOrEqual => IntCC::SignedLessThanOrEqual,
            Comparison::Greater => IntCC::SignedGreaterThan,
            Comparison::NotEqual => IntCC::NotEqual,
            Comparison::GreaterOrEqual => IntCC::SignedGreaterThanOrEqual,
        };
        let tests_zero =
            right == Value::Constant(0) && matches!(condition, IntCC::Equal | IntCC::NotEqual);
        let (mut left, right) = (self.read(left), self.read(right));
        if let Some(&(dividend, mask)) = self.masks.get(&left).filter(|_| tests_zero) {
            left = self.builder.ins().band_imm_s(dividend, mask);
        }
        self.builder.ins().icmp(condition, left, right)
    }

    /// A result that could have either type gets the one that is `wanted`. If it is a call, these
    /// registers are live `across` it.
    pub(super) fn step(&mut self, step: &Step, wanted: ir::Type, across: &[usize]) {
        match *step {
            Step::Assign(slot, ref expression) => {
                let value = match *expression {
                    Expression::Copy(value) => self.read_as(value, wanted),
                    Expression::Binary(operator, left, right, at) => {
                        self.binary(operator, left, right, at)
                    }
                    Expression::Compare(comparison, left, right) => {
                        let holds = self.compare(comparison, left, right);
                        self.builder.ins().uextend(I64, holds)
                    }
                    Expression::Call(ref call) => self.call(call, across),
                    Expression::Perform(ref perform) => {
                        let result = self.perform(perform, wanted);
                        result.unwrap_or_else(|| self.constant(0))
                    }
                };
                self.write(slot, value);
            }
            Step::Print(ref line) => self.print(line),
            Step::Tick(at) if self.unit.checks.fuel => {
                let fuel = self.load_state(state::FUEL);
                let is_spent = self.builder.ins().icmp_imm_s(IntCC::Equal, fuel, 0);
                self.stop_if(is_spent, Stop::Fault(FaultKind::OutOfFuel.at(at)));
                let fuel = self.builder.ins().iadd_imm_s(fuel, -1);
                self.store_state(state::FUEL, fuel);
            }
            Step::Tick(_) => {}
            Step::Effect(ref perform) => _ = self.perform(perform, wanted),
            Step::Nest(nesting, at) => self.check_depth(nesting, at),
        }
    }

    fn print(&mut self, line: &Line<Value>) {
        let value = self.read(line.value().copied().unwrap_or(Value::Constant(0)));
        let arguments = [
            self.load_state(state::SERVER),
            self.constant(self.unit.code.lines.len() as i64),
            value,
        ];
        self.unit.code.lines.push(line.clone().map(drop));
        let signature = signature(
            self.unit.code.module.target_config().default_call_conv,
            arguments.len(),
            1,
        );
        let (signature, print) = (
            self.builder.import_signature(signature),
            self.constant(print_address()),
        );
        let call = self
            .builder
            .ins()
            .call_indirect(signature, print, &arguments);
        self.known.base = None;
        self.stop_if(self.builder.inst_results(call)[0], Stop::Host);
    }

    /// The test whose outcome a comparison with 0 asks for.
    fn earlier_test(
        &mut self,
        comparison: Comparison,
        left: Value,
        right: Value,
    ) -> Option<ir::Value> {
        let is_of_truth = matches!(comparison, Comparison::Equal | Comparison::NotEqual);
        if self.tests.is_empty() || !is_of_truth || right != Value::Constant(0) {
            return None;
        }
        let word = self.read(left);
        self.tests.get(&word).copied()
    }

    pub(super) fn exit(&mut self, exit: &Exit) {
        match *exit {
            Exit::Jump(target) => self.jump(self.body.blocks[target]),
            Exit::Branch(comparison, left, right, mut targets) => {
                let holds = match self.earlier_test(comparison, left, right) {
                    Some(test) => {
                        if comparison == Comparison::Equal {
                            targets.reverse();
                        }
                        test
                    }
                    None => self.compare(comparison, left, right),
                };
                let [yes, no] = targets.map(|target| self.edge_to(self.body.blocks[target]));
                self.builder.ins().brif(holds, yes, &[], no, &[]);
            }
            Exit::Return(value) => {
                let result = self.read_as(value, self.result_type());
                self.give_back(result);
            }
            Exit::Raise(tag, value, at) => {
                let (number, value) = (self.unit.code.tag_number(tag), self.read(value));
                self.stop(
                    Stop::Fault(FaultKind::Unhandled(tag).at(at)),
                    number,
                    Some(value),
                );
            }
            Exit::Fail(ref fault) => self.stop(Stop::Fault((**fault).clone()), 0, None),
            Exit::Fault(ref failure) => {
                self.hand_over(&failure.values);
                self.stop(
                    Stop::Failure(failure.of(vec![(); failure.values.len()])),
                    0,
                    None,
                );
            }
            Exit::TailCall(ref call) => self.tail_call(call),
            Exit::Halt => {
                for index in self.unit.flow.results_in_registers(self.body.plan.id) {
                    let end = self.read_register(self.body.registers[&index], I64);
                    self.store_state(state::RECORD + index, end);
                }
                self.stop(Stop::Halt, 0, None);
            }
        }
    }
}
