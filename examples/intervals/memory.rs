//! An interval for each cell, and values that remember the cells that they tell about.

use std::collections::BTreeMap;
use std::ops::RangeBounds;

use crate::interval::{Interval, merge};

/// The index of an activation record, and an offset in it.
pub type Address = (usize, u32);

/// A cell, and how often it had been written. A later write makes this stale.
pub type Reading = (Address, u64);

#[derive(Clone, Default)]
pub struct Estimate {
    pub range: Interval,
    pub source: Option<Reading>,
    /// For a truth value: where cells lie if it is false, and if it is true.
    pub implies: [Vec<(Reading, Interval)>; 2],
}

impl From<Interval> for Estimate {
    fn from(range: Interval) -> Self {
        Self {
            range,
            ..Self::default()
        }
    }
}

#[derive(Clone, Copy, Default)]
struct Slot {
    range: Interval,
    writes: u64,
}

/// A cell that is missing has not been allocated, so a join takes it from the other side.
#[derive(Clone, Default)]
pub struct Memory(BTreeMap<Address, Slot>);

impl Memory {
    pub fn read(&self, address: Address) -> Estimate {
        let Slot { range, writes } = self.0.get(&address).copied().unwrap_or_default();
        Estimate {
            source: Some((address, writes)),
            ..range.into()
        }
    }

    pub fn write(&mut self, address: Address, range: Interval) {
        let slot = self.0.entry(address).or_default();
        *slot = Slot {
            range,
            writes: slot.writes + 1,
        };
    }

    pub fn write_all(&mut self, other: &Self) {
        for (&address, slot) in &other.0 {
            self.write(address, slot.range);
        }
    }

    /// Writes an unknown number to each of these cells.
    pub fn forget(&mut self, addresses: impl RangeBounds<Address>) {
        for (_, slot) in self.0.range_mut(addresses) {
            *slot = Slot {
                range: Interval::ANY,
                writes: slot.writes + 1,
            };
        }
    }

    /// The cells of the records that are older than `record`.
    pub fn below(mut self, record: usize) -> Self {
        self.0.split_off(&(record, 0));
        self
    }

    /// The cells of `record` start as `values`, and those of newer records are dropped.
    pub fn with_record(self, record: usize, values: &[Interval]) -> Self {
        let mut memory = self.below(record);
        for (offset, &range) in (0..).zip(values) {
            memory.write((record, offset), range);
        }
        memory
    }

    /// What is left of it in the runs where `test` is `truth`.
    pub fn assuming(mut self, test: &Estimate, truth: bool) -> Option<Self> {
        for ((address, writes), range) in &test.implies[usize::from(truth)] {
            if let Some(slot) = self
                .0
                .get_mut(address)
                .filter(|slot| slot.writes == *writes)
            {
                slot.range = slot.range.meet(*range)?;
            }
        }
        test.range.contains(truth.into()).then_some(self)
    }

    pub fn includes(&self, other: &Self) -> bool {
        let covers = |slot: &Slot, other: &Slot| slot.range.join(other.range) == slot.range;
        (self.0.iter())
            .all(|(address, slot)| other.0.get(address).is_none_or(|other| covers(slot, other)))
    }

    pub fn join(self, other: Self) -> Self {
        self.combine(other, Interval::join)
    }

    pub fn widen(self, next: Self) -> Self {
        self.combine(next, Interval::widen)
    }

    fn combine(mut self, other: Self, ranges: fn(Interval, Interval) -> Interval) -> Self {
        for (address, other) in other.0 {
            let slot = self.0.entry(address).or_insert(other);
            slot.range = ranges(slot.range, other.range);
            slot.writes = slot.writes.max(other.writes);
        }
        self
    }
}

/// The value of a phrase, and the memory that it leaves.
pub type Ending = (Estimate, Memory);

/// Joins two branches. A truth value keeps what it implies, since `and` and `or` are branches.
pub fn join_endings(first: Ending, second: Ending) -> Ending {
    let mut value = Estimate::from(first.0.range.join(second.0.range));
    let memory = first.1.clone().join(second.1.clone());
    if value.range == Interval::TRUTH {
        value.implies = [false, true].map(|truth| {
            let narrow = |(test, memory): &Ending| memory.clone().assuming(test, truth);
            let cells = merge(narrow(&first), narrow(&second), Memory::join).unwrap_or_default();
            let fact = |(address, slot): (Address, Slot)| {
                ((address, memory.0[&address].writes), slot.range)
            };
            cells.0.into_iter().map(fact).collect()
        });
    }
    (value, memory)
}
