//! Fast ways to run TargetLang. They know no source language, so every language gets them all.
//!
//! Each gives the same [`Outcome`](crate::target::Outcome) as [`Target::run`](crate::target::Target::run)
//! for code that keeps the rules of the machine. Code whose structure breaks them is refused with a
//! [`Fault`](crate::target::Fault). Only `Target::run` checks at each step that a cell is allocated.

pub(crate) mod c;
mod executable;
pub(crate) mod flow;
mod layout;
#[cfg(feature = "native")]
mod native;
mod vm;

pub use c::to_c;
#[cfg(feature = "lang")]
pub(crate) use c::to_c_with;
pub use executable::build_executable;
#[cfg(feature = "native")]
pub use native::Native;
pub use vm::Vm;

/// The most memory that the activation records of a run may take. A call that needs more is a
/// depth-limit fault, whatever the limit in the settings.
const MAX_STACK_BYTES: usize = if usize::BITS >= 64 { 1 << 31 } else { 1 << 29 };
