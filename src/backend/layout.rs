//! Where machine code and C keep a routine's slots: in registers, or in its record in memory.

use super::flow::{Flow, MAIN};

pub(super) struct Layout {
    /// For each slot, its place in the record, unless it is a register. A shared link is first.
    pub(super) places: Vec<Option<usize>>,
    /// The length of the record.
    pub(super) words: usize,
}

/// The layout of each routine. The main program's variables and ACC have the first places of its
/// record even if they are registers: they start there, and are put back on halting.
pub(super) fn layouts(flow: &Flow) -> Vec<Layout> {
    let layouts = flow.routines.iter().enumerate().map(|(id, routine)| {
        let mut words = 0;
        let places = (0..routine.shared.len()).map(|index| {
            let place = routine
                .registers
                .binary_search(&index)
                .is_err()
                .then_some(words);
            words += usize::from(place.is_some() || id == MAIN && index <= flow.acc());
            place
        });
        Layout {
            places: places.collect(),
            words,
        }
    });
    layouts.collect()
}
