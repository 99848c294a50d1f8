//! Calls for evaluation: arguments, a new activation record, the body, and back.

use std::rc::Rc;

use smallvec::SmallVec;

use super::{Evaluating, Machine, machine, or_fail};
use crate::monad::{Comp, Context, Step};
use crate::stage::routine::Definition;
use crate::stage::{Phrase, Routine};
use crate::target::{Call, Closure, Fault, FaultKind};

pub(super) type Values = SmallVec<[i64; 4]>;

pub(super) struct Invocation<M: Evaluating>(pub(super) Rc<Call<Routine<M>, Phrase<M>>>);

impl<M: Evaluating> Clone for Invocation<M> {
    fn clone(&self) -> Self {
        Self(self.0.clone())
    }
}

impl<M: Evaluating> Invocation<M> {
    /// The call from after the arguments that gave `values`.
    #[inline]
    fn resume(&self, mut values: Values, context: &mut Context<M>) -> Step<i64> {
        for argument in &self.0.values[values.len()..] {
            match argument.step_shared(context) {
                Ok(value) => values.push(value),
                Err(interrupt) => {
                    let rest = self.clone();
                    return Err(context.then(interrupt, move |value: i64, context| {
                        values.push(value);
                        rest.resume(values, context)
                    }));
                }
            }
        }
        if context.is_stack_spent() {
            return super::fail(
                FaultKind::DepthLimit(machine(context).memory.depth()).at(self.0.at),
                context,
            );
        }
        let definition = or_fail(self.enter(&values, machine(context)), context)?;
        let outcome = match definition.body() {
            Ok(body) => body.step_shared(context),
            Err(fault) => super::fail(fault, context),
        };
        // The definition is held until the return, for the body's weak references to it.
        let leave = move |value: i64, context: &mut Context<M>| {
            let value = machine(context).leave(value);
            drop(definition);
            Ok(value)
        };
        match outcome {
            Ok(value) => leave(value, context),
            Err(interrupt) => Err(context.then(interrupt, leave)),
        }
    }

    #[inline(always)]
    fn enter(&self, values: &[i64], machine: &mut Machine<M>) -> Result<Rc<Definition<M>>, Fault> {
        let Call {
            callee,
            routines,
            at,
            ..
        } = &*self.0;
        let memory = &mut machine.memory;
        let callee = memory.closure(callee, Routine::definition)?;
        if routines.is_empty() {
            memory.enter(&callee, callee.code.shape, values, &[], *at)?;
        } else {
            self.enter_passing(&callee, values, machine)?;
        }
        Ok(callee.code)
    }

    /// Out of line, because every level of a recursion would hold the room for `passed`.
    #[inline(never)]
    fn enter_passing(
        &self,
        callee: &Closure<Rc<Definition<M>>>,
        values: &[i64],
        machine: &mut Machine<M>,
    ) -> Result<(), Fault> {
        let mut passed = SmallVec::<[_; 8]>::new();
        for routine in &self.0.routines {
            passed.push(machine.memory.closure(routine, Routine::definition)?);
        }
        machine
            .memory
            .enter(callee, callee.code.shape, values, &passed, self.0.at)
    }
}

impl<M: Evaluating> Comp<M, i64> for Invocation<M> {
    fn step(self, context: &mut Context<M>) -> Step<i64> {
        self.step_shared(context)
    }

    #[inline]
    fn step_shared(&self, context: &mut Context<M>) -> Step<i64> {
        self.resume(Values::new(), context)
    }
}
