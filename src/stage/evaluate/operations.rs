//! The capabilities, on real numbers.

use std::convert::Infallible;
use std::mem;
use std::rc::Rc;

use super::call::Invocation;
use super::flow::{Choose, Loop};
use super::{Evaluating, Machine, Raised, Segment, fail, machine, or_fail};
use crate::monad::{Context, Step, primitive};
use crate::prelude::*;
use crate::stage::capability::FOREIGN_EXIT;
use crate::stage::{
    Arithmetic, Branching, Exceptions, Jumps, Phrase, Printing, Procedures, Routine, Store,
};
use crate::syntax::Span;
use crate::target::heap::is_reference;
use crate::target::{Call, Cell, Comparison, Fault, FaultKind, Host, Label, Line, Operator, Tag};

#[inline]
fn on_machine<M: Evaluating, A: Value>(
    action: impl FnOnce(&mut Machine<M>) -> Result<A, Fault> + Value,
) -> impl Comp<M, A> {
    primitive(move |context| or_fail(action(machine(context)), context))
}

// Faults are built out of line, which keeps the closures of staged code small.
#[cold]
#[inline(never)]
fn arithmetic_fault<M: Evaluating>(
    operator: Operator,
    right: i64,
    at: Span,
    context: &mut Context<M>,
) -> Step<i64> {
    fail(operator.failure(right).at(at), context)
}

#[cold]
#[inline(never)]
fn unallocated<M: Evaluating, A: Value>(cell: Cell, context: &mut Context<M>) -> Step<A> {
    fail(FaultKind::Unallocated(cell).into(), context)
}

/// Out of line and last, so that reading a number saves no registers.
#[cold]
#[inline(never)]
fn read_holding<M: Evaluating>(cell: Cell, context: &mut Context<M>) -> Step<i64> {
    let memory = &mut machine(context).memory;
    match memory.word(cell) {
        Some(&mut word) => Ok(memory.hold(word)),
        None => unallocated(cell, context),
    }
}

impl<M: Evaluating> Arithmetic for M {
    #[inline]
    fn binary(operator: Operator, left: i64, right: i64, at: Span) -> impl Comp<M, i64> {
        primitive(move |context| match operator.apply(left, right) {
            Some(result) => Ok(result),
            None => arithmetic_fault(operator, right, at, context),
        })
    }

    #[inline]
    fn negate(value: i64, at: Span) -> impl Comp<M, i64> {
        Self::binary(Operator::Subtract, 0, value, at)
    }

    #[inline]
    fn compare(comparison: Comparison, left: i64, right: i64) -> impl Comp<M, i64> {
        pure(comparison.holds(left, right).into())
    }
}

impl<M: Evaluating> Store for M {
    #[inline]
    fn alloc(cell: Cell) -> impl Comp<M, ()> {
        on_machine(move |machine| machine.memory.alloc(cell))
    }

    #[inline]
    fn free(cell: Cell) -> impl Comp<M, ()> {
        on_machine(move |machine| machine.memory.free(cell))
    }

    #[inline]
    fn read(cell: Cell) -> impl Comp<M, i64> {
        primitive(move |context| match machine(context).memory.word(cell) {
            Some(&mut word) if !is_reference(word) => Ok(word),
            _ => read_holding(cell, context),
        })
    }

    #[inline]
    fn write(cell: Cell, value: i64) -> impl Comp<M, ()> {
        primitive(move |context| match machine(context).memory.word(cell) {
            Some(word) => {
                *word = value;
                Ok(())
            }
            None => unallocated(cell, context),
        })
    }
}

impl<M: Evaluating> Branching for M {
    #[inline]
    fn branch(
        test: impl Comp<M, i64>,
        yes: impl Comp<M, i64>,
        no: impl Comp<M, i64>,
    ) -> impl Comp<M, i64> {
        Choose { test, yes, no }
    }

    #[inline]
    fn repeat_while(
        test: impl Comp<M, i64>,
        body: impl Comp<M, i64>,
        at: Span,
    ) -> impl Comp<M, i64> {
        Loop { test, body, at }
    }

    #[inline]
    fn tick(at: Span) -> impl Comp<M, ()> {
        primitive(move |context| or_fail(context.slot::<State<Host>>().tick(at), context))
    }
}

impl<M: Evaluating> Printing for M {
    fn print(line: Line<i64>) -> impl Comp<M, ()> {
        primitive(move |context| or_fail(context.slot::<State<Host>>().print(&line), context))
    }
}

impl<M: Evaluating> Procedures for M {
    fn call(call: Call<Routine<M>, Phrase<M>>) -> impl Comp<M, i64> {
        Invocation(Rc::new(call))
    }
}

impl<M: Evaluating> Exceptions for M {
    fn raise(tag: Tag, value: i64, at: Span) -> impl Comp<M, i64> {
        throw(Raised { tag, value, at })
    }

    fn catch<C: Comp<M, i64>>(
        tag: Tag,
        body: impl Comp<M, i64>,
        handler: impl FnOnce(i64) -> C + Value,
    ) -> impl Comp<M, i64> {
        mdo! {
            mark <- gets(Machine::<M>::mark);
            outcome: Result<i64, Raised> <- attempt(body);
            match outcome {
                Ok(value) => pure(value),
                Err(raised) if raised.tag != tag => throw(raised),
                Err(raised) => {
                    modify(move |machine: &mut Machine<M>| {
                        machine.unwind(mark);
                        machine.memory.hold(raised.value);
                    });
                    handler(raised.value)
                }
            }
        }
    }
}

impl<M: Evaluating> Jumps for M {
    /// With the depth of its activation.
    type Exit = (Continuation<M, i64>, usize);

    fn callcc<C: Comp<M, i64>>(body: impl FnOnce(Self::Exit) -> C + Value) -> impl Comp<M, i64> {
        primitive(move |context: &mut Context<M>| {
            let mark = machine(context).mark();
            let arrive = move |value: i64, context: &mut Context<M>| {
                let machine = machine(context);
                if mem::take(&mut machine.is_throwing) {
                    machine.memory.abandon_since(mark);
                }
                Ok(value)
            };
            match callcc(move |exit| body((exit, mark.depth))).step(context) {
                Ok(value) => arrive(value, context),
                Err(interrupt) => Err(context.then(interrupt, arrive)),
            }
        })
    }

    fn throw<A: Value>((exit, depth): Self::Exit, value: i64) -> impl Comp<M, A> {
        mdo! {
            is_local <- modify(move |machine: &mut Machine<M>| {
                machine.is_throwing = machine.mark().depth == depth;
                machine.is_throwing
            });
            if is_local { exit.throw(value) } else { throw(Fault::other(FOREIGN_EXIT)) }
        }
    }

    fn update_code(label: Label, segment: impl Comp<M, Infallible>) -> impl Comp<M, ()> {
        // The store keeps this point, so a jump comes back under these handlers and runs the segment.
        mdo! {
            jumped <- callcc(move |here| modify(move |machine: &mut Machine<M>| {
                let segment = Segment { entry: here, held: machine.memory.held().to_vec(), made: machine.memory.mark() };
                machine.code.insert((machine.memory.depth(), label), segment);
                false
            }));
            if jumped { map(segment, |never| match never {}) }
        }
    }

    fn jump<A: Value>(label: Label) -> impl Comp<M, A> {
        let find = move |machine: &mut Machine<M>| {
            let segment = machine.code.get(&(machine.memory.depth(), label));
            let Segment { entry, held, made } = segment.ok_or(FaultKind::UndefinedLabel(label))?;
            machine.memory.abandon_since(*made);
            machine.memory.release(0);
            for &reference in held {
                machine.memory.hold(reference);
            }
            Ok(entry.clone())
        };
        bind(on_machine(find), |segment| segment.throw(true))
    }
}
