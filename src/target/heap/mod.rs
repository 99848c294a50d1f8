//! The heap of every mode but C: objects of words or of bytes, and a collector that moves nothing.
//!
//! A reference has [`REFERENCE`] in its top 16 bits and its object's offset in its low 32. At that offset
//! is the object's length, and its contents follow. Only those are inside the heap. All that the allocator
//! and the collector rely on is outside, so code that writes anywhere in the heap can only get wrong numbers.

mod allocate;
mod collect;
mod page;
mod space;
mod view;
#[cfg(feature = "native")]
mod window;

use self::allocate::Bin;
pub(crate) use self::collect::{Roots, Tracer};
pub(crate) use self::page::Class;
use self::page::{PAGE_BYTES, Page};
use self::space::Space;
pub(crate) use self::view::View;
#[cfg(feature = "native")]
pub(crate) use self::window::Window;
use super::FaultKind;

/// The top bits of a reference. As a float it is a NaN that no arithmetic makes.
pub(crate) const REFERENCE: i64 = 0xFFFC << 48;
/// The top bits of a word that stands for something outside the heap, which the [`Tracer`] reports.
pub(crate) const HANDLE: i64 = 0xFFFD << 48;
const TAG_MASK: i64 = 0xFFFF << 48;

/// Offsets have 32 bits.
const MAX_BYTES: usize = if usize::BITS >= 64 {
    u32::MAX as usize
} else {
    1 << 30
};

#[inline]
pub(crate) fn is_reference(word: i64) -> bool {
    word & TAG_MASK == REFERENCE
}

#[inline]
fn offset_of(reference: i64) -> usize {
    reference as u32 as usize
}

/// What an object holds. The collector looks only inside words.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Kind {
    Words,
    Bytes,
}

impl Kind {
    #[inline]
    fn element_bytes(self) -> usize {
        match self {
            Self::Words => 8,
            Self::Bytes => 1,
        }
    }
}

/// A live object.
#[derive(Clone, Copy)]
pub(crate) struct Object {
    pub(crate) kind: Kind,
    pub(crate) length: usize,
    /// The offset of its first element.
    contents: usize,
}

#[derive(Clone)]
pub(crate) struct Heap {
    space: Space,
    /// The first is never used, so that no object has the offset 0.
    pages: Vec<Page>,
    /// By [`Class`]. Empty until something is allocated.
    bins: Vec<Bin>,
    /// No page before the first of these is free, and no search for several starts before the second.
    rovers: [usize; 2],
    /// The most bytes that its pages may take.
    limit: usize,
    /// How many more bytes may be handed out before the next collection.
    budget: usize,
    collects_always: bool,
}

impl Heap {
    /// It takes no memory until it is used.
    pub(crate) fn new(limit: usize, collects_always: bool) -> Self {
        Self {
            space: Space::default(),
            pages: Vec::new(),
            bins: Vec::new(),
            rovers: [1; 2],
            limit: limit.min(MAX_BYTES),
            budget: collect::LEAST_BUDGET,
            collects_always,
        }
    }

    /// Counts memory outside the heap, which a [`HANDLE`] keeps, toward the next collection.
    pub(crate) fn charge(&mut self, bytes: usize) {
        self.budget = self.budget.saturating_sub(bytes);
    }

    /// Collects now, if what has been charged calls for it.
    pub(crate) fn collect_if_due(&mut self, roots: Roots<'_>) {
        if self.budget == 0 && !self.bins.is_empty() {
            self.collect(roots);
        }
    }

    /// Whether anything has been allocated.
    pub(crate) fn is_used(&self) -> bool {
        !self.bins.is_empty()
    }

    pub(crate) fn limit(&self) -> usize {
        self.limit
    }

    /// The object that `reference` names, if it is one.
    #[inline]
    pub(crate) fn object(&self, reference: i64) -> Option<Object> {
        let offset = offset_of(reference);
        let page = self
            .pages
            .get(offset / PAGE_BYTES)
            .filter(|_| is_reference(reference))?;
        page.live_slot(offset % PAGE_BYTES)?;
        Some(Object {
            kind: page.kind,
            length: page.clamp(self.space.word(offset)?),
            contents: offset + 8,
        })
    }

    #[inline]
    pub(super) fn length(&self, reference: i64) -> Result<i64, FaultKind> {
        let object = self.object(reference).ok_or_else(|| not_an_object(None))?;
        Ok(object.length as i64)
    }

    #[inline]
    fn object_of(&self, reference: i64, kind: Kind) -> Result<Object, FaultKind> {
        let object = self.object(reference).filter(|object| object.kind == kind);
        object.ok_or_else(|| not_an_object(Some(kind)))
    }

    #[inline]
    fn element(&self, reference: i64, kind: Kind, index: i64) -> Result<usize, FaultKind> {
        let object = self.object_of(reference, kind)?;
        match usize::try_from(index) {
            Ok(index) if index < object.length => {
                Ok(object.contents + index * kind.element_bytes())
            }
            _ => Err(outside(index, object.length)),
        }
    }

    /// An element, checked against its object's bounds.
    #[inline]
    pub(crate) fn load(&self, reference: i64, kind: Kind, index: i64) -> Result<i64, FaultKind> {
        let offset = self.element(reference, kind, index)?;
        Ok(match kind {
            Kind::Words => self.space.word(offset).unwrap_or(0),
            Kind::Bytes => self.space.bytes()[offset].into(),
        })
    }

    /// Changes an element, likewise, and gives 0.
    #[inline]
    pub(super) fn store(
        &mut self,
        reference: i64,
        kind: Kind,
        index: i64,
        value: i64,
    ) -> Result<i64, FaultKind> {
        let offset = self.element(reference, kind, index)?;
        match kind {
            Kind::Words => self.space.set_word(offset, value),
            Kind::Bytes => self.space.bytes_mut()[offset] = value as u8,
        }
        Ok(0)
    }

    pub(crate) fn bytes(&self, reference: i64) -> Result<&[u8], FaultKind> {
        let object = self.object_of(reference, Kind::Bytes)?;
        Ok(&self.space.bytes()[object.contents..][..object.length])
    }

    /// The word at `index`, where -1 is the length, checked only against the heap's bounds.
    #[cfg(feature = "native")]
    #[inline]
    pub(crate) fn peek(&self, reference: i64, index: i64) -> Option<i64> {
        let distance = index.wrapping_add(1).wrapping_mul(8);
        self.space.word(offset_of(reference.wrapping_add(distance)))
    }

    /// Changes such a word, if it is inside the heap.
    #[cfg(feature = "native")]
    #[inline]
    pub(crate) fn poke(&mut self, reference: i64, index: i64, word: i64) {
        self.view().set_word(reference, index, word);
    }

    /// A new object of `first`, if there is one, and `words`.
    pub(crate) fn record(
        &mut self,
        first: Option<i64>,
        words: &[i64],
        roots: Roots<'_>,
    ) -> Result<i64, FaultKind> {
        let length = usize::from(first.is_some()) + words.len();
        let reference = self.allocate(Kind::Words, length, roots)?;
        let (places, _) = self.contents(reference, 8 * length).as_chunks_mut();
        for (place, word) in places.iter_mut().zip(first.iter().chain(words)) {
            *place = word.to_ne_bytes();
        }
        Ok(reference)
    }

    /// A new object of `count` copies of a word or a byte.
    pub(super) fn filled(
        &mut self,
        kind: Kind,
        count: i64,
        value: i64,
        roots: Roots<'_>,
    ) -> Result<i64, FaultKind> {
        if count < 0 {
            return Err(bad_length(count));
        }
        let count = usize::try_from(count).unwrap_or(usize::MAX);
        let reference = self.allocate(kind, count, roots)?;
        let contents = self.contents(reference, count * kind.element_bytes());
        match kind {
            Kind::Words => contents.as_chunks_mut().0.fill(value.to_ne_bytes()),
            Kind::Bytes => contents.fill(value as u8),
        }
        Ok(reference)
    }

    pub(super) fn text(&mut self, text: &[u8], roots: Roots<'_>) -> Result<i64, FaultKind> {
        let reference = self.allocate(Kind::Bytes, text.len(), roots)?;
        self.contents(reference, text.len()).copy_from_slice(text);
        Ok(reference)
    }

    #[inline]
    fn contents(&mut self, reference: i64, bytes: usize) -> &mut [u8] {
        &mut self.space.bytes_mut()[offset_of(reference) + 8..][..bytes]
    }
}

#[cold]
pub(crate) fn not_an_object(kind: Option<Kind>) -> FaultKind {
    FaultKind::Misuse(format!(
        "a value that is not a reference to {} was used as one",
        match kind {
            None => "an object",
            Some(Kind::Words) => "words",
            Some(Kind::Bytes) => "bytes",
        }
    ))
}

#[cold]
pub(crate) fn bad_length(length: impl std::fmt::Display) -> FaultKind {
    FaultKind::Other(format!("an object cannot have the length {length}"))
}

#[cold]
fn outside(index: i64, length: usize) -> FaultKind {
    FaultKind::Misuse(format!(
        "there is no element {index} in an object of length {length}"
    ))
}
