//! First-class continuations for evaluation.
//!
//! One is the monad's own continuation, with the calls that were in progress. The monad's reaches past the
//! `delimit`, but that part never runs: the delimited call ends by entering the running `delimit`'s.

use std::mem;

use super::moved::Moved;
use super::values::perform;
use super::{Evaluating, fail, machine};
use crate::monad::{Abort, Context, Step, intercept, primitive};
use crate::prelude::*;
use crate::stage::values::{MISPLACED_CAPTURE, MISPLACED_DELIMIT, MISPLACED_RESUME};
use crate::stage::{Continuations, Functions, NextLabel};
use crate::syntax::Span;
use crate::target::heap::Kind;
use crate::target::{Failure, FaultKind, Operation};

/// What follows the running `delimit`. It waits for a value, an exception or a fault.
pub(super) type Delimiter<M> = Continuation<M, Result<i64, Abort>>;

/// What a continuation's handle stands for.
pub(super) struct Captured<M: Evaluating> {
    rest: Continuation<M, i64>,
    pub(super) calls: Moved<M>,
    /// The labels below this may have code in those calls.
    next_label: Option<NextLabel>,
}

impl<M: Evaluating> Clone for Captured<M> {
    fn clone(&self) -> Self {
        Self {
            rest: self.rest.clone(),
            calls: self.calls.clone(),
            next_label: self.next_label,
        }
    }
}

#[diagnostic::do_not_recommend]
impl<M: Evaluating> Continuations for M {
    fn delimit(closure: i64, at: Span) -> impl Comp<M, i64> {
        primitive(move |context: &mut Context<M>| {
            if machine(context).memory.depth() > 0 {
                return misuse(MISPLACED_DELIMIT, at, context);
            }
            let next_label = context.layers_mut().next_label().copied();
            let call = Cont::<()>::capturing_callcc(move |delimiter: Delimiter<M>| {
                primitive(move |context: &mut Context<M>| {
                    machine(context).delimiter = Some(delimiter);
                    let call = intercept(M::apply(closure, Vec::new(), at));
                    bind(call, leave_delimited).step(context)
                })
            });
            let finish = move |ending: Result<i64, Abort>| {
                primitive(move |context: &mut Context<M>| {
                    set_next_label(next_label, context);
                    machine(context).replace_calls(&Moved::NONE);
                    match ending {
                        Ok(value) => Ok(value),
                        Err(abort) => abort.pass_on().step(context),
                    }
                })
            };
            bind(call, finish).step(context)
        })
    }

    fn capture<C: Comp<M, i64>>(
        body: impl FnOnce(i64) -> C + Value,
        at: Span,
    ) -> impl Comp<M, i64> {
        Cont::<()>::capturing_callcc(move |rest| {
            bind(primitive(move |context| reify(rest, at, context)), body)
        })
    }

    fn resume(continuation: i64, value: i64, at: Span) -> impl Comp<M, i64> {
        primitive(move |context| resume(continuation, value, at, context))
    }
}

fn leave_delimited<M: Evaluating>(ending: Result<i64, Abort>) -> impl Comp<M, Result<i64, Abort>> {
    primitive(
        move |context: &mut Context<M>| match machine(context).delimiter.take() {
            Some(delimiter) => delimiter.throw(ending).step(context),
            None => Ok(ending),
        },
    )
}

/// The object that stands for `rest` and the calls in progress.
fn reify<M: Evaluating>(
    rest: Continuation<M, i64>,
    at: Span,
    context: &mut Context<M>,
) -> Step<i64> {
    let next_label = context.layers_mut().next_label().copied();
    let (machine, host) = context.layers_mut().parts();
    if machine.delimiter.is_none() || machine.memory.is_in_subroutine() {
        return misuse(MISPLACED_CAPTURE, at, context);
    }
    let (calls, bytes) = machine.move_calls();
    machine.replace_calls(&calls);
    // The object is too small for its allocation to notice what it keeps.
    host.heap.charge(bytes);
    host.heap
        .collect_if_due(&mut |tracer| machine.trace(tracer));
    if mem::take(&mut machine.handles.moved_bytes) > host.heap.limit() {
        let full = FaultKind::HeapLimit(host.heap.limit());
        return fail(full.at(at), context);
    }
    let handle = machine.handles.of_continuation(Captured {
        rest,
        calls,
        next_label,
    });
    perform(&Operation::Record, &[handle], at, context)
}

fn resume<M: Evaluating>(object: i64, value: i64, at: Span, context: &mut Context<M>) -> Step<i64> {
    let (machine, host) = context.layers_mut().parts();
    if machine.delimiter.is_none() {
        return misuse(MISPLACED_RESUME, at, context);
    }
    let handle = host.heap.load(object, Kind::Words, 0).ok();
    let Some(captured) = handle.and_then(|handle| machine.handles.continuation(handle).cloned())
    else {
        return misuse(
            "a value that is not a continuation was resumed",
            at,
            context,
        );
    };
    machine.replace_calls(&captured.calls);
    machine.memory.hold(value);
    set_next_label(captured.next_label, context);
    captured.rest.throw(value).step(context)
}

fn set_next_label<M: Evaluating>(saved: Option<NextLabel>, context: &mut Context<M>) {
    if let (Some(next_label), Some(saved)) = (context.layers_mut().next_label(), saved) {
        *next_label = saved;
    }
}

#[cold]
fn misuse<M: Evaluating>(message: &str, at: Span, context: &mut Context<M>) -> Step<i64> {
    fail(Failure::<i64>::new(message, at).fault(), context)
}
