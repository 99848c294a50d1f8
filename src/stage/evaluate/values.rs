//! Operations, closures and their calls, for evaluation.

use std::any::TypeId;

use super::call::Values;
use super::{Evaluating, Machine, fail, machine, or_fail};
use crate::monad::{Abort, Context, Parcel, Signal, Step, primitive};
use crate::prelude::*;
use crate::stage::performing::{Performing, unplaced};
use crate::stage::{Faults, Function, Functions};
use crate::syntax::Span;
use crate::target::heap::{Kind, Tracer};
use crate::target::{Failure, FaultKind, Operation, misplaced_tail_call, not_callable};

impl<M: Evaluating> Machine<M> {
    pub(super) fn trace(&mut self, tracer: &mut Tracer<'_>) {
        self.memory.trace(tracer);
        for segment in self.code.values() {
            tracer.trace_all(segment.held.iter().copied());
        }
        self.handles.keep_those_met(&self.moved, tracer);
    }
}

impl<M: Evaluating> Performing for M {
    #[inline]
    fn perform(
        operation: Operation,
        operands: impl AsRef<[i64]> + Value,
        at: Span,
    ) -> impl Comp<M, i64> {
        primitive(
            move |context| match operation.calculate(operands.as_ref()) {
                Some(result) => Ok(result),
                None => perform(&operation, operands.as_ref(), at, context),
            },
        )
    }
}

#[inline(never)]
pub(super) fn perform<M: Evaluating>(
    operation: &Operation,
    operands: &[i64],
    at: Span,
    context: &mut Context<M>,
) -> Step<i64> {
    let (machine, host) = context.layers_mut().parts();
    let result = host.perform(operation, operands, at, &mut |tracer| machine.trace(tracer));
    or_fail(result.map(|word| machine.memory.hold(word)), context)
}

#[diagnostic::do_not_recommend]
impl<M: Evaluating> Faults for M {
    fn fault(failure: Failure<i64>) -> impl Comp<M, i64> {
        primitive(move |context| fail(failure.fault(), context))
    }
}

/// A call of a closure. As the signal of a tail call, it is on its way to the call that it replaces.
#[derive(Clone)]
pub(super) struct Application {
    /// The closure, then its arguments.
    values: Values,
    at: Span,
}

impl Application {
    #[inline]
    fn new(closure: i64, arguments: Vec<i64>, at: Span) -> Self {
        let values = [closure].into_iter().chain(arguments).collect();
        Self { values, at }
    }

    /// Pushes the record and runs the body, but does not pop the record.
    #[inline]
    fn start<M: Evaluating>(self, context: &mut Context<M>) -> Step<i64> {
        let Self { values, at } = self;
        let (machine, host) = context.layers_mut().parts();
        let code = host.heap.load(values[0], Kind::Words, 0).ok();
        let Some(definition) = code
            .and_then(|code| machine.handles.function(code))
            .cloned()
        else {
            return fail(not_callable(at), context);
        };
        let entered =
            machine
                .memory
                .enter_function(definition.clone(), definition.shape, &values, at);
        match entered.and_then(|()| definition.body()) {
            Ok(body) => body.step_shared(context),
            Err(fault) => fail(fault, context),
        }
    }
}

/// Makes the tail calls that a function's body ends with, and pops its record.
fn finish<M: Evaluating>(mut outcome: Step<i64>, context: &mut Context<M>) -> Step<i64> {
    loop {
        let interrupt = match outcome {
            Ok(value) => return Ok(machine(context).leave_function(value)),
            Err(interrupt) => interrupt,
        };
        let Some(next) = machine(context).tail_call.take() else {
            return Err(context.finally(interrupt, finish));
        };
        context.take_signal::<Application>();
        machine(context).leave(0);
        outcome = next.start(context);
    }
}

#[diagnostic::do_not_recommend]
impl<M: Evaluating> Functions for M {
    fn closure(function: Function<M>, mut captured: Vec<i64>, at: Span) -> impl Comp<M, i64> {
        primitive(move |context: &mut Context<M>| {
            let (machine, host) = context.layers_mut().parts();
            captured.insert(
                0,
                machine
                    .handles
                    .of_function(function.definition, &mut host.heap),
            );
            perform(&Operation::Record, &captured, at, context)
        })
    }

    #[inline]
    fn captured(closure: i64, index: u32) -> impl Comp<M, i64> {
        unplaced(Operation::Captured(index), [closure])
    }

    fn tie(closure: i64, index: u32, value: i64) -> impl Comp<M, ()> {
        map(unplaced(Operation::Tie(index), [closure, value]), drop)
    }

    #[inline]
    fn apply(closure: i64, arguments: Vec<i64>, at: Span) -> impl Comp<M, i64> {
        primitive(move |context: &mut Context<M>| {
            if context.is_stack_spent() {
                let depth = machine(context).memory.depth();
                return fail(FaultKind::DepthLimit(depth).at(at), context);
            }
            finish(
                Application::new(closure, arguments, at).start(context),
                context,
            )
        })
    }

    #[inline]
    fn tail_apply(closure: i64, arguments: Vec<i64>, at: Span) -> impl Comp<M, i64> {
        primitive(move |context: &mut Context<M>| {
            if !machine(context).memory.is_in_function() {
                return fail(misplaced_tail_call(at), context);
            }
            machine(context).tail_call = Some(Application::new(closure, arguments, at));
            Err(context.raise(Signal::Abort(Abort {
                layer: TypeId::of::<Application>(),
                label: 0,
                payload: Parcel::Unit,
            })))
        })
    }
}
