//! The capabilities, as the TargetLang that each one emits.

use std::convert::Infallible;

use super::builder::{Builder, Join, Point, Segment};
use super::{Left, Residualizer};
use crate::prelude::*;
use crate::stage::capability::FOREIGN_EXIT;
use crate::stage::{
    Arithmetic, Branching, Dynamic, Exceptions, Jumps, Phrase, Printing, Procedures, Routine, Store,
};
use crate::syntax::Span;
use crate::target::{
    Branch, Call, Cell, Comparison, Fault, FaultKind, Instruction, Label, Line, Operand, Operator,
    Place, Rhs, Tag,
};

pub(super) fn build<A: Value>(
    action: impl FnOnce(&mut Builder) -> A + Value,
) -> impl Comp<Residualizer, A> {
    modify(action)
}

pub(super) fn emit(instruction: Instruction) -> impl Comp<Residualizer, ()> {
    build(move |builder| builder.emit(instruction))
}

pub(super) fn compute(rhs: Rhs) -> impl Comp<Residualizer, Operand> {
    build(move |builder| builder.compute(rhs))
}

pub(super) fn fail<A: Value>(kind: FaultKind) -> impl Comp<Residualizer, A> {
    mdo! { emit(Instruction::Fail(Box::new(kind))); throw(Left) }
}

/// Writes `path` at `start`, and takes its value to `join` unless it leaves.
fn path(
    start: Option<Point>,
    path: Phrase<Residualizer>,
    join: Join,
) -> impl Comp<Residualizer, ()> {
    mdo! {
        build(move |builder| start.into_iter().for_each(|start| builder.move_to(start)));
        outcome: Result<Operand, Left> <- attempt(path);
        build(move |builder| outcome.into_iter().for_each(|value| builder.arrive(&join, value)))
    }
}

/// Goes on after `join`. If no path reaches it, what follows is dropped as unreachable.
fn after(join: Join) -> impl Comp<Residualizer, Operand> {
    build(move |builder| {
        builder.move_to(join.point);
        Operand::Cell(join.result)
    })
}

/// Ends the current block with a branch on `truth`, and returns its two targets.
fn branch(truth: Operand) -> impl Comp<Residualizer, (Point, Point)> {
    build(move |builder| {
        let (yes, no) = (builder.new_point(), builder.new_point());
        let (comparison, right) = (Comparison::NotEqual, Operand::Constant(0));
        let branch = Branch {
            comparison,
            left: truth,
            right,
            frees: Vec::new(),
            yes: yes.label,
            no: no.label,
        };
        builder.emit(Instruction::Branch(Box::new(branch)));
        (yes, no)
    })
}

impl Arithmetic for Residualizer {
    fn binary(
        operator: Operator,
        left: Operand,
        right: Operand,
        at: Span,
    ) -> impl Comp<Self, Operand> {
        compute(Rhs::Binary(operator, left, right, at))
    }

    fn negate(value: Operand, at: Span) -> impl Comp<Self, Operand> {
        compute(Rhs::Negate(value, at))
    }

    fn compare(comparison: Comparison, left: Operand, right: Operand) -> impl Comp<Self, Operand> {
        compute(Rhs::Compare(comparison, left, right))
    }
}

impl Store for Residualizer {
    fn alloc(cell: Cell) -> impl Comp<Self, ()> {
        build(move |builder| builder.set_allocated(cell, true))
    }

    fn free(cell: Cell) -> impl Comp<Self, ()> {
        build(move |builder| builder.set_allocated(cell, false))
    }

    fn read(cell: Cell) -> impl Comp<Self, Operand> {
        compute(Rhs::Simple(Operand::Cell(cell)))
    }

    fn write(cell: Cell, value: Operand) -> impl Comp<Self, ()> {
        emit(Instruction::Assign(Place::Cell(cell), Rhs::Simple(value)))
    }
}

impl Branching for Residualizer {
    fn branch(
        test: impl Comp<Self, Operand>,
        yes: impl Comp<Self, Operand>,
        no: impl Comp<Self, Operand>,
    ) -> impl Comp<Self, Operand> {
        choose(test.boxed(), yes.boxed(), no.boxed())
    }

    fn repeat_while(
        test: impl Comp<Self, Operand>,
        body: impl Comp<Self, Operand>,
        at: Span,
    ) -> impl Comp<Self, Operand> {
        repeat_while(test.boxed(), body.boxed(), at)
    }

    fn tick(at: Span) -> impl Comp<Self, ()> {
        emit(Instruction::Tick(at))
    }
}

fn choose(
    test: Phrase<Residualizer>,
    yes: Phrase<Residualizer>,
    no: Phrase<Residualizer>,
) -> impl Comp<Residualizer, Operand> {
    mdo! {
        truth <- test;
        is_brief <- gets(|builder: &Builder| builder.is_brief);
        match truth {
            Operand::Constant(0) if is_brief => no,
            Operand::Constant(_) if is_brief => yes,
            _ if is_brief => choose_briefly(truth, yes, no),
            _ => {
                join <- build(Builder::new_join);
                (then, otherwise) <- branch(truth);
                path(Some(then), yes, join);
                path(Some(otherwise), no, join);
                after(join)
            }
        }
    }
}

/// Makes a join only if both paths reach it. Most choices of a dynamically typed language are checks, where
/// one path ends in a fault.
fn choose_briefly(
    truth: Operand,
    yes: Phrase<Residualizer>,
    no: Phrase<Residualizer>,
) -> impl Comp<Residualizer, Operand> {
    mdo! {
        before <- gets(Builder::here);
        (then, otherwise) <- branch(truth);
        first <- open_path(then, yes);
        second <- open_path(otherwise, no);
        match (first, second) {
            (None, None) => throw(Left),
            (Some((end, value)), None) | (None, Some((end, value))) => {
                build(move |builder| builder.move_to(end));
                pure(value)
            }
            (Some(first), Some(second)) => {
                join <- build(move |builder| builder.unite(before, [first, second]));
                after(join)
            }
        }
    }
}

/// Writes `path` at `start`, and gives where it ends and its value, unless it leaves.
fn open_path(
    start: Point,
    path: Phrase<Residualizer>,
) -> impl Comp<Residualizer, Option<(Point, Operand)>> {
    mdo! {
        build(move |builder| builder.move_to(start));
        outcome: Result<Operand, Left> <- attempt(path);
        gets(move |builder: &Builder| outcome.ok().map(|value| (builder.here(), value)))
    }
}

fn repeat_while(
    test: Phrase<Residualizer>,
    body: Phrase<Residualizer>,
    at: Span,
) -> impl Comp<Residualizer, Operand> {
    mdo! {
        head <- build(Builder::new_join);
        build(move |builder| builder.jump_to(&head.point));
        after(head);
        truth <- test;
        (turn, exit) <- branch(truth);
        path(Some(turn), mdo! { Residualizer::tick(at); body }.boxed(), head);
        build(move |builder| builder.move_to(exit));
        Residualizer::skip()
    }
}

impl Printing for Residualizer {
    fn print(line: Line<Operand>) -> impl Comp<Self, ()> {
        emit(Instruction::Print(line))
    }
}

impl Procedures for Residualizer {
    fn call(call: Call<Routine<Self>, Phrase<Self>>) -> impl Comp<Self, Operand> {
        let Call {
            callee,
            values,
            routines,
            at,
        } = call;
        mdo! {
            values <- sequence(values);
            called <- build(move |builder| {
                let callee = builder.entry(&callee)?;
                let routines = routines.iter().map(|routine| builder.entry(routine)).collect::<Result<_, _>>()?;
                let back = builder.new_point();
                builder.emit(Instruction::Call(Box::new(Call { callee, values, routines, at }), back.label));
                builder.move_to(back);
                Ok::<(), Fault>(())
            });
            match called {
                Ok(()) => compute(Rhs::Simple(Operand::Sbrs)),
                Err(fault) => fail(fault.kind),
            }
        }
    }
}

impl Exceptions for Residualizer {
    fn raise(tag: Tag, value: Operand, at: Span) -> impl Comp<Self, Operand> {
        mdo! {
            emit(Instruction::Assign(Place::Sbrs, Rhs::Simple(value)));
            emit(Instruction::Raise(tag, at));
            throw(Left)
        }
    }

    fn catch<C: Comp<Self, Operand>>(
        tag: Tag,
        body: impl Comp<Self, Operand>,
        handler: impl FnOnce(Operand) -> C + Value,
    ) -> impl Comp<Self, Operand> {
        mdo! {
            join <- build(Builder::new_join);
            (guarded, rescue) <- build(move |builder| {
                let rescue = builder.new_point();
                let guarded = builder.new_guarded_point(tag, rescue.label);
                builder.jump_to(&guarded);
                (guarded, rescue)
            });
            path(Some(guarded), body.boxed(), join);
            path(Some(rescue), bind(compute(Rhs::Simple(Operand::Sbrs)), handler).boxed(), join);
            after(join)
        }
    }
}

impl Jumps for Residualizer {
    type Exit = Join;

    fn callcc<C: Comp<Self, Operand>>(
        body: impl FnOnce(Join) -> C + Value,
    ) -> impl Comp<Self, Operand> {
        mdo! {
            join <- build(Builder::new_join);
            path(None, body(join).boxed(), join);
            after(join)
        }
    }

    fn throw<A: Value>(exit: Join, value: Operand) -> impl Comp<Self, A> {
        mdo! {
            is_local <- build(move |builder| builder.is_in_routine_of(&exit.point));
            if is_local {
                build(move |builder| {
                    builder.abandon_since(&exit.point);
                    builder.arrive(&exit, value);
                });
                throw(Left)
            } else {
                fail(FaultKind::Other(FOREIGN_EXIT.into()))
            }
        }
    }

    fn update_code(label: Label, segment: impl Comp<Self, Infallible>) -> impl Comp<Self, ()> {
        build(move |builder| {
            let point = builder.new_point();
            builder.code.insert(
                label,
                Segment {
                    point,
                    unwritten: Some(segment.boxed()),
                },
            );
        })
    }

    fn jump<A: Value>(label: Label) -> impl Comp<Self, A> {
        let leave = move |builder: &mut Builder| {
            let segment = builder.code.get_mut(&label)?;
            let (point, unwritten) = (segment.point.clone(), segment.unwritten.take());
            builder.abandon_since(&point);
            builder.jump_to(&point);
            builder.move_to(point);
            Some(unwritten)
        };
        mdo! {
            found <- build(leave);
            match found {
                None => fail(FaultKind::UndefinedLabel(label)),
                Some(None) => throw(Left),
                Some(Some(segment)) => map(segment, |never| match never {}),
            }
        }
    }
}
