//! What the interpreter has seen of a program.

use std::cell::{Cell, RefCell};

use rustc_hash::FxHashMap;

use crate::backend::flow::{BlockId, Flow, RoutineId};

/// The number of a block among all the program's. That of a routine's first is the routine's id.
pub(in super::super) type Place = usize;

/// Starting to interpret takes as long as about so many steps.
const ACTIVATION_STEPS: u64 = 20;

pub(in super::super) struct Profile {
    /// For each routine, the place of its second block. Last, how many places there are.
    seconds: Vec<Place>,
    visits: Vec<Cell<u32>>,
    /// For each routine, how many steps have been interpreted since it was last compiled.
    work: Vec<Cell<u64>>,
    /// For each call of a closure, by its place and step, the function if it has always been the same.
    callees: RefCell<FxHashMap<(Place, usize), Option<RoutineId>>>,
}

impl Profile {
    pub(super) fn new(flow: &Flow) -> Self {
        let mut seconds = vec![flow.routines.len()];
        for (id, routine) in flow.routines.iter().enumerate() {
            seconds.push(seconds[id] + routine.blocks.len() - 1);
        }
        Self {
            visits: vec![Cell::new(0); seconds[flow.routines.len()]],
            work: vec![Cell::new(0); flow.routines.len()],
            callees: RefCell::default(),
            seconds,
        }
    }

    pub(in super::super) fn places(&self) -> usize {
        self.visits.len()
    }

    #[inline]
    pub(in super::super) fn place(&self, id: RoutineId, block: BlockId) -> Place {
        if block == 0 {
            id
        } else {
            self.seconds[id] + block - 1
        }
    }

    #[inline]
    pub(in super::super) fn locate(&self, place: Place) -> (RoutineId, BlockId) {
        if place < self.work.len() {
            return (place, 0);
        }
        let id = self.seconds.partition_point(|&second| second <= place) - 1;
        (id, place - self.seconds[id] + 1)
    }

    /// Notes a run of a block of so many steps.
    #[inline]
    pub(in super::super) fn visit(&self, id: RoutineId, block: BlockId, steps: usize) {
        self.visits[self.place(id, block)].update(|visits| visits.saturating_add(1));
        self.work[id].update(|work| work + steps as u64 + 1);
    }

    /// Notes that the interpreter has taken over in the routine.
    #[inline]
    pub(in super::super) fn activate(&self, id: RoutineId) {
        self.work[id].update(|work| work + ACTIVATION_STEPS);
    }

    pub(in super::super) fn note_callee(&self, place: Place, step: usize, callee: RoutineId) {
        let mut callees = self.callees.borrow_mut();
        let seen = callees.entry((place, step)).or_insert(Some(callee));
        seen.take_if(|seen| *seen != callee);
    }

    pub(super) fn visits(&self, id: RoutineId, block: BlockId) -> u32 {
        self.visits[self.place(id, block)].get()
    }

    pub(super) fn work(&self, id: RoutineId) -> &Cell<u64> {
        &self.work[id]
    }

    pub(super) fn only_callee(&self, place: Place, step: usize) -> Option<RoutineId> {
        *self.callees.borrow().get(&(place, step))?
    }
}
