//! Calling generated code, and what it calls back. This is the back ends' only module with `unsafe`.
#![allow(unsafe_code)]

mod callbacks;
mod code;
mod frames;
mod image;
mod interpreter;
mod server;
mod steps;

use std::cell::Cell;
use std::mem::transmute;
use std::{panic, ptr};

use memmap2::MmapOptions;

pub(super) use self::callbacks::{interpret_address, print_address, serve_address};
pub(super) use self::code::{Code, Request, Stop, failed};
pub(super) use self::frames::{CallSite, FrameMaps};
pub(super) use self::image::{Gates, Image, Lazy, LazyGates, Memory, Start, exchange, state};
use self::server::{Server, Stack};
use self::steps::Interpreter;
use super::source::Source;
use crate::backend::MAX_STACK_BYTES;
use crate::backend::flow::MAIN;
use crate::target::heap::Window;
use crate::target::{Fault, FaultKind, Host};

/// Room for Cranelift, for the host's output, and for whatever its writer does.
const HOST_STACK_BYTES: usize = 2 << 20;

/// Gives the heap its place. If the address space is limited, some of it is kept for the stack.
pub(super) fn fix_heap(host: &mut Host) -> Result<Window, Fault> {
    let reserve = |bytes: usize| MmapOptions::new().len(bytes).no_reserve_swap().map_anon();
    let mut free = MAX_STACK_BYTES * 4;
    while free > HOST_STACK_BYTES && reserve(free).is_err() {
        free /= 2;
    }
    let _kept = reserve(free / 8 * 3);
    let window = host.heap.fix();
    window.ok_or_else(|| Fault::other("there is no memory for a heap"))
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
    /// Code that uses the heap needs the `window` of the host's, with the mask that it was compiled for.
    pub(super) fn run(
        &self,
        source: &Source,
        variables: &[i64],
        max_depth: usize,
        host: &mut Host,
        window: Option<Window>,
    ) -> Result<Vec<i64>, Fault> {
        if self.memory.state[state::SERVER].get() != 0 {
            return Err(Fault::other("the program was run by its own output"));
        }
        let mut room = max_depth.saturating_mul(self.call_bytes);
        if self.checks.stack {
            room = room.min(MAX_STACK_BYTES) + self.main_bytes + HOST_STACK_BYTES;
            while room > HOST_STACK_BYTES && !can_reserve(room + self.margin()) {
                room /= 2;
            }
        }
        let record = self.memory.record();
        self.memory.exchange[exchange::FAILED].set(0);
        record
            .iter()
            .zip(variables.iter().chain(std::iter::repeat(&0)))
            .for_each(|(word, &start)| word.set(start));
        self.memory.state[state::FUEL].set(host.fuel as i64);
        let allowed = i64::try_from(max_depth).unwrap_or(i64::MAX);
        let mut server = Server {
            source,
            image: self,
            host,
            base: window.map_or(0, |window| window.base.expose_provenance()),
            stack: Stack::default(),
            outcome: Ok(Ok(())),
        };
        let status = stacker::grow(room + self.margin(), || {
            let top = 0_u8;
            self.memory.state[state::STACK_FLOOR]
                .set((&raw const top).addr().saturating_sub(room) as i64);
            self.memory.state[state::SERVER].set((&raw mut server).expose_provenance() as i64);
            let main = match &self.start {
                Start::Compiled(main) => ptr::with_exposed_provenance::<u8>(*main),
                Start::Interpreted(lazy) => {
                    let ending = server
                        .guarded(|server| Ok(Interpreter { server, lazy }.complete(MAIN, allowed)));
                    let (value, status) = ending.unwrap_or_default();
                    self.memory.state[state::STOP_VALUE].set(value);
                    return status;
                }
            };
            // SAFETY: `main` was compiled with this signature. The code touches only the image's words, its own
            // frames and the window: lowering has checked every slot and direct call, indirect calls check
            // their signature, and offsets into the heap are masked. The depth limit or the floor keeps it
            // inside this stack.
            unsafe {
                match window {
                    None => transmute::<*const u8, extern "C" fn(i64) -> i64>(main)(allowed),
                    Some(window) => {
                        let base = window.base.expose_provenance();
                        transmute::<*const u8, extern "C" fn(i64, usize) -> i64>(main)(
                            allowed, base,
                        )
                    }
                }
            }
        });
        self.memory.state[state::SERVER].set(0);
        server.host.fuel = self.memory.state[state::FUEL].get() as u64;
        server
            .outcome
            .unwrap_or_else(|payload| panic::resume_unwind(payload))?;
        match &self.code.borrow().stops[!status as u32 as usize] {
            Stop::Halt | Stop::Host => Ok(record.iter().map(Cell::get).collect()),
            Stop::TooDeep(at) => Err(FaultKind::DepthLimit(
                (allowed - self.memory.state[state::STOP_VALUE].get()) as usize,
            )
            .at(*at)),
            Stop::Fault(fault) => Err(fault.clone()),
            Stop::Failure(failure) => Err(failure
                .of(self.memory.operands(failure.values.len()).collect())
                .fault()),
        }
    }
}
