//! Which places have machine code, and how near the others are to getting it.

use std::cell::{Cell, OnceCell, RefCell};

use rustc_hash::FxHashMap;

use super::super::source::Source;
use super::profile::{Place, Profile};
use crate::backend::flow::{BlockId, Flow, LiveRegisters, MAIN, RoutineId};

/// No place is compiled for fewer arrivals, unless there is less patience.
const LEAST_ARRIVALS: u32 = 32;

/// How many steps may be inlined in all. Inlining pays only after very many calls, so it is kept for what
/// proves hot first.
const INLINING_ALLOWANCE: usize = 800;

pub(in super::super) struct Tiers {
    pub(in super::super) profile: Profile,
    /// How many steps of a routine are interpreted for each that is compiled.
    pub(super) patience: u32,
    /// How many more steps may be inlined.
    pub(super) allowance: Cell<usize>,
    /// By place. 0 if it has no code.
    pub(super) addresses: Vec<Cell<usize>>,
    pub(super) arrivals: Vec<Cell<u32>>,
    /// For each place, the regions that left it out because it had not run: their places and addresses.
    pub(super) left_out: RefCell<FxHashMap<Place, Vec<(Place, usize)>>>,
    /// By routine. A region cannot hand such a routine's record over, so it is compiled whole when first called.
    pub(super) anchored: Vec<bool>,
    /// The work at which it is next worth asking whether to compile.
    pub(super) due: Vec<Cell<u64>>,
    live: Vec<OnceCell<LiveRegisters>>,
}

impl Tiers {
    pub(in super::super) fn new(flow: &Flow, patience: u32) -> Self {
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
    pub(in super::super) fn carried(
        &self,
        source: &Source,
        id: RoutineId,
        block: BlockId,
    ) -> Vec<usize> {
        let live = self.live[id].get_or_init(|| source.flow.live_registers(id));
        let mut slots = live.entering(&source.flow.routines[id], block);
        if id != MAIN && source.layouts[id].words > 0 {
            let places = &source.layouts[id].places;
            slots.extend((0..places.len()).filter(|&index| places[index].is_some()));
        }
        slots
    }

    /// A place that has code never loses it.
    pub(in super::super) fn has_code(&self, place: Place) -> bool {
        self.addresses[place].get() != 0
    }

    pub(super) fn often(&self) -> u32 {
        LEAST_ARRIVALS.min(self.patience)
    }
}
