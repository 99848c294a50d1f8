//! Compiles only what proves hot, since compiling a step takes as long as interpreting it hundreds of times.
//!
//! The program starts in an interpreter of its graphs, which shares the machine code's records, stack and
//! calling convention, and keeps a [`Profile`](profile::Profile). A *place* is the start of a block. Control *arrives* at one by a
//! call, a jump back, or an exit from machine code. When that has happened often enough, the [`Region`] that
//! starts there is compiled: the blocks that have run, without those that have not. An edge out of a region is a
//! tail call of the place that it leads to, which hands the live slots over. So is the way into a running loop.
//!
//! Each choice depends on counts alone, and none changes what the program does.

mod profile;
mod promotion;
mod region;
mod tiers;

pub(super) use self::profile::Place;
pub(super) use self::region::Region;
pub(super) use self::tiers::Tiers;
