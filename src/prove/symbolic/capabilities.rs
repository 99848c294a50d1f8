//! The capabilities that the prover has a model of.

use std::convert::Infallible;

use super::control::Target;
use super::{Run, Symbolic, steer};
use crate::block::prelude::*;
use crate::prove::logic::{TRUE, Word};
use crate::stage::{Annotation, Faults, Routine};
use crate::target::{Call, Cell, Failure, Label, Line, Tag};

const UNALLOCATED: &str = "the use of a cell that may not be allocated";

/// [`steer`], for what a command does. After it, an assertion is no precondition.
fn act<A: Value>(action: impl FnOnce(&mut Run<'_>) -> Option<A> + Value) -> impl Comp<Symbolic, A> {
    steer(|run| {
        run.has_started = true;
        action(run)
    })
}

impl Dynamic for Symbolic {
    type Value = Word;

    fn constant(number: i64) -> Word {
        Word::known(number)
    }

    fn skip() -> impl Comp<Self, Word> {
        act(|_| Some(Word::known(0)))
    }

    fn assert_that(condition: Phrase<Self>, at: Span) -> impl Comp<Self, ()> {
        steer(move |run| run.assertion(&condition, at))
    }

    fn logical_variable(name: Symbol) -> impl Comp<Self, Word> {
        steer(|run| Some(run.logical_variable(name)))
    }

    fn __annotated(note: Annotation, code: Phrase<Self>, at: Span) -> Phrase<Self> {
        steer(move |run| run.annotated(&note, &code, at)).boxed()
    }
}

impl Store for Symbolic {
    fn alloc(cell: Cell) -> impl Comp<Self, ()> {
        steer(move |run| {
            run.has_declared = true;
            run.state
                .set(cell, Some(Word::known(0)))
                .or_else(|| run.unmodelled(UNALLOCATED))
        })
    }

    fn free(cell: Cell) -> impl Comp<Self, ()> {
        steer(move |run| {
            run.state
                .set(cell, None)
                .or_else(|| run.unmodelled(UNALLOCATED))
        })
    }

    fn read(cell: Cell) -> impl Comp<Self, Word> {
        steer(move |run| run.state.read(cell).or_else(|| run.unmodelled(UNALLOCATED)))
    }

    fn write(cell: Cell, value: Word) -> impl Comp<Self, ()> {
        act(move |run| match run.state.read(cell) {
            Some(_) => run.state.set(cell, Some(value)),
            None => run.unmodelled(UNALLOCATED),
        })
    }
}

impl Arithmetic for Symbolic {
    fn binary(operator: Operator, left: Word, right: Word, at: Span) -> impl Comp<Self, Word> {
        act(move |run| {
            let (result, fails) = if run.around.is_unbounded {
                run.formulas.unbounded_arithmetic(operator, left, right)
            } else {
                run.formulas.arithmetic(operator, left, right)
            };
            run.fault_if(fails, at).and(Some(result))
        })
    }

    fn negate(value: Word, at: Span) -> impl Comp<Self, Word> {
        Self::binary(Operator::Subtract, Word::known(0), value, at)
    }

    fn compare(comparison: Comparison, left: Word, right: Word) -> impl Comp<Self, Word> {
        steer(move |run| Some(run.formulas.compare(comparison, left, right)))
    }

    fn not(truth: Word) -> impl Comp<Self, Word> {
        steer(move |run| {
            let holds = run.formulas.holds(truth);
            Some(Word::truth(run.formulas.not(holds)))
        })
    }
}

impl Branching for Symbolic {
    fn branch(
        test: impl Comp<Self, Word>,
        yes: impl Comp<Self, Word>,
        no: impl Comp<Self, Word>,
    ) -> impl Comp<Self, Word> {
        let (test, yes, no) = (test.boxed(), yes.boxed(), no.boxed());
        act(move |run| {
            let test = run.follow(&test)?;
            run.branch(test, &yes, &no)
        })
    }

    fn repeat_while(
        test: impl Comp<Self, Word>,
        body: impl Comp<Self, Word>,
        at: Span,
    ) -> impl Comp<Self, Word> {
        let (test, body) = (test.boxed(), body.boxed());
        act(move |run| run.repeat_while(&test, &body, at))
    }

    /// A proof is of runs with no limit on their length.
    fn tick(_: Span) -> impl Comp<Self, ()> {
        act(|_| Some(()))
    }
}

impl Printing for Symbolic {
    fn print(_: Line<Word>) -> impl Comp<Self, ()> {
        act(|_| Some(()))
    }
}

impl Procedures for Symbolic {
    fn call(call: Call<Routine<Self>, Phrase<Self>>) -> impl Comp<Self, Word> {
        act(move |run| run.call(&call))
    }
}

impl Exceptions for Symbolic {
    fn raise(tag: Tag, value: Word, at: Span) -> impl Comp<Self, Word> {
        act(move |run| run.raise(tag, value, at))
    }

    fn catch<C: Comp<Self, Word>>(
        tag: Tag,
        body: impl Comp<Self, Word>,
        handler: impl FnOnce(Word) -> C + Value,
    ) -> impl Comp<Self, Word> {
        let body = body.boxed();
        steer(move |run| run.catch(tag, &body, |raised| handler(raised).boxed()))
    }
}

impl Jumps for Symbolic {
    type Exit = Target;

    fn callcc<C: Comp<Self, Word>>(
        body: impl FnOnce(Target) -> C + Value,
    ) -> impl Comp<Self, Word> {
        steer(move |run| run.with_exit(|run, exit| run.follow(&body(exit).boxed())))
    }

    fn throw<A: Value>(exit: Target, value: Word) -> impl Comp<Self, A> {
        act(move |run| run.throw(exit, value))
    }

    fn update_code(label: Label, segment: impl Comp<Self, Infallible>) -> impl Comp<Self, ()> {
        let code = map(segment, |never| match never {}).boxed();
        steer(move |run| {
            run.update_code(label, code);
            Some(())
        })
    }

    fn jump<A: Value>(label: Label) -> impl Comp<Self, A> {
        act(move |run| run.jump(label))
    }
}

impl Faults for Symbolic {
    fn fault(failure: Failure<Word>) -> impl Comp<Self, Word> {
        let at = failure.at;
        act(move |run| run.fault_if(TRUE, at).and(None))
    }
}
