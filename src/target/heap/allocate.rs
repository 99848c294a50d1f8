//! Finding room for an object. Each class hands out a run of free slots, one after another.

use super::page::{Class, PAGE_BYTES, Page, Use};
use super::{Heap, Kind, MAX_BYTES, REFERENCE, Roots, offset_of};
use crate::target::FaultKind;

/// The pages of a class that may have free slots. The last holds its cursor.
pub(super) type Bin = Vec<usize>;

impl Heap {
    /// A new object that has its length. The caller writes all its contents.
    #[inline]
    pub(crate) fn allocate(
        &mut self,
        kind: Kind,
        length: usize,
        roots: Roots<'_>,
    ) -> Result<i64, FaultKind> {
        let class = Class::of(kind, length);
        let reference = match class.and_then(|class| self.next_in_run(class)) {
            Some(reference) => reference,
            None => self.allocate_slowly(kind, length, roots)?,
        };
        self.space.set_word(offset_of(reference), length as i64);
        Ok(reference)
    }

    #[inline]
    fn next_in_run(&mut self, class: Class) -> Option<i64> {
        let [next, end] = self.space.cursor(class);
        (next != end).then(|| {
            self.space
                .set_cursor(class, [next + class.slot_bytes() as i64, end]);
            next
        })
    }

    #[inline(never)]
    fn allocate_slowly(
        &mut self,
        kind: Kind,
        length: usize,
        roots: Roots<'_>,
    ) -> Result<i64, FaultKind> {
        if self.bins.is_empty() {
            self.bins.resize(Class::COUNT, Bin::new());
            self.pages.push(Page::empty(Use::Taken));
        }
        let is_due = self.budget == 0 || self.collects_always;
        if !is_due && let Some(reference) = self.find_room(kind, length) {
            return Ok(reference);
        }
        self.collect(roots);
        self.find_room(kind, length)
            .ok_or(FaultKind::HeapLimit(self.limit))
    }

    fn find_room(&mut self, kind: Kind, length: usize) -> Option<i64> {
        let Some(class) = Class::of(kind, length) else {
            let bytes = length.checked_mul(kind.element_bytes())?.checked_add(8)?;
            let count = bytes.div_ceil(PAGE_BYTES);
            let first = self.take_pages(count)?;
            self.pages[first] = Page::large(kind, count);
            self.charge(count * PAGE_BYTES);
            return Some(REFERENCE | (first * PAGE_BYTES) as i64);
        };
        self.start_run(class)?;
        self.next_in_run(class)
    }

    fn start_run(&mut self, class: Class) -> Option<()> {
        // A run of one slot brings every allocation here.
        let most = if self.collects_always { 1 } else { PAGE_BYTES };
        loop {
            let Some(&page) = self.bins[class.0].last() else {
                let page = self.take_pages(1)?;
                self.pages[page] = Page::small(class);
                self.bins[class.0].push(page);
                continue;
            };
            let Some(run) = self.pages[page].take_run(most) else {
                self.bins[class.0].pop();
                continue;
            };
            let reference =
                |slot: usize| REFERENCE + (page * PAGE_BYTES + slot * class.slot_bytes()) as i64;
            self.space
                .set_cursor(class, [run.start, run.end].map(reference));
            self.charge(run.len() * class.slot_bytes());
            return Some(());
        }
    }

    /// The first of `count` pages that were free and are side by side.
    fn take_pages(&mut self, count: usize) -> Option<usize> {
        let rover = usize::from(count > 1);
        let mut first = self.rovers[rover];
        for (index, page) in self.pages.iter().enumerate().skip(first) {
            if index - first == count {
                break;
            } else if page.used_for != Use::Free {
                first = index + 1;
            }
        }
        let end = first.checked_add(count)?;
        let bytes = end.checked_mul(PAGE_BYTES)?;
        if bytes - PAGE_BYTES > self.limit || bytes > MAX_BYTES || !self.space.grow_to(bytes) {
            return None;
        }
        self.pages
            .resize(end.max(self.pages.len()), Page::empty(Use::Free));
        for page in &mut self.pages[first..end] {
            page.used_for = Use::Taken;
        }
        self.rovers[rover] = end;
        Some(first)
    }
}
