//! Calling generated code, and what it calls back. This is the library's only module with `unsafe`.
#![allow(unsafe_code)]

use std::any::Any;
use std::cell::Cell;
use std::mem::ManuallyDrop;
use std::panic::{self, AssertUnwindSafe};

use cranelift_jit::JITModule;
use cranelift_module::FuncId;

use crate::backend::MAX_STACK_BYTES;
use crate::syntax::Span;
use crate::target::{Fault, FaultKind, Host, Line};

/// The words of [`Image::state`], which the code knows by address.
pub(super) mod state {
    pub(in super::super) const FUEL: usize = 0;
    /// The lowest stack address at which a call may start.
    pub(in super::super) const STACK_FLOOR: usize = 1;
    /// The address of the running `Printer`, or 0 between runs.
    pub(in super::super) const PRINTER: usize = 2;
    /// The value that came with the stop.
    pub(in super::super) const STOP_VALUE: usize = 3;
    /// The main program's record. After it, each routine has its address and its signature.
    pub(in super::super) const RECORD: usize = 4;
}

/// Room for the host's output, and for whatever its writer does.
const HOST_STACK_BYTES: usize = 2 << 20;

/// Why the code returned. It gives the complement of an index, with an exception's tag above bit 32.
pub(super) enum Stop {
    Halt,
    /// The printer has the reason.
    Output,
    /// The value is the number of calls that could still have nested.
    TooDeep(Span),
    Fault(Fault),
}

/// Owns machine code, which Cranelift would otherwise never free.
pub(super) struct Executable(pub(super) ManuallyDrop<JITModule>);

impl Drop for Executable {
    fn drop(&mut self) {
        // SAFETY: the module is not used again, and code runs only while its image is borrowed.
        unsafe { ManuallyDrop::take(&mut self.0).free_memory() }
    }
}

/// Finished machine code, with the data that it refers to.
pub(super) struct Image {
    pub(super) code: Executable,
    pub(super) main: FuncId,
    /// A vector, because moving a box would invalidate the addresses in the code.
    pub(super) state: Vec<Cell<i64>>,
    pub(super) record_words: usize,
    pub(super) stops: Vec<Stop>,
    pub(super) lines: Vec<Line<()>>,
    /// The most stack that the main program takes, and that one more call does.
    pub(super) main_bytes: usize,
    pub(super) call_bytes: usize,
    pub(super) watches_stack: bool,
}

struct Printer<'a> {
    lines: &'a [Line<()>],
    host: &'a mut Host,
    /// A panic of the writer must not unwind through generated code, so it waits here.
    outcome: Result<Result<(), Fault>, Box<dyn Any + Send>>,
}

/// Prints a line, and returns 0 unless the run must stop.
extern "C" fn print(printer: *mut Printer<'_>, line: usize, value: i64) -> i64 {
    // SAFETY: generated code passes the address that `Image::run` stored, of a printer that outlives
    // the call and that nothing else uses during it.
    let printer = unsafe { &mut *printer };
    let print = || {
        printer
            .host
            .print(&printer.lines[line].clone().map(|()| value))
    };
    printer.outcome = panic::catch_unwind(AssertUnwindSafe(print));
    i64::from(!matches!(printer.outcome, Ok(Ok(()))))
}

pub(super) fn print_address() -> i64 {
    (print as *const ()).expose_provenance() as i64
}

/// Asks first, because `stacker` panics if the system refuses.
fn can_reserve(bytes: usize) -> bool {
    crate::monad::can_reserve(bytes.saturating_add(HOST_STACK_BYTES))
}

impl Image {
    /// The stack that is needed below the last call that is allowed to start.
    fn margin(&self) -> usize {
        HOST_STACK_BYTES + self.main_bytes + 2 * self.call_bytes
    }

    pub(super) fn has_stack_for(&self, max_depth: usize) -> bool {
        let bytes = max_depth.saturating_mul(self.call_bytes);
        bytes <= MAX_STACK_BYTES && can_reserve(bytes + self.margin())
    }

    /// Runs the code on a stack of its own, and returns the words of the main program's record.
    pub(super) fn run(
        &self,
        variables: &[i64],
        max_depth: usize,
        host: &mut Host,
    ) -> Result<Vec<i64>, Fault> {
        if self.state[state::PRINTER].get() != 0 {
            return Err(Fault::other("the program was run by its own output"));
        }
        let mut room = max_depth.saturating_mul(self.call_bytes);
        if self.watches_stack {
            room = room.min(MAX_STACK_BYTES) + self.main_bytes + HOST_STACK_BYTES;
            while room > HOST_STACK_BYTES && !can_reserve(room + self.margin()) {
                room /= 2;
            }
        }
        let record = &self.state[state::RECORD..][..self.record_words];
        record
            .iter()
            .zip(variables.iter().chain(std::iter::repeat(&0)))
            .for_each(|(word, &start)| word.set(start));
        self.state[state::FUEL].set(host.fuel as i64);
        let allowed = i64::try_from(max_depth).unwrap_or(i64::MAX);
        let mut printer = Printer {
            lines: &self.lines,
            host,
            outcome: Ok(Ok(())),
        };
        let main = self.code.0.get_finalized_function(self.main);
        let status = stacker::grow(room + self.margin(), || {
            let top = 0_u8;
            self.state[state::STACK_FLOOR].set((&raw const top).addr().saturating_sub(room) as i64);
            self.state[state::PRINTER].set((&raw mut printer).expose_provenance() as i64);
            // SAFETY: `main` was compiled with this signature. The code touches only `state` and its own
            // frames: lowering has checked every slot and direct call, and indirect calls check their
            // signature. The depth limit or the floor keeps it inside this stack.
            unsafe { std::mem::transmute::<*const u8, extern "C" fn(i64) -> i64>(main)(allowed) }
        });
        self.state[state::PRINTER].set(0);
        printer.host.fuel = self.state[state::FUEL].get() as u64;
        printer
            .outcome
            .unwrap_or_else(|payload| panic::resume_unwind(payload))?;
        match &self.stops[!status as u32 as usize] {
            Stop::Halt | Stop::Output => Ok(record.iter().map(Cell::get).collect()),
            Stop::TooDeep(at) => Err(FaultKind::DepthLimit(
                (allowed - self.state[state::STOP_VALUE].get()) as usize,
            )
            .at(*at)),
            Stop::Fault(fault) => Err(fault.clone()),
        }
    }
}
