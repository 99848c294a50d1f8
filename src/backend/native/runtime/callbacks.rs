//! What generated code calls back.

use std::slice;

use super::code::Request;
use super::image::{Start, exchange, state};
use super::interpreter::Ending;
use super::server::Server;
use super::steps::Interpreter;
use crate::target::Operation;
use crate::target::heap::Tracer;

/// The status that goes with a server's outcome.
const STOPPED: i64 = !0;

/// Prints a line, and returns 0 unless the run must stop.
extern "C" fn print(server: *mut Server<'_>, line: usize, value: i64) -> i64 {
    // SAFETY: generated code passes the address that was stored when it was called, of a server that outlives
    // the call and that nothing else uses during it.
    let server = unsafe { &mut *server };
    let printed = server.guarded(|server| {
        let line = server.image.code.borrow().lines[line].clone();
        server.host.print(&line.map(|()| value))
    });
    printed.is_none().into()
}

/// Answers a request that came through the gate whose frame pointer is `frame`.
extern "C" fn serve(server: *mut Server<'_>, request: usize, frame: *const usize) {
    // SAFETY: as for `print`.
    let server = unsafe { &mut *server };
    let answer = server.guarded(
        |Server {
             image, host, stack, ..
         }| {
            let code = image.code.borrow();
            let roots = &mut |tracer: &mut Tracer<'_>| {
                stack.trace(image, tracer);
                let first = image.memory.exchange[exchange::FIRST_FRAME].get() as usize;
                // SAFETY: all the frames from the gate's to the first are of this image's code, which waits.
                unsafe { code.frame_maps.trace(frame, first, tracer) }
            };
            match &code.requests[request] {
                Request::Allocate(length, at) => {
                    host.perform_collecting(&Operation::Words, &[*length as i64, 0], *at, roots)
                }
                Request::Perform(operation, count, at) => {
                    let operands = &image.memory.exchange[exchange::OPERANDS..][..*count];
                    // SAFETY: a cell has the layout of its word, and nothing changes these until the host has
                    // answered, since no code of this image can run meanwhile.
                    let operands =
                        unsafe { slice::from_raw_parts(operands.as_ptr().cast(), *count) };
                    host.perform_collecting(operation, operands, *at, roots)
                }
            }
        },
    );
    let words = &server.image.memory.exchange;
    words[exchange::ANSWER].set(answer.unwrap_or(0));
    words[exchange::FAILED].set(answer.is_none().into());
}

/// Takes a call for the gate whose frame pointer is `frame`. Gives the status, or the depth for the next code.
extern "C" fn interpret(
    address: *mut Server<'_>,
    depth: i64,
    is_of_closure: usize,
    frame: *const usize,
) -> i64 {
    // SAFETY: as for `print`.
    let server = unsafe { &mut *address };
    let image = server.image;
    let (words, waiting) = (&image.memory.exchange, server.stack.stretches.len());
    let first = words[exchange::FIRST_FRAME].get();
    server
        .stack
        .stretches
        .push([frame.expose_provenance(), first as usize]);
    let ending = server.guarded(|server| {
        let Start::Interpreted(lazy) = &image.start else {
            unreachable!("only such an image has the gate");
        };
        let mut interpreter = Interpreter { server, lazy };
        let place = match is_of_closure {
            0 => words[exchange::PLACE].get() as usize,
            _ => interpreter.called_closure()?,
        };
        Ok(interpreter.run(place, depth))
    });
    server.stack.stretches.truncate(waiting);
    words[exchange::FIRST_FRAME].set(first);
    image.memory.state[state::SERVER].set(address.expose_provenance() as i64);
    let (next, value, status) = match ending {
        Some(Ending::Code(next)) => (next, 0, depth),
        Some(Ending::Back(value, status)) => (0, value, status),
        None => (0, 0, STOPPED),
    };
    words[exchange::NEXT].set(next as i64);
    words[exchange::ANSWER].set(value);
    status
}

pub(in super::super) fn print_address() -> i64 {
    (print as *const ()).expose_provenance() as i64
}

pub(in super::super) fn serve_address() -> i64 {
    (serve as *const ()).expose_provenance() as i64
}

pub(in super::super) fn interpret_address() -> i64 {
    (interpret as *const ()).expose_provenance() as i64
}
