//! How the evaluating monads check assertions and contracts, in a run that has a [`Monitor`].
//!
//! A condition runs on a copy of the store, so the run around it is the one that skips it.

use std::cell::RefCell;
use std::rc::Rc;

use super::{Evaluating, Machine, Raised};
use crate::monad::{Context, primitive};
use crate::prelude::*;
use crate::stage::{Annotation, Exceptions, Phrase};
use crate::syntax::{Span, Symbol};
use crate::target::heap::Heap;
use crate::target::{Breach, Fault, FaultKind, Host, Monitor, Promise, Tag};

type Shared = Rc<RefCell<Monitor>>;

/// What evaluating a condition gave.
type Evaluated = Result<Result<i64, Raised>, Fault>;

/// What a function with no definition raises. No program can catch it.
const UNDEFINED: Tag = "a function with no definition";

fn current_monitor<M: Evaluating>() -> impl Comp<M, Option<Shared>> {
    gets(|host: &Host| host.monitor.clone())
}

pub(super) fn logical_variable<M: Evaluating>(name: Symbol) -> impl Comp<M, i64> {
    gets(move |host: &Host| {
        let value = |monitor: &Shared| monitor.borrow().logical.get(&name).copied();
        host.monitor.as_ref().and_then(value).unwrap_or(0)
    })
}

pub(super) fn annotated<M: Evaluating>(note: Annotation, code: Phrase<M>, at: Span) -> Phrase<M> {
    match note {
        Annotation::Clause(promise) => map(check(promise, code, at), |()| 0).boxed(),
        Annotation::Undefined(_) => M::raise(UNDEFINED, 0, at).boxed(),
        Annotation::Enclosed | Annotation::Specified(_) | Annotation::Body => code,
        Annotation::Unmade => pure(0).boxed(),
    }
}

pub(super) fn check<M: Evaluating>(
    promise: Promise,
    condition: Phrase<M>,
    at: Span,
) -> impl Comp<M, ()> {
    // Inside a condition, only a call that does not meet its `requires` counts: it makes that one false.
    let counts =
        move |monitor: &Shared| monitor.borrow().depth == 0 || promise == Promise::Requires;
    mdo! {
        found: Option<Shared> <- current_monitor::<M>();
        if let Some(monitor) = found.filter(counts) {
            saved <- primitive(|context: &mut Context<M>| Ok(save(context.layers_mut())));
            monitor.borrow_mut().depth += 1;
            evaluated: Evaluated <- attempt(attempt(condition));
            monitor.borrow_mut().depth -= 1;
            judged <- primitive(move |context: &mut Context<M>| {
                let machine = restore(saved, context.layers_mut());
                Ok(judge(&mut monitor.borrow_mut(), promise, evaluated, at, machine))
            });
            or_throw(judged)
        } else {
            pure(())
        }
    }
}

/// The store, and the heap if there is one.
type Saved<M> = Rc<(Machine<M>, Option<Heap>)>;

fn save<M: Evaluating>(layers: &mut M) -> Saved<M> {
    let (machine, host) = layers.parts();
    let heap = host.heap.is_used().then(|| host.heap.clone());
    Rc::new((machine.clone(), heap))
}

fn restore<M: Evaluating>(saved: Saved<M>, layers: &mut M) -> &mut Machine<M> {
    let ((machine, host), (before, heap)) = (layers.parts(), Rc::unwrap_or_clone(saved));
    *machine = Machine {
        visits_left: machine.visits_left,
        spare_visits: machine.spare_visits,
        ..before
    };
    if let Some(heap) = heap {
        host.heap = heap;
    }
    machine
}

/// Notes what the condition at a place has shown. The error stops the run.
fn judge<M: Evaluating>(
    monitor: &mut Monitor,
    promise: Promise,
    evaluated: Evaluated,
    at: Span,
    machine: &mut Machine<M>,
) -> Result<(), Fault> {
    let is_assumed = promise == Promise::Precondition
        || promise == Promise::Assertion && monitor.precondition.take() == Some(at);
    let fault = match evaluated {
        Ok(Ok(0)) => None,
        Ok(Ok(_)) => return Ok(()),
        Ok(Err(raised)) if raised.tag == UNDEFINED && !is_assumed => return Ok(()),
        Ok(Err(raised)) => Some(FaultKind::Unhandled(raised.tag).at(raised.at)),
        Err(fault) if fault.kind.is_limit() => return Err(fault),
        Err(fault) if promise == Promise::Assertion && fault.kind == FaultKind::Overflow => {
            monitor.overflowed.insert(at);
            monitor.is_admission_in_doubt |= is_assumed;
            return Ok(());
        }
        Err(fault) => Some(fault),
    };
    if monitor.depth == 0 && is_assumed {
        monitor.is_refused = true;
    } else if monitor.depth == 0 {
        monitor.breach = Some(Breach {
            at,
            promise,
            fault,
            cells: machine.memory.visible_words().into_iter().collect(),
        });
    }
    Err(FaultKind::Other("a call does not meet its function's `requires`".into()).at(at))
}
