//! Many short lists in two allocations.

const END: u32 = u32::MAX;

pub(super) struct Lists<T> {
    firsts: Vec<u32>,
    entries: Vec<(T, u32)>,
}

/// A place in a list. It stays good while the lists grow.
#[derive(Clone, Copy)]
pub(super) struct Cursor(u32);

impl<T: Copy> Lists<T> {
    pub(super) fn new(count: usize) -> Self {
        Self {
            firsts: vec![END; count],
            entries: Vec::new(),
        }
    }

    /// Puts the item first.
    pub(super) fn push(&mut self, list: usize, item: T) {
        self.entries.push((item, self.firsts[list]));
        self.firsts[list] = (self.entries.len() - 1) as u32;
    }

    pub(super) fn start(&self, list: usize) -> Cursor {
        Cursor(self.firsts[list])
    }

    pub(super) fn next(&self, cursor: &mut Cursor) -> Option<T> {
        let &(item, next) = self.entries.get(cursor.0 as usize)?;
        cursor.0 = next;
        Some(item)
    }

    pub(super) fn iter(&self, list: usize) -> impl Iterator<Item = T> {
        let mut cursor = self.start(list);
        std::iter::from_fn(move || self.next(&mut cursor))
    }
}
