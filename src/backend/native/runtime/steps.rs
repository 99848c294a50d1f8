//! The interpreter's state, its slots, and its steps other than calls.

use std::cell::Cell;
use std::ptr;

use smallvec::SmallVec;

use super::code::Stop;
use super::image::{Lazy, state};
use super::server::Server;
use crate::backend::flow::{Expression, LINK, MAIN, Perform, RoutineId, Slot, Step, Value};
use crate::syntax::Span;
use crate::target::heap::Tracer;
use crate::target::{Fault, FaultKind, Operation};

pub(super) struct Interpreter<'s, 'a> {
    pub(super) server: &'s mut Server<'a>,
    pub(super) lazy: &'a Lazy,
}

/// A fault or an exception on its way out: its value and its status.
pub(super) struct Unwinding(pub(super) i64, pub(super) i64);

/// What stays the same through an activation.
pub(super) struct Frame<'a> {
    pub(super) id: RoutineId,
    /// For each slot, its place in the record, unless it is a register.
    pub(super) places: &'a [Option<usize>],
    /// Where its registers start.
    pub(super) base: usize,
    /// Its place among the activations.
    pub(super) index: usize,
    pub(super) record: *const Cell<i64>,
    /// How many more calls may nest.
    pub(super) depth: i64,
}

impl Frame<'_> {
    pub(super) fn slot(&self, index: usize) -> Slot {
        Slot {
            owner: self.id,
            index,
        }
    }

    pub(super) fn value(&self, index: usize) -> Value {
        Value::Slot(self.slot(index))
    }

    #[inline(always)]
    fn is_register(&self, slot: Slot) -> bool {
        slot.owner == self.id && self.places[slot.index].is_none()
    }
}

impl<'a> Interpreter<'_, 'a> {
    /// The address of the visible record of `owner`, which may be in a frame of machine code.
    fn record(&self, frame: &Frame<'a>, owner: RoutineId) -> *const Cell<i64> {
        if owner == MAIN {
            return self.server.image.memory.record().as_ptr();
        }
        let Some(hops) = self.server.source.flow.hops(frame.id, owner).checked_sub(1) else {
            return frame.record;
        };
        let follow = |link: i64| ptr::with_exposed_provenance::<Cell<i64>>(link as usize);
        let parent = follow(self.read(frame, frame.value(LINK)));
        // SAFETY: lowering has checked that each link is to the record of a call in progress, whose own
        // link is first in it if another routine follows that.
        (0..hops).fold(parent, |record, _| {
            follow(unsafe { (*record.add(LINK)).get() })
        })
    }

    /// A slot that is not a register.
    fn cell(&self, frame: &Frame<'a>, Slot { owner, index }: Slot) -> &Cell<i64> {
        let place = self.server.source.layouts[owner].places[index];
        let place = place.expect("only its owner uses a register");
        // SAFETY: the record has its owner's layout, and lasts as long as this activation.
        unsafe { &*self.record(frame, owner).add(place) }
    }

    #[inline(always)]
    pub(super) fn read(&self, frame: &Frame<'a>, value: Value) -> i64 {
        match value {
            Value::Slot(slot) if frame.is_register(slot) => {
                self.server.stack.registers[frame.base + slot.index]
            }
            Value::Constant(number) => number,
            Value::Slot(slot) => self.cell(frame, slot).get(),
            Value::Link(callee) => {
                let parent = self.server.source.flow.routines[callee].parent;
                self.record(frame, parent).expose_provenance() as i64
            }
        }
    }

    #[inline(always)]
    pub(super) fn write(&mut self, frame: &Frame<'a>, slot: Slot, word: i64) {
        if frame.is_register(slot) {
            self.server.stack.registers[frame.base + slot.index] = word;
        } else {
            self.cell(frame, slot).set(word);
        }
    }

    /// Puts the values in the exchange, from its word `first` on.
    pub(super) fn hand_over(&self, frame: &Frame<'a>, values: &[Value], first: usize) {
        let words = &self.server.image.memory.exchange[first..][..values.len()];
        for (word, &value) in words.iter().zip(values) {
            word.set(self.read(frame, value));
        }
    }

    /// Checks that a call may start inside so many inlined ones.
    pub(super) fn check_depth(
        &self,
        frame: &Frame<'a>,
        nesting: u32,
        at: Span,
    ) -> Result<(), Unwinding> {
        if frame.depth <= i64::from(nesting) {
            return Err(self.stop(Stop::TooDeep(at), 0, 0));
        }
        Ok(())
    }

    #[inline(always)]
    pub(super) fn step(&mut self, frame: &Frame<'a>, step: &'a Step) -> Result<(), Unwinding> {
        match *step {
            Step::Assign(slot, ref expression) => {
                let word = match *expression {
                    Expression::Copy(value) => self.read(frame, value),
                    Expression::Binary(operator, left, right, at) => {
                        let right = self.read(frame, right);
                        let result = operator.apply(self.read(frame, left), right);
                        result.ok_or_else(|| self.fault(operator.failure(right).at(at)))?
                    }
                    Expression::Compare(test, left, right) => test
                        .holds(self.read(frame, left), self.read(frame, right))
                        .into(),
                    Expression::Perform(ref perform) => self.perform(frame, perform)?,
                    Expression::Call(_) => unreachable!("a call may go on in another block"),
                };
                self.write(frame, slot, word);
            }
            Step::Effect(ref perform) => _ = self.perform(frame, perform)?,
            Step::Print(ref line) => {
                let line = line.clone().map(|value| self.read(frame, value));
                self.server
                    .host
                    .print(&line)
                    .map_err(|fault| self.fault(fault))?;
            }
            Step::Tick(at) if self.server.image.checks.fuel => {
                let fuel = &self.server.image.memory.state[state::FUEL];
                if fuel.get() == 0 {
                    return Err(self.fault(FaultKind::OutOfFuel.at(at)));
                }
                fuel.set(fuel.get().wrapping_sub(1));
            }
            Step::Tick(_) => {}
            Step::Nest(nesting, at) => self.check_depth(frame, nesting, at)?,
        }
        Ok(())
    }

    /// As in machine code, an access is only kept inside the heap.
    #[inline(always)]
    fn perform(&mut self, frame: &Frame<'a>, perform: &'a Perform) -> Result<i64, Unwinding> {
        let operand = |index: usize| self.read(frame, perform.operands[index]);
        let peek = |index: i64| self.server.host.heap.peek(operand(0), index).unwrap_or(0);
        Ok(match perform.operation {
            Operation::Bits(operator) => operator.apply(operand(0), operand(1)),
            Operation::Float(operator) => operator.apply(operand(0), operand(1)),
            Operation::CompareFloats(test) => test.holds_of_floats(operand(0), operand(1)).into(),
            Operation::Length => peek(-1),
            Operation::Load => peek(operand(1)),
            Operation::Captured(index) => peek(i64::from(index) + 1),
            Operation::Store => {
                let [object, index, word] = [0, 1, 2].map(operand);
                self.server.host.heap.poke(object, index, word);
                0
            }
            _ => return self.ask_host(frame, perform),
        })
    }

    #[inline(never)]
    fn ask_host(&mut self, frame: &Frame<'a>, perform: &'a Perform) -> Result<i64, Unwinding> {
        let operands = perform
            .operands
            .iter()
            .map(|&value| self.read(frame, value));
        let operands: SmallVec<[i64; 8]> = operands.collect();
        let Server {
            image, host, stack, ..
        } = &mut *self.server;
        stack.activations[frame.index].roots = &perform.roots;
        let roots = &mut |tracer: &mut Tracer<'_>| stack.trace(image, tracer);
        let result = host.perform(&perform.operation, &operands, perform.at, roots);
        result.map_err(|fault| self.fault(fault))
    }

    #[cold]
    pub(super) fn stop(&self, stop: Stop, tag: i64, value: i64) -> Unwinding {
        self.server.image.code.borrow_mut().stops[0] = stop;
        Unwinding(value, !(tag << 32))
    }

    #[cold]
    pub(super) fn fault(&self, fault: Fault) -> Unwinding {
        self.stop(Stop::Fault(fault), 0, 0)
    }
}
