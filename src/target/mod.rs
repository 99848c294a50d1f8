//! TargetLang, the thesis's three-address code, and what running any program involves.
//!
//! A [`Target`] prints in the thesis's notation, and [`Target::run`] is its reference semantics
//! `M[-]`. [`Settings`], [`Outcome`] and [`Fault`] are the same for every mode.

mod abandoned;
mod code;
mod fault;
mod float_text;
pub(crate) mod heap;
mod host;
mod host_function;
#[cfg(feature = "lang")]
mod inspect;
mod interface;
mod meaning;
mod memory;
mod monitor;
mod operation;
mod operator;
mod perform;
mod print;
mod streams;
#[cfg(feature = "lang")]
pub(crate) mod watch;
mod word;

pub use code::{
    Branch, Call, Callee, Cell, Instruction, Label, Line, Listing, Operand, Place, Rhs, Shape, Tag,
    Target,
};
pub use fault::{Fault, FaultKind};
pub use host::{DEFAULT_MAX_DEPTH, DEFAULT_MAX_HEAP, Outcome, Settings};
pub use host_function::{HostCall, HostFunction};
pub use interface::{Interface, Scalar, Sort, Variable};
pub use operation::{Application, Failure, Operation, Perform};
pub use operator::{Comparison, Operator};
pub use word::{BitOperator, FloatFunction, FloatOperator, as_float, from_float};

pub(crate) use host::Host;
pub(crate) use memory::{
    Closure, Mark, Memory, MovedRecord, mismatch, misplaced_tail_call, not_callable,
};
pub(crate) use monitor::{Breach, Monitor, Promise};
