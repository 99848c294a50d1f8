//! TargetLang, the thesis's three-address code, and what running any program involves.
//!
//! A [`Target`] prints in the thesis's notation, and [`Target::run`] is its reference semantics
//! `M[-]`. [`Settings`], [`Outcome`] and [`Fault`] are the same for every mode.

mod abandoned;
mod code;
mod fault;
mod host;
mod interface;
mod meaning;
mod memory;
mod operator;
mod print;
#[cfg(feature = "lang")]
pub(crate) mod watch;

pub use code::{
    Branch, Call, Callee, Cell, Instruction, Label, Line, Listing, Operand, Place, Rhs, Shape, Tag,
    Target,
};
pub use fault::{Fault, FaultKind};
pub use host::{DEFAULT_MAX_DEPTH, Outcome, Settings};
pub use interface::{Interface, Scalar, Sort, Variable};
pub use operator::{Comparison, Operator};

pub(crate) use host::Host;
pub(crate) use memory::{Closure, Mark, Memory};
