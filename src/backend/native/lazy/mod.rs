//! Compiles only what proves hot, since compiling a step takes as long as interpreting it hundreds of times.
//!
//! The program starts in an interpreter of its graphs, which shares the machine code's records, stack and
//! calling convention, and keeps a [`Profile`]. A *place* is the start of a block. Control *arrives* at one by a
//! call, a jump back, or an exit from machine code. When that has happened often enough, the [`Region`] that
//! starts there is compiled: the blocks that have run, without those that have not. An edge out of a region is a
//! tail call of the place that it leads to, which hands the live slots over. So is the way into a running loop.
//!
//! Each choice depends on counts alone, and none changes what the program does.

mod profile;
mod region;

use std::cell::{Cell, OnceCell, RefCell};

use rustc_hash::FxHashMap;

pub(super) use self::profile::{Place, Profile};
pub(super) use self::region::Region;
use super::compile;
use super::runtime::Image;
use super::unit::Source;
use crate::backend::flow::{BlockId, Flow, LiveRegisters, MAIN, RoutineId};
use crate::target::Fault;

/// No place is compiled for fewer arrivals, unless there is less patience.
const LEAST_ARRIVALS: u32 = 32;

/// How many steps may be inlined in all. Inlining pays only after very many calls, so it is kept for what
/// proves hot first.
const INLINING_ALLOWANCE: usize = 800;

pub(super) struct Tiers {
    pub(super) profile: Profile,
    /// How many steps of a routine are interpreted for each that is compiled.
    patience: u32,
    /// How many more steps may be inlined.
    allowance: Cell<usize>,
    /// By place. 0 if it has no code.
    addresses: Vec<Cell<usize>>,
    arrivals: Vec<Cell<u32>>,
    /// For each place, the regions that left it out because it had not run: their places and addresses.
    left_out: RefCell<FxHashMap<Place, Vec<(Place, usize)>>>,
    /// By routine. A region cannot hand such a routine's record over, so it is compiled whole when first called.
    anchored: Vec<bool>,
    /// The work at which it is next worth asking whether to compile.
    due: Vec<Cell<u64>>,
    live: Vec<OnceCell<LiveRegisters>>,
}

impl Tiers {
    pub(super) fn new(flow: &Flow, patience: u32) -> Self {
        let profile = Profile::new(flow);
        Self {
            patience,
            addresses: vec![Cell::new(0); profile.places()],
            arrivals: vec![Cell::new(0); profile.places()],
            allowance: Cell::new(INLINING_ALLOWANCE),
            left_out: RefCell::default(),
            anchored: flow.anchored(),
            due: vec![Cell::new(0); flow.routines.len()],
            live: flow.routines.iter().map(|_| OnceCell::new()).collect(),
            profile,
        }
    }

    /// The slots whose values are handed over to a block that is not the first, in order.
    pub(super) fn carried(&self, source: &Source, id: RoutineId, block: BlockId) -> Vec<usize> {
        let live = self.live[id].get_or_init(|| source.flow.live_registers(id));
        let mut slots = live.entering(&source.flow.routines[id], block);
        if id != MAIN && source.layouts[id].words > 0 {
            let places = &source.layouts[id].places;
            slots.extend((0..places.len()).filter(|&index| places[index].is_some()));
        }
        slots
    }

    /// Notes that control is at a block. Gives the address of its code if it has any, now or already.
    #[inline]
    pub(super) fn arrive(
        &self,
        source: &Source,
        image: &Image,
        id: RoutineId,
        block: BlockId,
    ) -> Result<Option<usize>, Fault> {
        let place = self.profile.place(id, block);
        if self.addresses[place].get() == 0 {
            let arrivals = self.arrivals[place].get().saturating_add(1);
            self.arrivals[place].set(arrivals);
            let is_due = self.profile.work(id).get() >= self.due[id].get();
            if self.anchored[id] || is_due && arrivals > self.often() {
                self.consider(source, image, id, place)?;
            }
        }
        Ok(Some(self.addresses[place].get()).filter(|&address| address != 0))
    }

    /// A place that has code never loses it.
    pub(super) fn has_code(&self, place: Place) -> bool {
        self.addresses[place].get() != 0
    }

    fn often(&self) -> u32 {
        LEAST_ARRIVALS.min(self.patience)
    }

    /// Compiles what would keep control from the interpreter at `place`, if that has cost as much by now.
    #[cold]
    fn consider(
        &self,
        source: &Source,
        image: &Image,
        id: RoutineId,
        place: Place,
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
            let address = compile::region(source, image, self, &region)?;
            self.addresses[start].set(address);
            self.allowance
                .update(|left| left.saturating_sub(region.taken_in));
            image.memory.places[start].set(address as i64);
            if region.start == 0 {
                image.memory.install(source, region.id, address, address);
            }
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
