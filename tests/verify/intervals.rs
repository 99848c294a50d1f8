//! A dynamic monad from outside the library, whose values are intervals. It unrolls loops and calls.

use std::collections::HashSet;
use std::mem;

use metacomp::block::prelude::*;
use metacomp::stage::Routine;
use metacomp::target::{Call, Callee, Cell, Fault, FaultKind, Line};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Interval {
    pub low: i64,
    pub high: i64,
}

impl Interval {
    pub fn new(low: i64, high: i64) -> Self {
        Self { low, high }
    }

    pub fn point(number: i64) -> Self {
        Self::new(number, number)
    }

    pub fn as_point(self) -> Option<i64> {
        (self.low == self.high).then_some(self.low)
    }

    pub fn contains(self, number: i64) -> bool {
        (self.low..=self.high).contains(&number)
    }

    fn hull(self, other: Self) -> Self {
        Self::new(self.low.min(other.low), self.high.max(other.high))
    }

    /// For an operation whose extremes are at the corners. A run that overflows has no value.
    fn combine(self, other: Self, operation: fn(i64, i64) -> i64) -> Self {
        let with = |left| {
            Self::point(operation(left, other.low)).hull(Self::point(operation(left, other.high)))
        };
        with(self.low).hull(with(self.high))
    }
}

#[derive(Clone)]
struct Closure {
    routine: Routine<Intervals>,
    record: usize,
}

#[derive(Clone)]
struct Record {
    level: u32,
    parent: usize,
    cells: Vec<Interval>,
    closures: Vec<Closure>,
    /// The identity of the subroutine that runs in it.
    running: Option<usize>,
}

/// The activation records, the main program's first.
#[derive(Clone)]
pub struct Records(Vec<Record>);

impl Records {
    pub fn variables(&self) -> &[Interval] {
        &self.0[0].cells
    }

    fn visible(&self, level: u32) -> usize {
        let mut index = self.0.len() - 1;
        while self.0[index].level > level {
            index = self.0[index].parent;
        }
        index
    }

    fn cell(&mut self, cell: Cell) -> &mut Interval {
        let record = self.visible(cell.level);
        let cells = &mut self.0[record].cells;
        let offset = cell.offset as usize;
        cells.resize(cells.len().max(offset + 1), Interval::point(0));
        &mut cells[offset]
    }

    fn closure(&self, callee: &Callee<Routine<Intervals>>) -> Closure {
        match callee {
            Callee::Declared(routine, level) => Closure {
                routine: routine.clone(),
                record: self.visible(*level),
            },
            Callee::Argument { level, index } => {
                self.0[self.visible(*level)].closures[*index as usize].clone()
            }
            other => panic!("unknown callee {other:?}"),
        }
    }

    /// Pushes the record of a call. Returns its subroutine, and whether that was running already.
    fn enter(
        &mut self,
        call: &Call<Routine<Intervals>, Phrase<Intervals>>,
        cells: Vec<Interval>,
    ) -> Result<(Routine<Intervals>, bool), Fault> {
        let Closure { routine, record } = self.closure(&call.callee);
        let shape = routine.shape()?;
        assert_eq!(shape.values as usize, cells.len());
        assert_eq!(shape.routines as usize, call.routines.len());
        let running = Some(routine.identity());
        let is_recursive = self.0.iter().any(|record| record.running == running);
        self.0.push(Record {
            level: shape.level,
            parent: record,
            cells,
            closures: call
                .routines
                .iter()
                .map(|passed| self.closure(passed))
                .collect(),
            running,
        });
        Ok((routine, is_recursive))
    }

    fn join(&mut self, other: &Self) {
        for (record, other) in self.0.iter_mut().zip(&other.0) {
            for (cell, other) in record.cells.iter_mut().zip(&other.cells) {
                *cell = cell.hull(*other);
            }
        }
    }
}

name!(pub Fuel: u32);

stack! {
    pub struct Intervals {
        Except<Fault>,
        records: State<Records>,
        fuel: State<Fuel>,
        printed: Writer<Vec<Interval>>,
        recursive: State<HashSet<usize>>,
    }
}

impl Intervals {
    pub fn start(variables: Vec<Interval>) -> Self {
        Self {
            records: Records(vec![Record {
                level: 0,
                parent: 0,
                cells: variables,
                closures: Vec::new(),
                running: None,
            }]),
            fuel: 1_000,
            printed: Log::new(),
            recursive: HashSet::new(),
        }
    }
}

impl Dynamic for Intervals {
    type Value = Interval;

    fn constant(number: i64) -> Interval {
        Interval::point(number)
    }
}

impl Arithmetic for Intervals {
    fn binary(
        operator: Operator,
        left: Interval,
        right: Interval,
        _: Span,
    ) -> impl Comp<Self, Interval> {
        pure(match operator {
            Operator::Add => left.combine(right, i64::saturating_add),
            Operator::Subtract => left.combine(right, i64::saturating_sub),
            Operator::Multiply => left.combine(right, i64::saturating_mul),
            _ => {
                let operands = left.as_point().zip(right.as_point());
                let exact = operands.and_then(|(left, right)| operator.apply(left, right));
                exact.map_or(Interval::new(i64::MIN, i64::MAX), Interval::point)
            }
        })
    }

    fn negate(value: Interval, at: Span) -> impl Comp<Self, Interval> {
        Self::binary(Operator::Subtract, Interval::point(0), value, at)
    }

    fn compare(
        comparison: Comparison,
        left: Interval,
        right: Interval,
    ) -> impl Comp<Self, Interval> {
        let are_points = left.as_point().and(right.as_point()).is_some();
        pure(
            if are_points || left.high < right.low || right.high < left.low {
                Interval::point(comparison.holds(left.low, right.low).into())
            } else {
                Interval::new(0, 1)
            },
        )
    }
}

impl Store for Intervals {
    fn alloc(cell: Cell) -> impl Comp<Self, ()> {
        Self::write(cell, Interval::point(0))
    }

    fn free(_: Cell) -> impl Comp<Self, ()> {
        pure(())
    }

    fn read(cell: Cell) -> impl Comp<Self, Interval> {
        modify(move |records: &mut Records| *records.cell(cell))
    }

    fn write(cell: Cell, value: Interval) -> impl Comp<Self, ()> {
        modify(move |records: &mut Records| *records.cell(cell) = value)
    }
}

/// Runs both from the same records, and joins what they leave.
fn either(yes: Phrase<Intervals>, no: Phrase<Intervals>) -> Phrase<Intervals> {
    mdo! {
        before <- get::<Records>();
        first: Interval <- yes;
        after <- modify(move |records: &mut Records| mem::replace(records, before));
        second <- no;
        modify(move |records: &mut Records| records.join(&after));
        pure(first.hull(second))
    }
    .boxed()
}

fn unrolled(test: Phrase<Intervals>, body: Phrase<Intervals>, at: Span) -> Phrase<Intervals> {
    let again = test.clone();
    let turn = mdo! { Intervals::tick(at); body; unrolled(again, body, at) };
    Intervals::branch(test, turn, Intervals::skip()).boxed()
}

impl Branching for Intervals {
    fn branch(
        test: impl Comp<Self, Interval>,
        yes: impl Comp<Self, Interval>,
        no: impl Comp<Self, Interval>,
    ) -> impl Comp<Self, Interval> {
        let (yes, no) = (yes.boxed(), no.boxed());
        bind(test, |truth: Interval| match truth.as_point() {
            Some(0) => no,
            Some(_) => yes,
            None => either(yes, no),
        })
    }

    fn repeat_while(
        test: impl Comp<Self, Interval>,
        body: impl Comp<Self, Interval>,
        at: Span,
    ) -> impl Comp<Self, Interval> {
        unrolled(test.boxed(), body.boxed(), at)
    }

    fn tick(at: Span) -> impl Comp<Self, ()> {
        mdo! {
            fuel <- Fuel::get();
            if fuel == 0 { throw(FaultKind::OutOfFuel.at(at)) } else { Fuel::put(fuel - 1) }
        }
    }
}

impl Printing for Intervals {
    fn print(line: Line<Interval>) -> impl Comp<Self, ()> {
        tell(match line {
            Line::Number(value) | Line::Truth(value) => vec![value],
            _ => Vec::new(),
        })
    }
}

impl Procedures for Intervals {
    fn call(call: Call<Routine<Self>, Phrase<Self>>) -> impl Comp<Self, Interval> {
        mdo! {
            values <- sequence(call.values.clone());
            entered <- modify(move |records: &mut Records| records.enter(&call, values));
            (routine, is_recursive): (Routine<Self>, bool) <- or_throw(entered);
            let identity = routine.identity();
            if is_recursive { modify(move |found: &mut HashSet<usize>| { found.insert(identity); }); }
            value <- join(or_throw(routine.body()));
            modify(|records: &mut Records| records.0.pop());
            pure(value)
        }
    }
}
