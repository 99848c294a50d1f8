//! Keeps deep recursion from overflowing the native stack, by continuing on a new segment.

use std::cell::Cell;

use super::can_reserve;

/// Room left for the frames between two checks. Unoptimised frames are large.
const RED_ZONE: usize = 256 << 10;
const SEGMENT: usize = 32 << 20;
/// 8 GiB, or 1 GiB on a 32-bit system.
const MANY_SEGMENTS: usize = if usize::BITS > 32 { 256 } else { 32 };
/// How far the floor sinks after a segment is left, and the least room it keeps.
const SINK: usize = 16 << 10;
const LEAST_ROOM: usize = RED_ZONE / 2;

/// Runs one `level` of a recursion, on a new segment of stack if this one is nearly used up. A function
/// that recurses on terms, which may be deep, wraps its recursive call in this.
///
/// ```
/// use metacomp::monad::deeper;
///
/// fn sum(last: u64) -> u64 {
///     if last == 0 { 0 } else { last + deeper(|| sum(last - 1)) }
/// }
/// assert_eq!(sum(1_000_000), 500_000_500_000);
/// ```
#[inline]
pub fn deeper<T>(level: impl FnOnce() -> T) -> T {
    if stacker::remaining_stack().is_some_and(|room| room >= LEAST_ROOM / 2) {
        level()
    } else {
        on_new_segment(level)
    }
}

#[cold]
fn on_new_segment<T>(level: impl FnOnce() -> T) -> T {
    ask_for_segment();
    stacker::grow(SEGMENT, level)
}

/// If there is no room for a segment, fails an allocation, so that a program whose allocator reports
/// exhaustion can do so before `stacker` panics.
fn ask_for_segment() {
    if !can_reserve(SEGMENT + RED_ZONE) {
        let mut impossible = Vec::<u8>::new();
        let _ = impossible.try_reserve_exact(isize::MAX as usize);
        std::hint::black_box(impossible);
    }
}

/// [`deeper`] for the drop of a tree's node. Its frames are small, so few levels need the check.
#[inline]
pub(crate) fn drop_deep<T>(node: T) {
    const UNCHECKED_LEVELS: u32 = 16;
    thread_local!(static LEVEL: Cell<u32> = const { Cell::new(0) });
    let level = LEVEL.get().wrapping_add(1);
    LEVEL.set(level);
    if level.is_multiple_of(UNCHECKED_LEVELS) {
        drop_checked(node);
    } else {
        drop(node);
    }
    LEVEL.set(level.wrapping_sub(1));
}

#[cold]
#[inline(never)]
fn drop_checked<T>(node: T) {
    deeper(|| drop(node));
}

/// A check cheap enough for every boxed step: one comparison, where [`deeper`] reads a
/// thread-local. Stacks grow downward on every platform that `stacker` supports.
#[derive(Clone, Copy)]
pub(crate) struct Guard {
    floor: usize,
    lowest_floor: usize,
    /// How many segments lie beneath this one, or [`MANY_SEGMENTS`] if the system has few more.
    segments: usize,
}

#[inline(always)]
fn stack_position() -> usize {
    let marker = std::mem::MaybeUninit::<u8>::uninit();
    marker.as_ptr().addr()
}

impl Guard {
    pub(crate) fn here() -> Self {
        let end =
            stack_position().saturating_sub(stacker::remaining_stack().unwrap_or(2 * RED_ZONE));
        Self {
            floor: end + RED_ZONE,
            lowest_floor: end + LEAST_ROOM,
            segments: 0,
        }
    }

    #[inline(always)]
    pub(crate) fn has_room(&self) -> bool {
        stack_position() > self.floor
    }

    #[inline]
    pub(crate) fn is_spent(&self) -> bool {
        self.segments >= MANY_SEGMENTS
    }

    /// Runs `level` with the guard of a new segment.
    pub(crate) fn grow<T>(self, level: impl FnOnce(Self) -> T) -> T {
        on_new_segment(|| {
            // Room to reach the next call, and for what the heap holds of the levels so far to double.
            let has_more = can_reserve((2 + self.segments / 4) * SEGMENT);
            level(Self {
                segments: if has_more {
                    self.segments + 1
                } else {
                    MANY_SEGMENTS
                },
                ..Self::here()
            })
        })
    }

    /// The guard to use on coming back, so that a loop at the floor does not map a segment per turn.
    pub(crate) fn sunk(self) -> Self {
        Self {
            floor: (self.floor - SINK).max(self.lowest_floor),
            ..self
        }
    }
}
