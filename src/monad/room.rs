//! Asks the system for memory before it is needed, where going without is an answer.

use std::io::ErrorKind;

/// Whether the system would grant this many more bytes of address space.
pub(crate) fn can_reserve(bytes: usize) -> bool {
    // Not through the allocator, which may end the process when it is refused.
    let refusal = memmap2::MmapMut::map_anon(bytes).err();
    refusal.is_none_or(|error| error.kind() == ErrorKind::Unsupported)
}
