//! Checked arithmetic in Cranelift's instructions.
//!
//! Cranelift does not branch on the overflow flag, but first copies it to a register. So with a
//! constant operand a plain comparison is cheaper.

use cranelift_codegen::ir::condcodes::IntCC;
use cranelift_codegen::ir::{self, InstBuilder};

use super::function::Function;
use super::runtime::Stop;
use crate::backend::flow::Value;
use crate::syntax::Span;
use crate::target::{FaultKind, Operator};

impl Function<'_, '_, '_> {
    pub(super) fn binary(
        &mut self,
        operator: Operator,
        left: Value,
        right: Value,
        at: Span,
    ) -> ir::Value {
        let swap = matches!(
            (operator, left),
            (Operator::Add | Operator::Multiply, Value::Constant(_))
        );
        let (left, right) = if swap { (right, left) } else { (left, right) };
        let known = if let Value::Constant(number) = right {
            Some(number)
        } else {
            None
        };
        let (operand, left, right) = (left, self.read(left), self.read(right));
        let (result, overflows) = match (operator, known) {
            (Operator::Add | Operator::Subtract, Some(number)) => {
                let adds = operator == Operator::Add;
                let result = self
                    .builder
                    .ins()
                    .iadd_imm_s(left, if adds { number } else { number.wrapping_neg() });
                let added = if adds {
                    i128::from(number)
                } else {
                    -i128::from(number)
                };
                if self
                    .bounds
                    .is_some_and(|bounds| bounds.has_room(operand, added))
                {
                    return result;
                }
                let wrapped = if adds == (number > 0) {
                    IntCC::SignedLessThan
                } else {
                    IntCC::SignedGreaterThan
                };
                (result, self.builder.ins().icmp(wrapped, result, left))
            }
            (Operator::Multiply, Some(factor @ 1..)) => {
                let (least, greatest) = (i64::MIN / factor, i64::MAX / factor);
                let above_least = self.builder.ins().iadd_imm_s(left, least.wrapping_neg());
                let width = greatest.wrapping_sub(least);
                let overflows =
                    self.builder
                        .ins()
                        .icmp_imm_s(IntCC::UnsignedGreaterThan, above_least, width);
                (self.builder.ins().imul(left, right), overflows)
            }
            (Operator::Add, _) => self.builder.ins().sadd_overflow(left, right),
            (Operator::Subtract, _) => self.builder.ins().ssub_overflow(left, right),
            (Operator::Multiply, _) => self.builder.ins().smul_overflow(left, right),
            (Operator::Divide | Operator::Remainder, _) => {
                return self.divide(operator, left, right, known, at);
            }
        };
        self.stop_if(overflows, Stop::Fault(FaultKind::Overflow.at(at)));
        result
    }

    /// Rules out the cases in which the instruction would trap.
    fn divide(
        &mut self,
        operator: Operator,
        left: ir::Value,
        right: ir::Value,
        known: Option<i64>,
        at: Span,
    ) -> ir::Value {
        if matches!(known, None | Some(0)) {
            let is_zero = self.builder.ins().icmp_imm_s(IntCC::Equal, right, 0);
            self.stop_if(is_zero, Stop::Fault(FaultKind::DivisionByZero.at(at)));
        }
        if operator == Operator::Remainder {
            let remainder = self.builder.ins().srem(left, right);
            let power = known.filter(|&divisor| divisor > 0 && divisor.count_ones() == 1);
            self.masks
                .extend(power.map(|power| (remainder, (left, power - 1))));
            return remainder;
        }
        if matches!(known, None | Some(-1)) {
            let is_least = self.builder.ins().icmp_imm_s(IntCC::Equal, left, i64::MIN);
            let negates = self.builder.ins().icmp_imm_s(IntCC::Equal, right, -1);
            let overflows = self.builder.ins().band(is_least, negates);
            self.stop_if(overflows, Stop::Fault(FaultKind::Overflow.at(at)));
        }
        self.builder.ins().sdiv(left, right)
    }
}
