//! The platform: a memory of pages and indices, and the primitives that DEC imports.

use std::collections::BTreeMap;

pub const PAGES: u32 = 4;
pub const TABLE_SIZE: u32 = 8;
pub const DEFAULT_ADDRESS: Address = Address(0);
/// A partition descriptor keeps the page of its first shadow just after this index.
pub const SHADOW_INDEX: Index = Index(4);

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Page(pub u32);

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Index(pub u32);

/// A virtual address.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Address(pub u32);

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Entry {
    Physical(Page),
    Virtual(Address),
}

/// The host state.
pub type Memory = BTreeMap<(Page, Index), Entry>;

pub fn indices() -> impl Iterator<Item = Index> {
    (0..TABLE_SIZE).map(Index)
}

pub fn locations() -> impl Iterator<Item = (Page, Index)> {
    (0..PAGES).flat_map(|page| indices().map(move |index| (Page(page), index)))
}

pub fn shadow_index(_: &mut Memory) -> Index {
    SHADOW_INDEX
}

pub fn last_index(_: &mut Memory) -> Index {
    Index(TABLE_SIZE - 1)
}

/// Undefined behaviour is `None`, since DEC has no errors.
pub fn index_succ(_: &mut Memory, Index(index): Index) -> Option<Index> {
    (index + 1 < TABLE_SIZE).then_some(Index(index + 1))
}

/// The successor, or the last index itself.
pub fn index_next(memory: &mut Memory, index: Index) -> Index {
    index_succ(memory, index).unwrap_or(index)
}

pub fn index_less(_: &mut Memory, left: Index, right: Index) -> bool {
    left < right
}

pub fn read_physical(memory: &mut Memory, page: Page, index: Option<Index>) -> Option<Page> {
    match memory.get(&(page, index?))? {
        Entry::Physical(stored) => Some(*stored),
        Entry::Virtual(_) => None,
    }
}

pub fn store_virtual(memory: &mut Memory, page: Page, index: Index, address: Address) {
    memory.insert((page, index), Entry::Virtual(address));
}
