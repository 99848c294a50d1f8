//! Which allocations a jump has abandoned.
//!
//! A jump abandons all that was allocated during a period of the store's clock. Only the period is
//! noted, so a jump does not search the cells, and `alloc` looks here only where it would fault.

/// The stamps that are greater than `after`, up to `until`.
#[derive(Clone, Copy)]
struct Period {
    after: u64,
    until: u64,
}

/// Periods in order, none touching another.
#[derive(Clone, Default)]
pub(super) struct Abandoned(Vec<Period>);

impl Abandoned {
    pub(super) fn add(&mut self, after: u64, until: u64) {
        let first = self.0.partition_point(|period| period.until < after);
        let end = self.0.partition_point(|period| period.after <= until);
        if first == end {
            self.0.insert(first, Period { after, until });
        } else {
            self.0[first] = Period {
                after: after.min(self.0[first].after),
                until: until.max(self.0[end - 1].until),
            };
            self.0.drain(first + 1..end);
        }
    }

    fn period_of(&self, stamp: u64) -> Option<usize> {
        let index = self.0.partition_point(|period| period.until < stamp);
        (self.0.get(index)?.after < stamp).then_some(index)
    }

    pub(super) fn contains(&self, stamp: u64) -> bool {
        self.period_of(stamp).is_some()
    }

    /// Once periods far outnumber the cells, drops those that hold none of the cells' `stamps`.
    pub(super) fn prune(&mut self, stamps: impl ExactSizeIterator<Item = u64>) {
        if self.0.len() > 2 * stamps.len() + 16 {
            let mut kept: Vec<usize> = stamps.filter_map(|stamp| self.period_of(stamp)).collect();
            kept.sort_unstable();
            kept.dedup();
            self.0 = kept.into_iter().map(|index| self.0[index]).collect();
        }
    }
}
