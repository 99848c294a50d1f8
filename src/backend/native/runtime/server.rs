//! What generated code calls back.

use std::any::Any;
use std::cell::Cell;
use std::panic::{self, AssertUnwindSafe};

use smallvec::SmallVec;

use super::image::{Image, Request, exchange};
use crate::target::heap::Tracer;
use crate::target::{Fault, Host, Operation};

pub(super) struct Server<'a> {
    pub(super) image: &'a Image,
    pub(super) host: &'a mut Host,
    /// A panic must not unwind through generated code, so it waits here.
    pub(super) outcome: Result<Result<(), Fault>, Box<dyn Any + Send>>,
}

impl Server<'_> {
    /// Whether the run must stop after `work`.
    #[inline]
    fn fails(&mut self, work: impl FnOnce(&Image, &mut Host) -> Result<(), Fault>) -> bool {
        match panic::catch_unwind(AssertUnwindSafe(|| work(self.image, self.host))) {
            Ok(Ok(())) => false,
            outcome => {
                self.outcome = outcome;
                true
            }
        }
    }
}

/// Prints a line, and returns 0 unless the run must stop.
extern "C" fn print(server: *mut Server<'_>, line: usize, value: i64) -> i64 {
    // SAFETY: generated code passes the address that `Image::run` stored, of a server that outlives
    // the call and that nothing else uses during it.
    let server = unsafe { &mut *server };
    i64::from(server.fails(|image, host| host.print(&image.lines[line].clone().map(|()| value))))
}

/// Answers a request that came through the gate whose frame pointer is `frame`.
extern "C" fn serve(server: *mut Server<'_>, request: usize, frame: *const usize) {
    // SAFETY: as for `print`.
    let server = unsafe { &mut *server };
    let fails = server.fails(|image, host| {
        let roots = &mut |tracer: &mut Tracer<'_>| {
            tracer.trace_all(image.record().iter().map(Cell::get));
            let first = image.exchange[exchange::FIRST_FRAME].get() as usize;
            // SAFETY: all the frames from the gate's to the first are of this image's code, which waits.
            unsafe { image.frame_maps.trace(frame, first, tracer) }
        };
        let answer = match &image.requests[request] {
            Request::Allocate(length, at) => {
                host.perform(&Operation::Words, &[*length as i64, 0], *at, roots)
            }
            Request::Perform(operation, count, at) => {
                let operands: SmallVec<[i64; 4]> = image.operands(*count).collect();
                host.perform(operation, &operands, *at, roots)
            }
        };
        answer.map(|answer| image.exchange[exchange::ANSWER].set(answer))
    });
    server.image.exchange[exchange::FAILED].set(fails.into());
}

pub(in super::super) fn print_address() -> i64 {
    (print as *const ()).expose_provenance() as i64
}

pub(in super::super) fn serve_address() -> i64 {
    (serve as *const ()).expose_provenance() as i64
}
