//! What each op does.

use std::hint::cold_path;

use super::calls::{function_entry, passed_entry};
use super::dispatch::{Processor, Turn};
use super::outer;
use crate::backend::vm::code::Address;
use crate::backend::vm::op::{Instruction, Op};
use crate::backend::vm::record::{Register, SCRATCH};
use crate::target::{FloatFunction, as_float};

/// What to add to `value` so that a shift rounds toward zero.
#[inline(always)]
fn rounding(value: i64, shift: i64) -> i64 {
    (value >> 63) & ((1 << shift) - 1)
}

#[inline(always)]
fn is_below(left: i64, right: i64) -> bool {
    left.cast_unsigned() < right.cast_unsigned()
}

impl Processor<'_> {
    #[inline(always)]
    pub(super) fn get(&self, register: Register) -> i64 {
        self.record[usize::from(register)].get()
    }

    #[inline(always)]
    pub(super) fn jump(&mut self, target: Address) -> Result<(), Turn> {
        self.here = target;
        Err(Turn)
    }

    #[inline(always)]
    fn jump_if(&mut self, jumps: bool, branch: &Instruction) -> Result<(), Turn> {
        if jumps {
            // Keeps this a branch: a conditional move would make the next fetch wait for the test.
            cold_path();
            return self.jump(branch.target);
        }
        Ok(())
    }

    /// Executes the instruction, whose op is `op`.
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub(super) fn execute(&mut self, op: Op, it: &Instruction) -> Result<(), Turn> {
        let (record, words) = (self.record, self.words);
        let from = |place: usize| record[usize::from(it.from[place])].get();
        let set = |value: i64| record[usize::from(it.to)].set(value);
        match op {
            Op::Move => set(from(0)),
            Op::Constant => set(it.number),
            Op::LoadMain => set(words[it.target as usize].get()),
            Op::StoreMain => words[it.target as usize].set(from(0)),
            Op::LoadOuter => set(words[self.outer(it) + it.target as usize].get()),
            Op::StoreOuter => words[self.outer(it) + it.target as usize].set(from(0)),
            Op::Link => set(self.outer(it) as i64),

            Op::Integer(operator) => set(self.or_stop(operator.apply(from(0), from(1)))?),
            Op::IntegerBy(operator) => set(self.or_stop(operator.apply(from(0), it.number))?),
            Op::DivideByShift => set((from(0) + rounding(from(0), it.number)) >> it.number),
            Op::RemainderByShift => {
                let rounding = rounding(from(0), it.number);
                set(((from(0) + rounding) & ((1 << it.number) - 1)) - rounding);
            }
            Op::Compare(test) => set(test.holds(from(0), from(1)).into()),
            Op::Float(operator) => set(operator.apply(from(0), from(1))),
            Op::FloatBy(operator) => set(operator.apply(from(0), it.number)),
            // This one would be a call.
            Op::OfFloat(FloatFunction::Floor) => unreachable!("a floor is performed"),
            Op::OfFloat(function) => set(function.apply(from(0))),
            Op::CompareFloats(test) => set(test.holds_of_floats(from(0), from(1)).into()),
            Op::Bits(operator) => set(operator.apply(from(0), from(1))),
            Op::BitsBy(operator) => set(operator.apply(from(0), it.number)),

            Op::Field => set(self.or_stop(self.heap.word(from(0), it.number))?),
            Op::Element => set(self.or_stop(self.heap.word(from(0), from(1)))?),
            Op::Byte => set(self.or_stop(self.heap.byte(from(0), from(1)))?),
            Op::SetField => self.heap.set_word(from(0), it.number, from(2)),
            Op::SetElement => self.heap.set_word(from(0), from(1), from(2)),
            Op::SetByte => self.heap.set_byte(from(0), from(1), from(2)),
            Op::Single | Op::Pair | Op::Record | Op::Words => {
                let object = match op {
                    Op::Single => self.heap.record(1, [from(0)]),
                    Op::Pair => self.heap.record(2, [from(0), from(1)]),
                    Op::Record => {
                        (self.heap).record(it.number as usize, [from(0), from(1), from(2)])
                    }
                    _ => self.heap.filled(from(0), from(1)),
                };
                set(self.or_stop(object)?);
            }

            Op::Jump => return self.jump(it.target),
            Op::IfWithin => {
                self.jump_if(is_below(from(0).wrapping_sub(it.number), it.extra), it)?;
            }
            Op::IfLess => self.jump_if(from(0) < from(1), it)?,
            Op::IfNotLess => self.jump_if(from(0) >= from(1), it)?,
            Op::IfEqual => self.jump_if((from(0) == from(1)) == it.when, it)?,
            Op::IfBelow => self.jump_if(is_below(from(0), from(1)) == it.when, it)?,
            Op::IfInside => {
                let (length, index) = (self.or_stop(self.heap.word(from(0), -1))?, from(1));
                set(length);
                self.jump_if(is_below(index, length) == it.when, it)?;
            }
            Op::IfFloats(test) => {
                self.jump_if(test.holds_of_floats(from(0), from(1)) == it.when, it)?;
            }
            Op::IfFloatWithin => {
                let value = as_float(from(0));
                let is_within = (as_float(it.number) <= value) & (value <= as_float(it.extra));
                self.jump_if(is_within == it.when, it)?;
            }

            Op::Call => return self.call(it, it.target),
            Op::Apply => {
                let entry =
                    self.or_stop(function_entry(self.code, &self.heap, from(0), it.target))?;
                return self.call(it, entry);
            }
            Op::CallPassed => {
                let id = &words[self.base() + it.number as usize + usize::from(SCRATCH[0])];
                let entry = self.or_stop(passed_entry(self.code, id.get(), it.target))?;
                return self.call(it, entry);
            }
            Op::TailCall => return self.tail_call(it, it.target),
            Op::TailApply => {
                let entry =
                    self.or_stop(function_entry(self.code, &self.heap, from(0), it.target))?;
                return self.tail_call(it, entry);
            }
            Op::Return => return self.leave(from(0)),
            Op::Nest => _ = self.room_inside(it)?,
            Op::Tick => *self.fuel = self.or_stop(self.fuel.checked_sub(1))?,

            Op::Perform | Op::Print | Op::Raise | Op::Fail | Op::Fault | Op::Halt => {
                return self.or_stop(None);
            }
        }
        self.here += 1;
        Ok(())
    }

    #[inline(always)]
    fn outer(&self, instruction: &Instruction) -> usize {
        outer(self.words, self.base(), instruction.number as u32)
    }
}
