//! Operations, closures and their calls, as the TargetLang that each one emits.

use super::operations::{build, compute, emit, fail};
use super::{Left, Residualizer};
use crate::prelude::*;
use crate::stage::performing::{Performing, unplaced};
use crate::stage::{Faults, Function, Functions};
use crate::syntax::Span;
use crate::target::{Application, Failure, Instruction, Operand, Operation, Rhs};

impl Performing for Residualizer {
    fn perform(
        operation: Operation,
        operands: impl AsRef<[Operand]> + Value,
        at: Span,
    ) -> impl Comp<Self, Operand> {
        build(move |builder| builder.perform(operation, operands.as_ref().to_vec(), at))
    }
}

impl Faults for Residualizer {
    fn fault(failure: Failure<Operand>) -> impl Comp<Self, Operand> {
        mdo! { emit(Instruction::Fault(Box::new(failure))); throw(Left) }
    }
}

impl Functions for Residualizer {
    fn closure(
        function: Function<Self>,
        captured: Vec<Operand>,
        at: Span,
    ) -> impl Comp<Self, Operand> {
        mdo! {
            entry <- build(move |builder| builder.entry_of(function.definition));
            match entry {
                Ok(entry) => Self::perform(Operation::Closure(entry), captured, at),
                Err(fault) => fail(fault.kind),
            }
        }
    }

    fn captured(closure: Operand, index: u32) -> impl Comp<Self, Operand> {
        unplaced(Operation::Captured(index), [closure])
    }

    fn tie(closure: Operand, index: u32, value: Operand) -> impl Comp<Self, ()> {
        map(unplaced(Operation::Tie(index), [closure, value]), drop)
    }

    fn apply(closure: Operand, arguments: Vec<Operand>, at: Span) -> impl Comp<Self, Operand> {
        mdo! {
            build(move |builder| {
                let (call, back) = (Application::new(closure, arguments, at), builder.new_point());
                builder.emit(Instruction::Apply(Box::new(call), back.label));
                builder.move_to(back);
            });
            compute(Rhs::Simple(Operand::Sbrs))
        }
    }

    fn tail_apply(closure: Operand, arguments: Vec<Operand>, at: Span) -> impl Comp<Self, Operand> {
        let call = Application::new(closure, arguments, at);
        mdo! { emit(Instruction::TailApply(Box::new(call))); throw(Left) }
    }
}
