//! What the register machine does to a heap between collections.

use super::page::Class;
use super::space::PREFIX_BYTES;
use super::{Heap, Kind, offset_of};

/// The memory of a heap, with its cursors. An access is checked only against the heap's bounds: outside them
/// a load gives nothing and a store does nothing.
pub(crate) struct View<'a>(&'a mut [u8]);

impl Heap {
    #[inline]
    pub(crate) fn view(&mut self) -> View<'_> {
        View(self.space.whole_mut())
    }
}

/// Where the byte is that is so far into the contents of `object`.
#[inline(always)]
fn place(object: i64, bytes: i64) -> usize {
    offset_of(object.wrapping_add(bytes).wrapping_add(8)).saturating_add(PREFIX_BYTES)
}

#[inline(always)]
fn word_range(object: i64, index: i64) -> std::ops::Range<usize> {
    let start = place(object, index.wrapping_mul(8));
    start..start.saturating_add(8)
}

impl View<'_> {
    /// The index -1 gives the length.
    #[inline(always)]
    pub(crate) fn word(&self, object: i64, index: i64) -> Option<i64> {
        let bytes = self.0.get(word_range(object, index))?;
        Some(i64::from_ne_bytes(bytes.try_into().ok()?))
    }

    #[inline(always)]
    pub(crate) fn set_word(&mut self, object: i64, index: i64, word: i64) {
        if let Some(bytes) = self.0.get_mut(word_range(object, index)) {
            bytes.copy_from_slice(&word.to_ne_bytes());
        }
    }

    #[inline(always)]
    pub(crate) fn byte(&self, object: i64, index: i64) -> Option<i64> {
        Some((*self.0.get(place(object, index))?).into())
    }

    #[inline(always)]
    pub(crate) fn set_byte(&mut self, object: i64, index: i64, value: i64) {
        if let Some(byte) = self.0.get_mut(place(object, index)) {
            *byte = value as u8;
        }
    }

    /// A new object that starts with these words, if a slot is at hand. The caller writes the others.
    #[inline(always)]
    pub(crate) fn record<const N: usize>(&mut self, length: usize, first: [i64; N]) -> Option<i64> {
        let (reference, contents) = self.take_slot(length)?;
        for (place, word) in contents[..N].iter_mut().zip(first) {
            *place = word.to_ne_bytes();
        }
        Some(reference)
    }

    /// A new object of `count` copies of a word, if a slot is at hand.
    #[inline(always)]
    pub(crate) fn filled(&mut self, count: i64, word: i64) -> Option<i64> {
        let (reference, contents) = self.take_slot(usize::try_from(count).ok()?)?;
        contents.fill(word.to_ne_bytes());
        Some(reference)
    }

    #[inline(always)]
    fn take_slot(&mut self, length: usize) -> Option<(i64, &mut [[u8; 8]])> {
        let class = Class::of(Kind::Words, length)?;
        let (cursors, bytes) = self.0.split_first_chunk_mut::<PREFIX_BYTES>()?;
        let [next, end] = cursors.as_chunks_mut().0[2 * class.0..].first_chunk_mut()?;
        if next == end {
            return None;
        }
        let reference = i64::from_ne_bytes(*next);
        *next = (reference + class.slot_bytes() as i64).to_ne_bytes();
        let (words, _) = bytes[offset_of(reference)..][..8 + 8 * length].as_chunks_mut();
        words[0] = (length as i64).to_ne_bytes();
        Some((reference, &mut words[1..]))
    }
}
