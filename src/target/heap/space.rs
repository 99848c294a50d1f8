//! The memory of a heap. Before offset 0, where no reference reaches, are the allocator's cursors.

use memmap2::MmapMut;

use super::page::Class;
use crate::monad::can_reserve;

/// Room for the cursors, in whole pages of the system.
pub(super) const PREFIX_BYTES: usize = 1 << 12;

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
    pub(super) fn whole(&self) -> &[u8] {
        match self {
            Self::Growing(bytes) => bytes,
            Self::Fixed(bytes) => bytes,
        }
    }

    #[inline]
    pub(super) fn whole_mut(&mut self) -> &mut [u8] {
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
