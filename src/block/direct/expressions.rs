//! The generators for Exp, plain (Fig 3.2) and optimizing (section 3.3), and for Bool (Fig 3.8).

use super::control::conditional;
use super::generating::{Generate, Generation, generate};
use super::producer::{IntProducer, as_operand};
use crate::block::prelude::*;
use crate::block::{Bool, Exp};
use crate::stage::{Choice, Choices};
use crate::target::{Cell, Operand, Rhs};

impl<L: Language> Generate for Exp<L> {
    fn generate(self, at: Span) -> Generation {
        match self {
            Self::Literal(number) => constant(number),
            Self::Negate(operand) => unary(
                generate(operand),
                move |i| Rhs::Negate(i, at),
                i64::checked_neg,
            ),
            Self::Binary(operator, left, right) => binary(
                generate(left),
                generate(right),
                Operation::Arithmetic(operator, at),
            ),
        }
    }
}

impl<L: Language> Generate for Bool<L> {
    fn generate(self, _: Span) -> Generation {
        match self {
            Self::Literal(truth) => constant(truth.into()),
            Self::Compare(comparison, left, right) => binary(
                generate(left),
                generate(right),
                Operation::Comparison(comparison),
            ),
            Self::Not(operand) => unary(
                generate(operand),
                |b| Rhs::Compare(Comparison::Equal, b, Operand::Constant(0)),
                |_| None,
            ),
            Self::And(left, right) => conditional(generate(left), generate(right), constant(0)),
            Self::Or(left, right) => conditional(generate(left), constant(1), generate(right)),
        }
    }
}

pub(super) fn constant(number: i64) -> Generation {
    pure(IntProducer::simple(Operand::Constant(number))).boxed()
}

fn unary(
    operand: Generation,
    rhs: impl FnOnce(Operand) -> Rhs + Value,
    fold: fn(i64) -> Option<i64>,
) -> Generation {
    mdo! {
        NextCell(cell) <- ask::<NextCell>();
        choices <- ask::<Choices>();
        let optimizing = choices.has(Choice::Optimizing);
        operand <- with_cells(if optimizing { 0 } else { 1 }, operand);
        pure(match operand.constant().filter(|_| choices.has(Choice::ConstantFolding)).and_then(fold) {
            Some(number) => IntProducer::simple(Operand::Constant(number)),
            None => {
                let (producer, i) = as_operand(operand, cell, optimizing);
                IntProducer { rhs: rhs(i), ..producer }
            }
        })
    }
    .boxed()
}

#[derive(Clone, Copy)]
enum Operation {
    Arithmetic(Operator, Span),
    Comparison(Comparison),
}

fn binary(left: Generation, right: Generation, operation: Operation) -> Generation {
    mdo! {
        NextCell(first) <- ask::<NextCell>();
        choices <- ask::<Choices>();
        let optimizing = choices.has(Choice::Optimizing);
        left <- with_cells(if optimizing { 0 } else { 2 }, left);
        let reserved = u32::from(!optimizing || left.constant().is_none());
        right <- with_cells(if optimizing { reserved } else { 2 }, right);
        pure(combine(left, right, operation, [first, first.after(reserved)], choices))
    }
    .boxed()
}

fn combine(
    left: IntProducer,
    right: IntProducer,
    operation: Operation,
    cells: [Cell; 2],
    choices: Choices,
) -> IntProducer {
    if let (Operation::Arithmetic(operator, _), Some(i), Some(j)) =
        (operation, left.constant(), right.constant())
        && choices.has(Choice::ConstantFolding)
        && let Some(number) = operator.apply(i, j)
    {
        return IntProducer::simple(Operand::Constant(number));
    }
    let optimizing = choices.has(Choice::Optimizing);
    // A cell on the left is read after the right operand's code, which could change it.
    let left_can_wait =
        left.constant().is_some() || (left.temporaries.is_empty() && right.code.0.is_empty());
    let (left, i) = as_operand(left, cells[0], optimizing && left_can_wait);
    let (right, j) = as_operand(right, cells[1], optimizing);
    let rhs = match operation {
        Operation::Arithmetic(operator, at) => Rhs::Binary(operator, i, j, at),
        Operation::Comparison(comparison) => Rhs::Compare(comparison, i, j),
    };
    IntProducer {
        code: left.code.then(right.code),
        rhs,
        temporaries: [left.temporaries, right.temporaries].concat(),
    }
}
