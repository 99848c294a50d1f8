//! A monoid's value that is appended to in place, and cloned without being copied.

use std::cell::RefCell;
use std::mem;
use std::rc::Rc;

use super::monoid::Monoid;

/// Cloning freezes the latest chunk and shares it. Chunks that nothing shares any more are merged,
/// so a sum stays small however often it is saved.
pub(crate) struct Rope<W: Monoid>(RefCell<Chunk<W>>);

struct Chunk<W> {
    earlier: Option<Rc<Chunk<W>>>,
    entries: W,
    /// How many appends made `entries`.
    weight: usize,
}

impl<W: Monoid> Chunk<W> {
    fn after(earlier: Option<Rc<Self>>) -> Self {
        Self {
            earlier,
            entries: W::empty(),
            weight: 0,
        }
    }

    fn take_entries(&mut self) -> W {
        mem::replace(&mut self.entries, W::empty())
    }

    /// Merging only into a chunk at least half as heavy moves each entry a logarithmic number of times.
    fn frozen(mut self) -> Rc<Self> {
        while let Some(earlier) = self.earlier.as_mut().and_then(Rc::get_mut)
            && 2 * earlier.weight >= self.weight
        {
            earlier
                .entries
                .append(mem::replace(&mut self.entries, W::empty()));
            let merged = Self {
                earlier: earlier.earlier.take(),
                entries: earlier.take_entries(),
                weight: earlier.weight + self.weight,
            };
            self = merged;
        }
        Rc::new(self)
    }
}

impl<W> Drop for Chunk<W> {
    fn drop(&mut self) {
        while let Some(earlier) = self.earlier.as_mut().and_then(Rc::get_mut) {
            self.earlier = earlier.earlier.take();
        }
    }
}

impl<W: Monoid> Rope<W> {
    /// The end of the rope, to append to.
    #[inline]
    pub(crate) fn end(&mut self) -> &mut W {
        let latest = self.0.get_mut();
        latest.weight += 1;
        &mut latest.entries
    }

    /// Everything appended. Only chunks that another rope shares are copied.
    pub(crate) fn into_contents(self) -> W {
        let mut latest = self.0.into_inner();
        let (mut later, mut next) = (Vec::new(), latest.earlier.take());
        let mut first = latest.take_entries();
        while let Some(mut chunk) = next {
            let entries;
            (entries, next) = match Rc::get_mut(&mut chunk) {
                Some(chunk) => (chunk.take_entries(), chunk.earlier.take()),
                None => (chunk.entries.clone(), chunk.earlier.clone()),
            };
            later.push(mem::replace(&mut first, entries));
        }
        later
            .into_iter()
            .rev()
            .for_each(|entries| first.append(entries));
        first
    }
}

impl<W: Monoid> Default for Rope<W> {
    fn default() -> Self {
        Self(RefCell::new(Chunk::after(None)))
    }
}

impl<W: Monoid> Clone for Rope<W> {
    fn clone(&self) -> Self {
        let mut latest = self.0.borrow_mut();
        if latest.weight > 0 {
            let full = mem::replace(&mut *latest, Chunk::after(None));
            latest.earlier = Some(full.frozen());
        }
        Self(RefCell::new(Chunk::after(latest.earlier.clone())))
    }
}
