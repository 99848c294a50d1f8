//! Decides when to compile, and which regions.

use super::super::source::Source;
use super::profile::Place;
use super::region::Region;
use super::tiers::Tiers;
use crate::backend::flow::{BlockId, MAIN, RoutineId};
use crate::target::Fault;

impl Tiers {
    /// Notes that control is at a block. Gives the address of its code if it has any, now or already.
    /// `compile` makes the code of a region, and gives its address.
    #[inline]
    pub(in super::super) fn arrive(
        &self,
        source: &Source,
        id: RoutineId,
        block: BlockId,
        compile: impl Fn(&Region) -> Result<usize, Fault>,
    ) -> Result<Option<usize>, Fault> {
        let place = self.profile.place(id, block);
        if self.addresses[place].get() == 0 {
            let arrivals = self.arrivals[place].get().saturating_add(1);
            self.arrivals[place].set(arrivals);
            let is_due = self.profile.work(id).get() >= self.due[id].get();
            if self.anchored[id] || is_due && arrivals > self.often() {
                self.consider(source, id, place, compile)?;
            }
        }
        Ok(Some(self.addresses[place].get()).filter(|&address| address != 0))
    }

    /// Compiles what would keep control from the interpreter at `place`, if that has cost as much by now.
    #[cold]
    fn consider(
        &self,
        source: &Source,
        id: RoutineId,
        place: Place,
        compile: impl Fn(&Region) -> Result<usize, Fault>,
    ) -> Result<(), Fault> {
        let starts = self.remedies(id, place);
        let regions: Vec<Region> = starts
            .iter()
            .map(|&start| Region::at(source, self, start))
            .collect();
        let size: usize = regions.iter().map(|region| region.size).sum();
        let (work, cost) = (
            self.profile.work(id),
            size as u64 * u64::from(self.patience),
        );
        if work.get() < cost && !self.anchored[id] {
            self.due[id].set(cost);
            return Ok(());
        }
        work.set(0);
        self.due[id].set(0);
        self.arrivals[place].set(0);
        for (start, region) in starts.into_iter().zip(regions) {
            let address = compile(&region)?;
            self.addresses[start].set(address);
            self.allowance
                .update(|left| left.saturating_sub(region.taken_in));
            let mut left_out = self.left_out.borrow_mut();
            for unseen in region.unseen {
                left_out.entry(unseen).or_default().push((start, address));
            }
        }
        Ok(())
    }

    /// The places to compile because control often arrives at this one.
    fn remedies(&self, id: RoutineId, place: Place) -> Vec<Place> {
        // A routine that is called again and again will need all of its code.
        let entry = self.profile.place(id, 0);
        if id != MAIN && self.addresses[entry].get() == 0 && self.arrivals[entry].get() > 1 {
            return vec![entry];
        }
        let left_out = self.left_out.borrow();
        let regions = left_out.get(&place).into_iter().flatten();
        let current = regions.filter(|&&(start, address)| self.addresses[start].get() == address);
        let outdated: Vec<Place> = current.map(|&(start, _)| start).collect();
        if outdated.is_empty() {
            vec![place]
        } else {
            outdated
        }
    }
}
