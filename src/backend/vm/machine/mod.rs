//! Runs assembled code. Records live in one vector, so recursion does not use the native stack.
//!
//! The [dispatch loop](dispatch) calls nothing, so its state stays in the processor's registers. It stops
//! before an instruction that it cannot finish, having changed nothing, and this file does the rest.

mod calls;
mod dispatch;
mod execute;

use std::cell::Cell;

use self::calls::{Frame, function_entry, passed_entry};
use super::code::{Address, Code, Source};
use super::op::{Instruction, Op};
use super::record::{FIRST_SLOT, ROOM, SCRATCH, WINDOW, position};
use crate::backend::MAX_STACK_BYTES;
use crate::backend::flow::{LINK, mismatch};
use crate::monad::can_reserve;
use crate::target::heap::{Tracer, not_an_object};
use crate::target::{Fault, FaultKind, Host, not_callable};

/// Records of this size are not worth asking the system about.
const UNASKED_BYTES: usize = 1 << 20;
/// The room for records at the start. It takes no memory until it is used.
const FIRST_WORDS: usize = 1 << 14;

struct Machine<'a> {
    code: &'a Code,
    host: &'a mut Host,
    words: Vec<i64>,
    max_depth: usize,
    next: Address,
    /// Where the current record starts.
    base: usize,
    /// Those of the last operation. The vector is kept for its room.
    operands: Vec<i64>,
}

/// Runs the program with these as its first slots, and returns all `count` of them.
pub(super) fn run(
    code: &Code,
    mut slots: Vec<i64>,
    count: usize,
    max_depth: usize,
    host: &mut Host,
) -> Result<Vec<i64>, Fault> {
    let max_depth = max_depth.min(isize::MAX as usize);
    let mut words = vec![0; reach(code) + FIRST_WORDS];
    slots.resize(count, 0);
    words[ROOM] = max_depth as i64;
    words[FIRST_SLOT..][..count].copy_from_slice(&slots);
    let mut machine = Machine {
        code,
        host,
        words,
        max_depth,
        next: 0,
        base: 0,
        operands: Vec::new(),
    };
    loop {
        let (words, host) = (&mut machine.words, &mut *machine.host);
        machine.base =
            dispatch::dispatch(code, cells(words), host, &mut machine.next, machine.base);
        let instruction = &code.instructions[machine.next as usize];
        if instruction.op == Op::Halt {
            slots.copy_from_slice(&machine.words[FIRST_SLOT..][..count]);
            return Ok(slots);
        }
        machine.finish(instruction)?;
    }
}

fn cells(words: &mut [i64]) -> &[Cell<i64>] {
    Cell::from_mut(words).as_slice_of_cells()
}

/// How many words must follow the start of any record.
#[inline(always)]
fn reach(code: &Code) -> usize {
    code.widest.max(WINDOW)
}

/// Where the record starts that `hops` links lead to.
#[inline(always)]
fn outer(words: &[Cell<i64>], mut base: usize, hops: u32) -> usize {
    for _ in 0..hops {
        base = words[base + position(LINK) as usize].get() as usize;
    }
    base
}

impl Machine<'_> {
    fn word(&self, position: impl Into<usize>) -> i64 {
        self.words[self.base + position.into()]
    }

    #[inline]
    fn value(&mut self, source: Source) -> i64 {
        let (base, words) = (self.base, cells(&mut self.words));
        match source {
            Source::Constant(number) => number,
            Source::Main(position) => words[position as usize].get(),
            Source::Outer(hops, position) => {
                words[outer(words, base, hops) + position as usize].get()
            }
            Source::Link(hops) => outer(words, base, hops) as i64,
        }
    }

    fn fault(&self, kind: FaultKind) -> Result<(), Fault> {
        Err(kind.at(self.code.place(self.next)))
    }

    /// Does what the dispatch loop stopped at, or makes it possible, or says why it is not.
    fn finish(&mut self, instruction: &Instruction) -> Result<(), Fault> {
        let (code, index) = (self.code, instruction.target as usize);
        let [first, second, _] = instruction.from;
        match instruction.op {
            Op::Perform | Op::Single | Op::Pair | Op::Record | Op::Words => {
                self.perform(instruction)
            }
            Op::Print => {
                self.next += 1;
                let line = code.lines[index].clone().map(|()| self.word(first));
                self.host.print(&line)
            }
            Op::Raise => self.raise(instruction),
            Op::Call | Op::Apply | Op::CallPassed | Op::Nest => self.make_room(instruction),
            Op::TailApply => Err(not_callable(code.place(self.next))),
            Op::Integer(operator) => self.fault(operator.failure(self.word(second))),
            Op::IntegerBy(operator) => self.fault(operator.failure(instruction.number)),
            Op::Tick => self.fault(FaultKind::OutOfFuel),
            Op::Fail => Err(code.faults[index].clone()),
            Op::Fault => {
                let failure = &code.failures[index];
                let values = failure.values.iter().map(|&source| self.value(source));
                Err(failure.of(values.collect()).fault())
            }
            Op::Field | Op::Element | Op::Byte | Op::IfInside => Err(not_an_object(None).into()),
            other => unreachable!("{other:?} cannot stop"),
        }
    }

    fn perform(&mut self, instruction: &Instruction) -> Result<(), Fault> {
        let perform = &self.code.performs[instruction.target as usize];
        self.operands.clear();
        for &source in &perform.operands {
            let operand = self.value(source);
            self.operands.push(operand);
        }
        let records = &self.words[..self.base + perform.width as usize];
        let roots = &mut |tracer: &mut Tracer<'_>| tracer.trace_all(records.iter().copied());
        let result = (self.host).perform(&perform.operation, &self.operands, perform.at, roots)?;
        self.words[self.base + usize::from(instruction.to)] = result;
        self.next += 1;
        Ok(())
    }

    /// Grows the records, if that is all that a call lacks.
    fn make_room(&mut self, call: &Instruction) -> Result<(), Fault> {
        let (code, start) = (self.code, call.number as usize);
        let at = code.place(self.next);
        if call.op == Op::Apply {
            let closure = self.word(call.from[0]);
            function_entry(code, &self.host.heap.view(), closure, call.target)
                .ok_or_else(|| not_callable(at))?;
        } else if call.op == Op::CallPassed {
            let id = self.word(start + usize::from(SCRATCH[0]));
            passed_entry(code, id, call.target).ok_or_else(|| mismatch(at))?;
        }
        let left = self.word(ROOM) - call.extra;
        let needed = self.base + start + reach(code);
        if left < 0 || !grow(&mut self.words, needed) {
            let depth = self.max_depth.saturating_sub((left + 1).max(0) as usize);
            return self.fault(FaultKind::DepthLimit(depth));
        }
        Ok(())
    }

    /// Moves to the newest handler for the exception.
    fn raise(&mut self, raise: &Instruction) -> Result<(), Fault> {
        let (tag, value) = (
            self.code.tags[raise.target as usize],
            self.word(raise.from[0]),
        );
        // Only the main program's record starts at 0.
        while self.base != 0 {
            let frame = Frame::of(&cells(&mut self.words)[self.base..]);
            self.base = frame.caller;
            if let Some(handler) = self.code.handler(frame.call, tag) {
                self.words[self.base + handler.value as usize] = value;
                self.next = handler.entry;
                return Ok(());
            }
        }
        self.fault(FaultKind::Unhandled(tag))
    }
}

/// Whether `words` could be made at least `needed` long.
fn grow(words: &mut Vec<i64>, needed: usize) -> bool {
    let length = (needed + needed / 2).min(MAX_STACK_BYTES / size_of::<i64>());
    let bytes = length * size_of::<i64>();
    if length < needed || bytes > UNASKED_BYTES && !can_reserve(bytes) {
        return false;
    }
    words.reserve_exact(length - words.len());
    words.resize(length, 0);
    true
}
