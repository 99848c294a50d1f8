//! Keeps deep recursion from overflowing the native stack, by continuing on a new segment.

/// Room left for the frames between two checks. Unoptimised frames are large.
const RED_ZONE: usize = 256 << 10;
const SEGMENT: usize = 32 << 20;
/// 8 GiB, or 1 GiB on a 32-bit system.
const MANY_SEGMENTS: usize = if usize::BITS > 32 { 256 } else { 32 };
/// How far the floor sinks after a segment is left, and the least room it keeps.
const SINK: usize = 16 << 10;
const LEAST_ROOM: usize = RED_ZONE / 2;

/// Runs one level of a recursion, on a new stack segment if this one is nearly full.
#[inline]
pub(crate) fn deeper<T>(level: impl FnOnce() -> T) -> T {
    stacker::maybe_grow(LEAST_ROOM / 2, SEGMENT, level)
}

/// A check cheap enough for every boxed step: one comparison, where [`deeper`] reads a
/// thread-local. Stacks grow downward on every platform that `stacker` supports.
#[derive(Clone, Copy)]
pub(crate) struct Guard {
    floor: usize,
    lowest_floor: usize,
    /// How many segments lie beneath this one.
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
        stacker::grow(SEGMENT, || {
            level(Self {
                segments: self.segments + 1,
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
