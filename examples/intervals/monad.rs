//! The dynamic monad, and its capabilities other than calls.

use metacomp::block::prelude::*;
use metacomp::target::{Cell, Line};

use crate::calls::Records;
use crate::interval::{Interval, merge};
use crate::memory::{Ending, Estimate, Memory, join_endings};

/// Bottom: no run gets here.
#[derive(Clone)]
pub struct Unreachable;

name!(pub Printed: Option<Interval>);
name!(pub Budget: u32);

stack! {
    pub struct Intervals {
        Except<Unreachable>,
        memory: State<Memory>,
        records: State<Records>,
        printed: State<Printed>,
        budget: State<Budget>,
    }
}

/// Goes on with what was found, if any run is left.
pub fn reach<A: Value>(found: Option<A>) -> impl Comp<Intervals, A> {
    or_throw(found.ok_or(Unreachable))
}

/// Runs `code` from `start`, and gives its ending if it has one.
pub fn explore(
    start: Option<Memory>,
    code: Phrase<Intervals>,
) -> impl Comp<Intervals, Option<Ending>> {
    let run = mdo! { bind(reach(start), put); zip(code, get::<Memory>()) };
    map(attempt(run), Result::ok)
}

/// Goes on from an ending.
pub fn resume(ending: Option<Ending>) -> impl Comp<Intervals, Estimate> {
    mdo! { (value, memory): Ending <- reach(ending); put(memory); pure(value) }
}

/// Covers whatever any code can do.
pub fn anything() -> impl Comp<Intervals, Estimate> {
    mdo! {
        modify(|memory: &mut Memory| memory.forget(..));
        Printed::put(Some(Interval::ANY));
        pure(Interval::ANY.into())
    }
}

/// Nested fixpoints and calls take exponential time, so only so many bodies are looked into.
pub fn within_budget(body: Phrase<Intervals>) -> Phrase<Intervals> {
    mdo! {
        budget <- Budget::get();
        if budget == 0 { anything() } else { Budget::put(budget - 1); body }
    }
    .boxed()
}

fn assume(test: Phrase<Intervals>, truth: bool) -> impl Comp<Intervals, ()> {
    mdo! {
        value: Estimate <- test;
        memory <- get::<Memory>();
        bind(reach(memory.assuming(&value, truth)), put)
    }
}

impl Dynamic for Intervals {
    type Value = Estimate;

    fn constant(number: i64) -> Estimate {
        Interval::point(number).into()
    }
}

impl Arithmetic for Intervals {
    fn binary(
        operator: Operator,
        left: Estimate,
        right: Estimate,
        _: Span,
    ) -> impl Comp<Self, Estimate> {
        reach(left.range.apply(operator, right.range).map(Estimate::from))
    }

    fn negate(value: Estimate, at: Span) -> impl Comp<Self, Estimate> {
        Self::binary(Operator::Subtract, Self::constant(0), value, at)
    }

    fn compare(
        comparison: Comparison,
        left: Estimate,
        right: Estimate,
    ) -> impl Comp<Self, Estimate> {
        let narrowed =
            [false, true].map(|truth| left.range.compared(comparison, right.range, truth));
        let range = Interval::between(narrowed[0].is_none(), narrowed[1].is_some());
        let implies = narrowed.map(|operands| {
            let sources = [left.source, right.source]
                .into_iter()
                .zip(operands.into_iter().flatten());
            sources
                .filter_map(|(source, range)| Some((source?, range)))
                .collect()
        });
        reach(range.map(|range| Estimate {
            implies,
            ..range.into()
        }))
    }

    fn not(truth: Estimate) -> impl Comp<Self, Estimate> {
        let range = Interval::between(!truth.range.contains(1), truth.range.contains(0));
        let [if_false, if_true] = truth.implies;
        reach(range.map(|range| Estimate {
            implies: [if_true, if_false],
            ..range.into()
        }))
    }
}

impl Store for Intervals {
    fn alloc(cell: Cell) -> impl Comp<Self, ()> {
        Self::write(cell, Self::constant(0))
    }

    // What a dead cell held must not keep a fixpoint from settling.
    fn free(cell: Cell) -> impl Comp<Self, ()> {
        Self::write(cell, Self::constant(0))
    }

    fn read(cell: Cell) -> impl Comp<Self, Estimate> {
        mdo! {
            address <- gets(move |records: &Records| records.address(cell));
            gets(move |memory: &Memory| memory.read(address))
        }
    }

    fn write(cell: Cell, value: Estimate) -> impl Comp<Self, ()> {
        mdo! {
            address <- gets(move |records: &Records| records.address(cell));
            modify(move |memory: &mut Memory| memory.write(address, value.range))
        }
    }
}

impl Branching for Intervals {
    fn branch(
        test: impl Comp<Self, Estimate>,
        yes: impl Comp<Self, Estimate>,
        no: impl Comp<Self, Estimate>,
    ) -> impl Comp<Self, Estimate> {
        let (yes, no) = (yes.boxed(), no.boxed());
        mdo! {
            value: Estimate <- test;
            before <- get::<Memory>();
            first <- explore(before.clone().assuming(&value, true), yes);
            second <- explore(before.assuming(&value, false), no);
            resume(merge(first, second, join_endings))
        }
    }

    fn repeat_while(
        test: impl Comp<Self, Estimate>,
        body: impl Comp<Self, Estimate>,
        _: Span,
    ) -> impl Comp<Self, Estimate> {
        let test = test.boxed();
        let enter = assume(test.clone(), true);
        let turn = within_budget(mdo! { enter; body }.boxed());
        mdo! {
            entry <- get::<Memory>();
            printed <- Printed::get();
            let mut head = entry.clone();
            let mut is_stable = false;
            // Widen until a turn adds nothing, then narrow by one more turn. Only that one's output counts.
            loop {
                Printed::put(printed);
                ending: Option<Ending> <- explore(Some(head.clone()), turn.clone());
                let next = ending.map_or(entry.clone(), |(_, after)| after.join(entry.clone()));
                if is_stable { put(next); break; }
                is_stable = head.includes(&next);
                head = if is_stable { next } else { head.widen(next) };
            }
            assume(test, false);
            Self::skip()
        }
    }

    fn tick(_: Span) -> impl Comp<Self, ()> {
        pure(())
    }
}

impl Printing for Intervals {
    fn print(line: Line<Estimate>) -> impl Comp<Self, ()> {
        mdo! {
            if let Line::Number(number) = line {
                earlier <- Printed::get();
                Printed::put(merge(earlier, Some(number.range), Interval::join));
            }
        }
    }
}
