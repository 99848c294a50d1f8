//! Activation records, and recursion as a fixpoint.
//!
//! A call gets a new record, unless the same call of the same closure is running already. Then it takes
//! that record's summary as its effect, and the body is run again until the summary covers every such call.

use metacomp::block::prelude::*;
use metacomp::stage::Routine;
use metacomp::target::{Call, Callee, Cell};

use crate::interval::{Interval, merge};
use crate::memory::{Address, Ending, Estimate, Memory};
use crate::monad::{Intervals, anything, explore, reach, resume, within_budget};

/// Each record keeps a copy of the older ones' cells, so deeper calls would take too much memory.
const MAX_DEPTH: usize = 500;

/// A subroutine, and the index of the record that it sees.
#[derive(Clone)]
struct Closure(Routine<Intervals>, usize);

impl PartialEq for Closure {
    fn eq(&self, other: &Self) -> bool {
        (self.0.identity(), self.1) == (other.0.identity(), other.1)
    }
}

/// `None` is an argument that a recursion changes, as `f(n - 1)` does by name. It may do anything.
type Arguments = Vec<Option<Closure>>;

#[derive(Clone, Default)]
struct Record {
    level: u32,
    /// What runs in it, and where that was called. The main program has none.
    call: Option<(Closure, Span)>,
    arguments: Arguments,
    /// Covers this record and the older ones at the start of each call that it stands for.
    entry: Memory,
    /// Covers the results of those calls, and what they leave in the older records.
    exit: Option<(Interval, Memory)>,
    is_recursive: bool,
    has_grown: bool,
}

impl Record {
    /// Makes the summary cover one more call.
    fn admit(&mut self, entry: Memory, arguments: &Arguments) {
        self.is_recursive = true;
        self.has_grown |= !self.entry.includes(&entry);
        self.entry = self.entry.clone().widen(entry);
        for (own, passed) in self.arguments.iter_mut().zip(arguments) {
            self.has_grown |= own.take_if(|own| Some(&*own) != passed.as_ref()).is_some();
        }
    }

    /// Makes the summary cover this ending of the body. Says whether the body must be run again.
    fn revise(&mut self, ending: Option<Ending>) -> bool {
        if let Some((value, memory)) = ending.filter(|_| self.is_recursive) {
            let covers = |(range, left): &(Interval, Memory)| {
                range.join(value.range) == *range && left.includes(&memory)
            };
            self.has_grown |= !self.exit.as_ref().is_some_and(covers);
            self.exit = merge(self.exit.take(), Some((value.range, memory)), |old, new| {
                (old.0.widen(new.0), old.1.widen(new.1))
            });
        }
        std::mem::take(&mut self.has_grown)
    }
}

/// The main program's record is first, and the current one last.
#[derive(Clone)]
pub struct Records(Vec<Record>);

impl Records {
    pub fn of_main_program() -> Self {
        Self(vec![Record::default()])
    }

    fn visible(&self, level: u32) -> usize {
        let mut index = self.0.len() - 1;
        while let Some((Closure(_, parent), _)) = &self.0[index].call
            && self.0[index].level > level
        {
            index = *parent;
        }
        index
    }

    pub fn address(&self, cell: Cell) -> Address {
        (self.visible(cell.level), cell.offset)
    }

    fn closure(&self, callee: &Callee<Routine<Intervals>>) -> Option<Closure> {
        match callee {
            Callee::Declared(routine, level) => {
                Some(Closure(routine.clone(), self.visible(*level)))
            }
            Callee::Argument { level, index } => {
                self.0[self.visible(*level)].arguments[*index as usize].clone()
            }
            _ => None,
        }
    }

    /// Chooses how to analyse a call; `None` if it cannot be looked into.
    fn enter(
        &self,
        call: &Call<Routine<Intervals>, Phrase<Intervals>>,
        values: Vec<Interval>,
    ) -> Option<Phrase<Intervals>> {
        let closure = self.closure(&call.callee)?;
        let (level, body) = (closure.0.shape().ok()?.level, closure.0.body().ok()?);
        let arguments = call
            .routines
            .iter()
            .map(|passed| self.closure(passed))
            .collect();
        let call = Some((closure, call.at));
        Some(match self.0.iter().position(|record| record.call == call) {
            Some(index) => recur(index, values, arguments).boxed(),
            None if self.0.len() > MAX_DEPTH => return None,
            None => {
                let record = Record {
                    level,
                    call,
                    arguments,
                    ..Record::default()
                };
                activate(self.0.len(), record, values, within_budget(body)).boxed()
            }
        })
    }
}

/// Runs `body` in a new record, whose place is `index`.
fn activate(
    index: usize,
    record: Record,
    values: Vec<Interval>,
    body: Phrase<Intervals>,
) -> impl Comp<Intervals, Estimate> {
    mdo! {
        entry <- gets(move |memory: &Memory| memory.clone().with_record(index, &values));
        modify(move |records: &mut Records| records.0.push(Record { entry, ..record }));
        loop {
            entry <- gets(move |records: &Records| records.0[index].entry.clone());
            ending: Option<Ending> <- explore(Some(entry), body.clone());
            let ending = ending.map(|(value, memory)| (value, memory.below(index)));
            let found = ending.clone();
            must_repeat: bool <- modify(move |records: &mut Records| records.0[index].revise(found));
            if !must_repeat {
                modify(move |records: &mut Records| records.0.truncate(index));
                return resume(ending);
            }
        }
    }
}

/// Takes the summary of the record at `index` for a call.
fn recur(
    index: usize,
    values: Vec<Interval>,
    arguments: Arguments,
) -> impl Comp<Intervals, Estimate> {
    mdo! {
        entry <- gets(move |memory: &Memory| memory.clone().with_record(index, &values));
        (exit, has_unknown_argument): (_, bool) <- modify(move |records: &mut Records| {
            let record = &mut records.0[index];
            record.admit(entry, &arguments);
            (record.exit.clone(), record.arguments.contains(&None))
        });
        (result, older): (Interval, Memory) <- reach(exit);
        modify(move |memory: &mut Memory| memory.write_all(&older));
        // The summary says nothing of the newer records, and only such an argument can reach them.
        if has_unknown_argument { modify(move |memory: &mut Memory| memory.forget((index, 0)..)); }
        pure(result.into())
    }
}

impl Procedures for Intervals {
    fn call(call: Call<Routine<Self>, Phrase<Self>>) -> impl Comp<Self, Estimate> {
        mdo! {
            values <- traverse(call.values.clone(), |code| map(code, |value: Estimate| value.range));
            code: Option<Phrase<Self>> <- gets(move |records: &Records| records.enter(&call, values));
            code.unwrap_or_else(|| anything().boxed())
        }
    }
}
