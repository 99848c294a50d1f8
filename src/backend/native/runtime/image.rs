//! Finished machine code, and the data that it shares with the host.

use std::cell::Cell;
use std::fmt::Display;
use std::mem::ManuallyDrop;

use cranelift_jit::JITModule;
use cranelift_module::FuncId;

use super::frames::FrameMaps;
use crate::syntax::Span;
use crate::target::{Failure, Fault, Line, Operation};

/// The words of [`Image::state`], which the code knows by address.
pub(crate) mod state {
    pub(crate) const FUEL: usize = 0;
    /// The lowest stack address at which a call may start.
    pub(crate) const STACK_FLOOR: usize = 1;
    /// The address of the running `Server`, or 0 between runs.
    pub(crate) const SERVER: usize = 2;
    /// The value that came with the stop.
    pub(crate) const STOP_VALUE: usize = 3;
    /// The main program's record. After it, each routine has its address and its signature.
    pub(crate) const RECORD: usize = 4;
}

/// The words of [`Image::exchange`], which the code knows by address.
pub(crate) mod exchange {
    /// The frame pointer of the function that calls the main program.
    pub(crate) const FIRST_FRAME: usize = 0;
    /// Not 0 once a request has failed.
    pub(crate) const FAILED: usize = 1;
    /// The result of the last request.
    pub(crate) const ANSWER: usize = 2;
    /// The operands of a request, the values of a fault, or a function's last arguments.
    pub(crate) const OPERANDS: usize = 3;
}

/// Why the code returned. It gives the complement of an index, with an exception's tag above bit 32.
pub(crate) enum Stop {
    Halt,
    /// The server has the reason.
    Host,
    /// The value is the number of calls that could still have nested.
    TooDeep(Span),
    Fault(Fault),
    /// Its values have been handed over.
    Failure(Failure<()>),
}

/// Owns machine code, which Cranelift would otherwise never free.
pub(crate) struct Executable(pub(crate) ManuallyDrop<JITModule>);

impl Drop for Executable {
    fn drop(&mut self) {
        // SAFETY: the module is not used again, and code runs only while its image is borrowed.
        unsafe { ManuallyDrop::take(&mut self.0).free_memory() }
    }
}

/// Finished machine code, with the data that it refers to.
pub(crate) struct Image {
    pub(crate) code: Executable,
    pub(crate) main: FuncId,
    /// A vector, because moving a box would invalidate the addresses in the code.
    pub(crate) state: Vec<Cell<i64>>,
    pub(crate) exchange: Vec<Cell<i64>>,
    /// Only the code reads it.
    pub(crate) _closures: Vec<Cell<i64>>,
    pub(crate) requests: Vec<Request>,
    pub(crate) frame_maps: FrameMaps,
    pub(crate) record_words: usize,
    pub(crate) stops: Vec<Stop>,
    pub(crate) lines: Vec<Line<()>>,
    /// The most stack that the main program takes, and that one more call does.
    pub(crate) main_bytes: usize,
    pub(crate) call_bytes: usize,
    pub(crate) watches_stack: bool,
}

/// What the code leaves to the host.
pub(crate) enum Request {
    /// A new object of so many words, which the code fills.
    Allocate(usize, Span),
    /// With so many operands, which have been handed over.
    Perform(Operation, usize, Span),
}

pub(crate) fn failed(error: impl Display) -> Fault {
    Fault::other(format!("cannot make machine code: {error}"))
}
