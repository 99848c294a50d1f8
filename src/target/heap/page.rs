//! The sizes of slots, and what is known of each page of the heap.

use super::Kind;

pub(super) const PAGE_BYTES: usize = 1 << 15;
const MOST_SLOTS: usize = PAGE_BYTES / 16;

/// The sizes of slots in words, with the length's. The larger ones divide a page with little left over.
const SLOT_WORDS: [usize; 37] = [
    2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12, 13, 14, 15, 16, 20, 24, 28, 32, 40, 48, 56, 64, 80, 102,
    128, 163, 204, 256, 341, 409, 512, 682, 819, 1024, 1365, 2048,
];

/// A kind of object and a size of slot. A page holds objects of one class.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Class(pub(super) usize);

impl Class {
    pub(super) const COUNT: usize = 2 * SLOT_WORDS.len();

    /// `None` for an object that takes pages of its own.
    #[inline(always)]
    pub(crate) fn of(kind: Kind, length: usize) -> Option<Self> {
        let contents = match kind {
            Kind::Words => length,
            Kind::Bytes => length.div_ceil(8),
        };
        let size = match contents {
            0..16 => contents.saturating_sub(1),
            _ => SLOT_WORDS.partition_point(|&words| words <= contents),
        };
        (size < SLOT_WORDS.len()).then_some(Self(2 * size + kind as usize))
    }

    #[inline]
    pub(crate) fn slot_bytes(self) -> usize {
        8 * SLOT_WORDS[self.0 / 2]
    }

    fn kind(self) -> Kind {
        [Kind::Words, Kind::Bytes][self.0 % 2]
    }
}

/// A bit for each slot of a page.
#[derive(Clone, Copy, Default)]
pub(super) struct Slots([u64; MOST_SLOTS / 64]);

impl Slots {
    #[inline]
    pub(super) fn has(&self, slot: usize) -> bool {
        self.0[slot / 64] >> (slot % 64) & 1 == 1
    }

    #[inline]
    pub(super) fn insert(&mut self, slot: usize) {
        self.0[slot / 64] |= 1 << (slot % 64);
    }

    pub(super) fn count(&self) -> usize {
        self.0.iter().map(|bits| bits.count_ones() as usize).sum()
    }

    /// No slot from this one on has its bit.
    pub(super) fn end(&self) -> usize {
        64 * self
            .0
            .iter()
            .rposition(|&bits| bits != 0)
            .map_or(0, |last| last + 1)
    }

    /// The first slot from `start` whose bit is `wanted`, or else `end`.
    fn find(&self, wanted: bool, start: usize, end: usize) -> usize {
        let mut slot = start;
        while slot < end {
            let bits = if wanted {
                self.0[slot / 64]
            } else {
                !self.0[slot / 64]
            } >> (slot % 64);
            if bits != 0 {
                return end.min(slot + bits.trailing_zeros() as usize);
            }
            slot = (slot / 64 + 1) * 64;
        }
        end
    }
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Use {
    Free,
    Small(Class),
    /// The first of so many pages that hold one object.
    Large(usize),
    /// One of the others, or the page at offset 0.
    Taken,
}

#[derive(Clone)]
pub(super) struct Page {
    pub(super) used_for: Use,
    pub(super) kind: Kind,
    pub(super) slot_bytes: usize,
    /// 2^32 over `slot_bytes`, rounded up, to divide by multiplying.
    reciprocal: u64,
    /// The most elements that an object in it can have.
    capacity: usize,
    pub(super) slots: usize,
    /// The slots before this one are in use. So are those that survived the last collection.
    pub(super) swept: usize,
    pub(super) survivors: Slots,
    pub(super) marked: Slots,
}

impl Page {
    pub(super) fn empty(used_for: Use) -> Self {
        Self {
            slots: 0,
            ..Self::new(used_for, Kind::Bytes, PAGE_BYTES)
        }
    }

    pub(super) fn small(class: Class) -> Self {
        Self::new(Use::Small(class), class.kind(), class.slot_bytes())
    }

    pub(super) fn large(kind: Kind, pages: usize) -> Self {
        Self {
            slots: 1,
            swept: 1,
            ..Self::new(Use::Large(pages), kind, pages * PAGE_BYTES)
        }
    }

    fn new(used_for: Use, kind: Kind, slot_bytes: usize) -> Self {
        Self {
            used_for,
            kind,
            slot_bytes,
            reciprocal: (1_u64 << 32).div_ceil(slot_bytes as u64),
            capacity: (slot_bytes - 8) / kind.element_bytes(),
            slots: PAGE_BYTES / slot_bytes,
            swept: 0,
            survivors: Slots::default(),
            marked: Slots::default(),
        }
    }

    /// The slot that starts so many bytes into the page, if there is one and it is in use.
    #[inline]
    pub(super) fn live_slot(&self, within: usize) -> Option<usize> {
        let slot = ((within as u64 * self.reciprocal) >> 32) as usize % MOST_SLOTS;
        let is_live = slot < self.swept || self.survivors.has(slot);
        (is_live && slot * self.slot_bytes == within).then_some(slot)
    }

    /// A length that was read from the heap, where wrong code may have changed it.
    #[inline]
    pub(super) fn clamp(&self, length: i64) -> usize {
        (length as usize).min(self.capacity)
    }

    /// Takes the next free slots that are side by side, at most `most` of them.
    pub(super) fn take_run(&mut self, most: usize) -> Option<std::ops::Range<usize>> {
        let start = self.survivors.find(false, self.swept, self.slots);
        self.swept = self
            .survivors
            .find(true, start, self.slots.min(start + most));
        (start < self.swept).then_some(start..self.swept)
    }
}
