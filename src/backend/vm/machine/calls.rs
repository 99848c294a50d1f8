//! Entering and leaving records.

use std::cell::Cell;

use super::dispatch::{Processor, Turn, window};
use super::reach;
use crate::backend::flow::LINK;
use crate::backend::vm::code::{Address, Code};
use crate::backend::vm::op::Instruction;
use crate::backend::vm::record::{CALL, CALLER, ROOM, Register, position};
use crate::target::heap::View;

const FIRST_VALUE: usize = position(LINK + 1) as usize;

/// What a record's header says of the call that made it.
pub(super) struct Frame {
    pub(super) call: Address,
    result: Register,
    pub(super) caller: usize,
}

impl Frame {
    #[inline(always)]
    pub(super) fn of(record: &[Cell<i64>]) -> Self {
        let call = record[CALL].get();
        Self {
            call: call as Address,
            result: (call >> Address::BITS) as Register,
            caller: record[CALLER].get() as u32 as usize,
        }
    }
}

/// Where the code of `closure` starts, if it is a function of so many values.
#[inline(always)]
pub(super) fn function_entry(
    code: &Code,
    heap: &View<'_>,
    closure: i64,
    values: u32,
) -> Option<Address> {
    let id = usize::try_from(heap.word(closure, 0)?.cast_unsigned()).ok()?;
    let entry = code.routines.get(id)?;
    (entry.values == values).then_some(entry.address)
}

/// Where the routine starts, if it has the signature with this index.
#[inline(always)]
pub(super) fn passed_entry(code: &Code, id: i64, signature: u32) -> Option<Address> {
    let entry = &code.routines[id as usize];
    (entry.signature == code.signatures[signature as usize]).then_some(entry.address)
}

impl Processor<'_> {
    /// How many more calls may nest inside this one.
    #[inline(always)]
    pub(super) fn room_inside(&mut self, call: &Instruction) -> Result<i64, Turn> {
        let room = self.record[ROOM].get() - call.extra;
        self.or_stop((room >= 0).then_some(room))
    }

    #[inline(always)]
    pub(super) fn call(&mut self, call: &Instruction, entry: Address) -> Result<(), Turn> {
        let (room, base) = (self.room_inside(call)?, self.base());
        let start = base + call.number as u32 as usize;
        let fits = start + reach(self.code) <= self.words.len();
        let callee = window(self.words, self.or_stop(fits.then_some(start))?);
        for place in 0..call.from.len() {
            callee[FIRST_VALUE + place].set(self.get(call.from[place]));
        }
        callee[ROOM].set(room);
        callee[CALL].set(i64::from(self.here) | i64::from(call.to) << Address::BITS);
        callee[CALLER].set(base as i64);
        self.record = callee;
        self.jump(entry)
    }

    #[inline(always)]
    pub(super) fn tail_call(&mut self, call: &Instruction, entry: Address) -> Result<(), Turn> {
        let [a, b, c] = call.from;
        let first = [self.get(a), self.get(b), self.get(c)];
        for (place, value) in first.into_iter().enumerate() {
            self.record[FIRST_VALUE + place].set(value);
        }
        for place in first.len()..call.extra as usize {
            let to = self.base() + FIRST_VALUE + place;
            self.words[to].set(self.words[to + call.number as usize].get());
        }
        self.jump(entry)
    }

    #[inline(always)]
    pub(super) fn leave(&mut self, value: i64) -> Result<(), Turn> {
        let frame = Frame::of(self.record);
        self.record = window(self.words, frame.caller);
        self.record[usize::from(frame.result)].set(value);
        self.jump(frame.call + 1)
    }
}
