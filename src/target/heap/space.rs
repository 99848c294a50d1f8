//! The memory of a heap. Before offset 0, where no reference reaches, are the allocator's cursors.

use memmap2::{MmapMut, MmapOptions};

use super::page::{Class, PAGE_BYTES};
use super::{Heap, MAX_BYTES};
use crate::monad::can_reserve;

/// Room for the cursors, in whole pages of the system.
const PREFIX_BYTES: usize = 1 << 12;

pub(super) enum Space {
    Growing(Vec<u8>),
    /// For machine code, which needs it to stay in place.
    #[cfg_attr(not(feature = "native"), expect(dead_code))]
    Fixed(MmapMut),
}

impl Default for Space {
    fn default() -> Self {
        Self::Growing(Vec::new())
    }
}

/// Only the evaluating modes copy a heap, and theirs is a growing one.
impl Clone for Space {
    fn clone(&self) -> Self {
        Self::Growing(self.whole().to_vec())
    }
}

impl Space {
    #[inline]
    fn whole(&self) -> &[u8] {
        match self {
            Self::Growing(bytes) => bytes,
            Self::Fixed(bytes) => bytes,
        }
    }

    #[inline]
    fn whole_mut(&mut self) -> &mut [u8] {
        match self {
            Self::Growing(bytes) => bytes,
            Self::Fixed(bytes) => bytes,
        }
    }

    /// From offset 0.
    #[inline]
    pub(super) fn bytes(&self) -> &[u8] {
        self.whole().get(PREFIX_BYTES..).unwrap_or_default()
    }

    #[inline]
    pub(super) fn bytes_mut(&mut self) -> &mut [u8] {
        self.whole_mut().get_mut(PREFIX_BYTES..).unwrap_or_default()
    }

    #[inline]
    pub(super) fn word(&self, offset: usize) -> Option<i64> {
        let bytes = self.bytes().get(offset..)?.first_chunk()?;
        Some(i64::from_ne_bytes(*bytes))
    }

    #[inline]
    pub(super) fn set_word(&mut self, offset: usize, word: i64) {
        if let Some(bytes) = self
            .bytes_mut()
            .get_mut(offset..)
            .and_then(<[u8]>::first_chunk_mut)
        {
            *bytes = word.to_ne_bytes();
        }
    }

    /// The references of the class's next free slot, and of the end of the run that it is in.
    #[inline]
    pub(super) fn cursor(&self, class: Class) -> [i64; 2] {
        let (words, _) = self.whole().as_chunks();
        [0, 1].map(|half| {
            words
                .get(2 * class.0 + half)
                .map_or(0, |word| i64::from_ne_bytes(*word))
        })
    }

    #[inline]
    pub(super) fn set_cursor(&mut self, class: Class, cursor: [i64; 2]) {
        let (words, _) = self.whole_mut().as_chunks_mut();
        words[2 * class.0..][..2].copy_from_slice(&cursor.map(i64::to_ne_bytes));
    }

    /// Whether it could be made to hold so many bytes from offset 0.
    pub(super) fn grow_to(&mut self, bytes: usize) -> bool {
        let needed = PREFIX_BYTES + bytes;
        let Self::Growing(held) = self else {
            return needed <= self.whole().len();
        };
        if needed > held.capacity() {
            // The allocator may end the process when it is refused, so the system is asked first.
            let mut sizes = [needed.saturating_add(needed / 2), needed].into_iter();
            match sizes.find(|&size| can_reserve(size)) {
                Some(size) => held.reserve_exact(size - held.len()),
                None => return false,
            }
        }
        held.resize(needed.max(held.len()), 0);
        true
    }
}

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

    /// Where the class's cursor is, from `base`: the reference of its next free slot, then that of the end
    /// of its run. If they differ, code may take the slot: it adds the slot's size to the first, and writes
    /// the object's length and all its contents.
    pub(crate) fn cursor(class: Class) -> i32 {
        16 * class.0 as i32 - PREFIX_BYTES as i32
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
