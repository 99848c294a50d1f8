//! Operations on floats and on bits.

use cranelift_codegen::ir::condcodes::{FloatCC, IntCC};
use cranelift_codegen::ir::types::{F64, I64};
use cranelift_codegen::ir::{self, InstBuilder};

use super::function::Function;
use crate::backend::flow::Value;
use crate::target::{BitOperator, Comparison, FloatFunction, FloatOperator};

impl Function<'_, '_, '_> {
    pub(super) fn float(&mut self, operator: FloatOperator, operands: &[Value]) -> ir::Value {
        let [left, right] = [0, 1].map(|index| self.read_as(operands[index], F64));
        let make = self.builder.ins();
        match operator {
            FloatOperator::Add => make.fadd(left, right),
            FloatOperator::Subtract => make.fsub(left, right),
            FloatOperator::Multiply => make.fmul(left, right),
            FloatOperator::Divide => make.fdiv(left, right),
        }
    }

    pub(super) fn float_function(&mut self, function: FloatFunction, operand: Value) -> ir::Value {
        let takes_integer = function == FloatFunction::FromInteger;
        let value = self.read_as(operand, if takes_integer { I64 } else { F64 });
        let make = self.builder.ins();
        match function {
            FloatFunction::Negate => make.fneg(value),
            FloatFunction::Absolute => make.fabs(value),
            FloatFunction::SquareRoot => make.sqrt(value),
            FloatFunction::Floor => make.floor(value),
            FloatFunction::FromInteger => make.fcvt_from_sint(F64, value),
            FloatFunction::ToInteger => make.fcvt_to_sint_sat(I64, value),
        }
    }

    pub(super) fn compare_floats(&mut self, test: Comparison, operands: &[Value]) -> ir::Value {
        let condition = match test {
            Comparison::Less => FloatCC::LessThan,
            Comparison::Equal => FloatCC::Equal,
            Comparison::LessOrEqual => FloatCC::LessThanOrEqual,
            Comparison::Greater => FloatCC::GreaterThan,
            Comparison::NotEqual => FloatCC::NotEqual,
            Comparison::GreaterOrEqual => FloatCC::GreaterThanOrEqual,
        };
        let [left, right] = [0, 1].map(|index| self.read_as(operands[index], F64));
        let holds = self.builder.ins().fcmp(condition, left, right);
        self.truth(holds)
    }

    pub(super) fn bits(&mut self, operator: BitOperator, operands: &[Value]) -> ir::Value {
        let [left, right] = [0, 1].map(|index| self.read(operands[index]));
        let make = self.builder.ins();
        match operator {
            BitOperator::And => make.band(left, right),
            BitOperator::Or => make.bor(left, right),
            BitOperator::Xor => make.bxor(left, right),
            BitOperator::ShiftLeft => make.ishl(left, right),
            BitOperator::ShiftRight => make.ushr(left, right),
            BitOperator::ShiftRightSigned => make.sshr(left, right),
            BitOperator::WrappingAdd => make.iadd(left, right),
            BitOperator::WrappingMultiply => make.imul(left, right),
            BitOperator::Below => {
                let holds = make.icmp(IntCC::UnsignedLessThan, left, right);
                self.truth(holds)
            }
        }
    }

    fn truth(&mut self, holds: ir::Value) -> ir::Value {
        let word = self.builder.ins().uextend(I64, holds);
        self.tests.insert(word, holds);
        word
    }
}
