//! Marking and sweeping.
//!
//! A root or a field is any word. It keeps an object if it has the pattern of a reference and the offset of
//! a slot that is in use. So a number may keep an object for nothing, but nothing is ever changed.

use std::mem;

use super::page::{Class, PAGE_BYTES, Page, Use};
use super::{HANDLE, Heap, Kind, REFERENCE, TAG_MASK, offset_of};

/// Small enough for the objects that die young to stay in the processor's cache.
pub(super) const LEAST_BUDGET: usize = 1 << 19;
/// How many bytes may be allocated for each that the last collection had to read.
const GROWTH: usize = 2;
/// What fills a dead object when every allocation collects, so that a use of it shows.
const POISON: u8 = 0xDB;

/// Shows the collector every word that the running program may still use.
pub(crate) type Roots<'a> = &'a mut dyn FnMut(&mut Tracer<'_>);

/// Marks what words lead to.
pub(crate) struct Tracer<'a> {
    bytes: &'a [u8],
    pages: &'a mut [Page],
    /// The words of marked objects that are still to be read.
    unread: Vec<&'a [[u8; 8]]>,
    handles: Vec<u32>,
    root_bytes: usize,
}

impl Tracer<'_> {
    /// Keeps what these words lead to.
    pub(crate) fn trace_all(&mut self, words: impl IntoIterator<Item = i64>) {
        for word in words {
            self.root_bytes += 8;
            self.visit(word);
        }
        while let Some(fields) = self.unread.pop() {
            for field in fields {
                self.visit(i64::from_ne_bytes(*field));
            }
        }
    }

    /// The low bits of a [`HANDLE`] that has been met. One may be given more than once.
    pub(crate) fn next_handle(&mut self) -> Option<u32> {
        self.handles.pop()
    }

    #[inline(always)]
    fn visit(&mut self, word: i64) {
        match word & TAG_MASK {
            REFERENCE => self.mark(offset_of(word)),
            HANDLE => self.handles.push(word as u32),
            _ => {}
        }
    }

    #[inline(always)]
    fn mark(&mut self, offset: usize) {
        let Some(page) = self.pages.get_mut(offset / PAGE_BYTES) else {
            return;
        };
        let Some(slot) = page
            .live_slot(offset % PAGE_BYTES)
            .filter(|&slot| !page.marked.has(slot))
        else {
            return;
        };
        page.marked.insert(slot);
        if page.kind == Kind::Words
            && let ([length, fields @ ..], _) = self.bytes[offset..].as_chunks()
        {
            self.unread
                .push(&fields[..page.clamp(i64::from_ne_bytes(*length))]);
        }
    }
}

impl Heap {
    pub(super) fn collect(&mut self, roots: Roots<'_>) {
        self.give_back_runs();
        let mut tracer = Tracer {
            bytes: self.space.bytes(),
            pages: &mut self.pages,
            unread: Vec::new(),
            handles: Vec::new(),
            root_bytes: 0,
        };
        roots(&mut tracer);
        let root_bytes = tracer.root_bytes;
        if self.collects_always {
            self.poison_the_dead();
        }
        let live_bytes = self.sweep();
        self.budget = LEAST_BUDGET.max(GROWTH.saturating_mul(live_bytes + root_bytes));
    }

    /// The slots after a cursor hold no objects yet.
    fn give_back_runs(&mut self) {
        for class in (0..Class::COUNT).map(Class) {
            if self.bins[class.0].is_empty() {
                continue;
            }
            let [next, end] = self.space.cursor(class);
            if next != end {
                let offset = offset_of(next);
                self.pages[offset / PAGE_BYTES].swept = offset % PAGE_BYTES / class.slot_bytes();
            }
            self.space.set_cursor(class, [0, 0]);
            self.bins[class.0].clear();
        }
    }

    fn poison_the_dead(&mut self) {
        for (index, page) in self.pages.iter().enumerate() {
            for slot in 0..page.swept.max(page.survivors.end()) {
                if (slot < page.swept || page.survivors.has(slot)) && !page.marked.has(slot) {
                    let start = index * PAGE_BYTES + slot * page.slot_bytes;
                    self.space.bytes_mut()[start..][..page.slot_bytes].fill(POISON);
                }
            }
        }
    }

    /// Frees the pages with nothing marked, and returns how many bytes survive. No slot is touched:
    /// the allocator finds the free ones among a page's survivors.
    fn sweep(&mut self) -> usize {
        let mut live_bytes = 0;
        // Backwards, so that each bin gives its lowest page first.
        for index in (1..self.pages.len()).rev() {
            let page = &mut self.pages[index];
            let length = match page.used_for {
                Use::Free | Use::Taken => continue,
                Use::Small(_) => 1,
                Use::Large(length) => length,
            };
            (page.survivors, page.swept) = (mem::take(&mut page.marked), 0);
            let survivors = page.survivors.count();
            live_bytes += survivors * page.slot_bytes;
            match page.used_for {
                _ if survivors == 0 => self.pages[index..][..length].fill(Page::empty(Use::Free)),
                Use::Small(class) if survivors < page.slots => self.bins[class.0].push(index),
                _ => {}
            }
        }
        self.rovers = [1; 2];
        live_bytes
    }
}
