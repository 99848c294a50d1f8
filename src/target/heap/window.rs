//! What machine code knows of a heap.

use memmap2::MmapOptions;

use super::page::{Class, PAGE_BYTES};
use super::space::{PREFIX_BYTES, Space};
use super::{Heap, Kind, MAX_BYTES};

/// Where a heap stays while machine code runs.
///
/// For any `word`, the code may touch [`SLACK_BYTES`](Self::SLACK_BYTES) from `base + (word & mask)`.
#[derive(Clone, Copy)]
pub(crate) struct Window {
    pub(crate) base: *mut u8,
    /// 2^32 - 1, unless the system would not map so much.
    pub(crate) mask: u32,
}

impl Window {
    pub(crate) const SLACK_BYTES: usize = PAGE_BYTES;
    /// An object of 1 to so many words has a slot of just its size.
    pub(crate) const MAX_EXACT_WORDS: usize = 15;

    /// Where the class's cursor is, from `base`: the reference of its next free slot, then that of the end
    /// of its run. If they differ, code may take the slot: it adds the slot's size to the first, and writes
    /// the object's length and all its contents.
    pub(crate) fn cursor(class: Class) -> i32 {
        16 * class.0 as i32 - PREFIX_BYTES as i32
    }

    /// The cursor for an object of one word, and how much further it is for each more, while slots are exact.
    pub(crate) fn exact_cursors() -> (i32, i32) {
        let [one, two] = [1, 2].map(|words| Class::of(Kind::Words, words).map_or(0, Self::cursor));
        (one, two - one)
    }
}

impl Heap {
    /// Moves it to where it will stay. Pages take memory only once they are used.
    pub(crate) fn fix(&mut self) -> Option<Window> {
        let overhead = PREFIX_BYTES + Window::SLACK_BYTES;
        if let Space::Growing(held) = &self.space {
            let mut span = MAX_BYTES.next_power_of_two();
            let mut mapped = loop {
                match MmapOptions::new()
                    .len(span + overhead)
                    .no_reserve_swap()
                    .map_anon()
                {
                    Ok(mapped) => break mapped,
                    Err(_) if span / 2 >= held.len().max(PAGE_BYTES) => span /= 2,
                    Err(_) => return None,
                }
            };
            mapped[..held.len()].copy_from_slice(held);
            self.limit = self.limit.min(span - PAGE_BYTES);
            self.space = Space::Fixed(mapped);
        }
        Some(Window {
            mask: (self.space.whole().len() - overhead - 1) as u32,
            base: self.space.bytes_mut().as_mut_ptr(),
        })
    }
}
