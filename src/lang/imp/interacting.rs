//! The dynamic monad whose store and output are events.

use std::rc::Rc;

use super::{Ending, Events, Print, Read, Write};
use crate::block::prelude::*;
use crate::effect::itree::{ITree, Interact, trigger};
use crate::target::{Cell, Fault, FaultKind, Interface, Line};

stack! {
    pub(super) struct Interacting {
        names: Env<Names>,
        fuel: State<Fuel>,
        Except<Fault>,
        Interact<Events>,
    }
}

/// The variables, by the offsets of their cells.
#[derive(Clone)]
pub(super) struct Names(Rc<[Symbol]>);

#[derive(Clone)]
pub(super) struct Fuel(u64);

impl Interacting {
    pub(super) fn tree(
        code: Phrase<Self>,
        interface: &Interface,
        fuel: u64,
    ) -> ITree<Events, Ending> {
        let names = Names(
            interface
                .variables
                .iter()
                .map(|variable| variable.name.as_str().into())
                .collect(),
        );
        Self {
            names,
            fuel: Fuel(fuel),
        }
        .run(map(code, drop))
        .value
    }

    fn name_of(cell: Cell) -> impl Comp<Self, Symbol> {
        asks(move |Names(names): &Names| names[cell.offset as usize].clone())
    }
}

impl Dynamic for Interacting {
    type Value = i64;

    fn constant(number: i64) -> i64 {
        number
    }
}

impl Arithmetic for Interacting {
    fn binary(operator: Operator, left: i64, right: i64, at: Span) -> impl Comp<Self, i64> {
        or_throw(
            operator
                .apply(left, right)
                .ok_or_else(|| operator.failure(right).at(at)),
        )
    }

    fn negate(value: i64, at: Span) -> impl Comp<Self, i64> {
        Self::binary(Operator::Subtract, 0, value, at)
    }

    fn compare(comparison: Comparison, left: i64, right: i64) -> impl Comp<Self, i64> {
        Self::known(comparison.holds(left, right))
    }
}

impl Store for Interacting {
    /// Imp has only top-level variables.
    fn alloc(cell: Cell) -> impl Comp<Self, ()> {
        throw(Fault::from(FaultKind::AlreadyAllocated(cell)))
    }

    fn free(cell: Cell) -> impl Comp<Self, ()> {
        throw(Fault::from(FaultKind::Unallocated(cell)))
    }

    fn read(cell: Cell) -> impl Comp<Self, i64> {
        mdo! {
            name <- Self::name_of(cell);
            value <- trigger::<Read, Events, Self>(Read(name));
            or_throw(i64::try_from(value).map_err(|_| Fault::from(FaultKind::Overflow)))
        }
    }

    fn write(cell: Cell, value: i64) -> impl Comp<Self, ()> {
        mdo! { name <- Self::name_of(cell); trigger::<Write, Events, Self>(Write(name, value.cast_unsigned())) }
    }
}

impl Branching for Interacting {
    fn branch(
        test: impl Comp<Self, i64>,
        yes: impl Comp<Self, i64>,
        no: impl Comp<Self, i64>,
    ) -> impl Comp<Self, i64> {
        mdo! { truth: i64 <- test; if truth != 0 { yes } else { no } }
    }

    fn repeat_while(
        test: impl Comp<Self, i64>,
        body: impl Comp<Self, i64>,
        at: Span,
    ) -> impl Comp<Self, i64> {
        iter((), move |()| {
            mdo! {
                truth: i64 <- test;
                if truth != 0 { Self::tick(at); body; pure(Continue(())) } else { pure(Break(0)) }
            }
        })
    }

    fn tick(at: Span) -> impl Comp<Self, ()> {
        let spend = move |Fuel(left): &mut Fuel| {
            left.checked_sub(1)
                .map(|less| *left = less)
                .ok_or_else(|| FaultKind::OutOfFuel.at(at))
        };
        bind(modify(spend), or_throw)
    }
}

impl Printing for Interacting {
    fn print(line: Line<i64>) -> impl Comp<Self, ()> {
        trigger::<Print, Events, Self>(Print(line.to_string().into()))
    }
}
