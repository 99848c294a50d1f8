//! The layout of an activation record: a header, the routine's slots, and then the record of the next call.

/// A word of the current record that an instruction can name. It reaches the others as it does a parent's.
pub(super) type Register = u16;
/// Any word of a record.
pub(super) type Position = u32;

/// So many words follow the start of every record, so a register needs no check.
pub(super) const WINDOW: usize = 1 << Register::BITS;

/// How many more calls may nest.
pub(super) const ROOM: usize = 0;
/// The address of the call that made the record, and above its 32 bits the register for the result.
pub(super) const CALL: usize = 1;
/// Where the caller's record starts.
pub(super) const CALLER: usize = 2;
/// For operands that are in no register. None holds a value from one step to the next.
pub(super) const SCRATCH: [Register; 3] = [3, 4, 5];
pub(super) const FIRST_SLOT: usize = 6;

pub(super) const fn position(slot: usize) -> Position {
    (FIRST_SLOT + slot) as Position
}
