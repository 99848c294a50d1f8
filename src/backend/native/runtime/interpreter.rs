//! Runs the blocks that have no machine code, and passes control to and from those that have.
//!
//! A call hands its arguments over through the exchange, and ends as machine code's does: with a value and a
//! status. So neither side need know what the other is.

use std::cell::Cell;
use std::mem::transmute;
use std::ptr;

use super::super::lazy::{Place, Region};
use super::code::Stop;
use super::image::{exchange, state};
use super::server::{Activation, Server};
use super::steps::{Frame, Interpreter, Unwinding};
use crate::backend::flow::{
    BlockId, Call, Callee, Exit, Expression, LINK, MAIN, RoutineId, Step, mismatch,
};
use crate::syntax::Span;
use crate::target::{Fault, FaultKind, not_callable};

/// How the interpreter's share of a call ends.
pub(super) enum Ending {
    /// With a value, and the depth or a negative status.
    Back(i64, i64),
    /// The machine code at this address does the rest. What it takes has been handed over.
    Code(usize),
}

/// How an activation ends, if it does not unwind.
enum Leaving {
    Return(i64),
    /// What the place takes has been handed over.
    For(Place),
}

impl<'a> Interpreter<'_, 'a> {
    /// Calls a place, whose arguments have been handed over. Gives the value and the status.
    pub(super) fn complete(&mut self, place: Place, depth: i64) -> (i64, i64) {
        let code = match self.run(place, depth) {
            Ending::Back(value, status) => return (value, status),
            Ending::Code(code) => code,
        };
        let (memory, base) = (&self.server.image.memory, self.server.base);
        memory.state[state::SERVER].set((&raw mut *self.server).expose_provenance() as i64);
        type Gate = extern "C" fn(i64, usize, usize) -> i64;
        // SAFETY: the gate has this signature, and all code of a lazy image has the one that the gate calls.
        // The rest is as for `Image::run`.
        let status = unsafe {
            let gate = ptr::with_exposed_provenance::<u8>(self.lazy.gates.to_code);
            transmute::<*const u8, Gate>(gate)(depth, base, code)
        };
        (memory.exchange[exchange::ANSWER].get(), status)
    }

    /// Goes on from a place until the call ends or comes to machine code.
    pub(super) fn run(&mut self, mut place: Place, depth: i64) -> Ending {
        loop {
            let (id, block) = self.lazy.tiers.profile.locate(place);
            let leaving = match self.arrive(id, block) {
                Ok(Some(code)) => return Ending::Code(code),
                Ok(None) => self.activate(id, block, depth),
                Err(unwinding) => Err(unwinding),
            };
            match leaving {
                Ok(Leaving::For(next)) => place = next,
                Ok(Leaving::Return(value)) => return Ending::Back(value, depth),
                Err(Unwinding(value, status)) => return Ending::Back(value, status),
            }
        }
    }

    #[inline]
    fn arrive(&mut self, id: RoutineId, block: BlockId) -> Result<Option<usize>, Unwinding> {
        let (source, image, lazy) = (self.server.source, self.server.image, self.lazy);
        let compile = move |region: &Region| (lazy.compile)(source, image, &lazy.tiers, region);
        let code = lazy.tiers.arrive(source, id, block, compile);
        code.map_err(|fault| self.fault(fault))
    }

    fn activate(
        &mut self,
        id: RoutineId,
        block: BlockId,
        depth: i64,
    ) -> Result<Leaving, Unwinding> {
        let Server {
            source,
            image,
            stack,
            ..
        } = &mut *self.server;
        let (source, memory) = (*source, &image.memory);
        let (routine, layout) = (&source.flow.routines[id], &source.layouts[id]);
        let record = vec![Cell::new(0); if id == MAIN { 0 } else { layout.words }];
        let (base, index) = (stack.registers.len(), stack.activations.len());
        let frame = Frame {
            id,
            places: &layout.places,
            base,
            index,
            record: record.as_ptr(),
            depth,
        };
        stack.registers.resize(
            base + routine.registers.last().map_or(0, |last| last + 1),
            0,
        );
        stack.activations.push(Activation {
            base,
            roots: &[],
            record,
        });
        if block != 0 {
            let slots = self.lazy.tiers.carried(source, id, block);
            for (slot, word) in slots
                .into_iter()
                .zip(&memory.exchange[exchange::OPERANDS..])
            {
                self.write(&frame, frame.slot(slot), word.get());
            }
        } else if id == MAIN {
            for slot in source.flow.results_in_registers(MAIN) {
                self.write(&frame, frame.slot(slot), memory.record()[slot].get());
            }
        } else {
            let slots = source.flow.first_argument(Callee::Known(id))..routine.signature.words();
            for (slot, word) in slots.zip(&memory.exchange[exchange::ARGUMENTS..]) {
                self.write(&frame, frame.slot(slot), word.get());
            }
        }
        self.lazy.tiers.profile.activate(id);
        let leaving = self.blocks(&frame, block);
        self.server.stack.activations.truncate(index);
        self.server.stack.registers.truncate(base);
        leaving
    }

    fn blocks(&mut self, frame: &Frame<'a>, mut current: BlockId) -> Result<Leaving, Unwinding> {
        let (source, profile) = (self.server.source, &self.lazy.tiers.profile);
        let routine = &source.flow.routines[frame.id];
        loop {
            let block = &routine.blocks[current];
            profile.visit(frame.id, current, block.steps.len());
            let next = 'block: {
                for (index, step) in block.steps.iter().enumerate() {
                    let Step::Assign(result, Expression::Call(call)) = step else {
                        self.step(frame, step)?;
                        continue;
                    };
                    let (value, status) = self.call(frame, call, (current, index))?;
                    if status < 0 {
                        let handler = self.handler(call, status).ok_or(Unwinding(value, status))?;
                        self.write(frame, frame.slot(routine.sbrs), value);
                        break 'block handler;
                    }
                    self.write(frame, *result, value);
                }
                match block.exit {
                    Exit::Jump(next) => next,
                    Exit::Branch(test, left, right, [yes, no]) => {
                        if test.holds(self.read(frame, left), self.read(frame, right)) {
                            yes
                        } else {
                            no
                        }
                    }
                    ref exit => return self.leave(frame, exit, (current, block.steps.len())),
                }
            };
            if next <= current && self.arrive(frame.id, next)?.is_some() {
                let slots = self.lazy.tiers.carried(source, frame.id, next).into_iter();
                let values: Vec<_> = slots.map(|slot| frame.value(slot)).collect();
                self.hand_over(frame, &values, exchange::OPERANDS);
                return Ok(Leaving::For(profile.place(frame.id, next)));
            }
            current = next;
        }
    }

    fn leave(
        &mut self,
        frame: &Frame<'a>,
        exit: &Exit,
        site: (BlockId, usize),
    ) -> Result<Leaving, Unwinding> {
        let Server { source, image, .. } = *self.server;
        Err(match exit {
            &Exit::Return(value) => return Ok(Leaving::Return(self.read(frame, value))),
            Exit::TailCall(call) => return self.prepare(frame, call, site).map(Leaving::For),
            &Exit::Raise(tag, value, at) => {
                let number = image.code.borrow_mut().tag_number(tag);
                let unhandled = Stop::Fault(FaultKind::Unhandled(tag).at(at));
                self.stop(unhandled, number, self.read(frame, value))
            }
            Exit::Fail(fault) => self.fault((**fault).clone()),
            Exit::Fault(failure) => {
                let values = failure.values.iter().map(|&value| self.read(frame, value));
                self.fault(failure.of(values.collect()).fault())
            }
            Exit::Halt => {
                for slot in source.flow.results_in_registers(frame.id) {
                    image.memory.record()[slot].set(self.read(frame, frame.value(slot)));
                }
                self.stop(Stop::Halt, 0, 0)
            }
            Exit::Jump(_) | Exit::Branch(..) => unreachable!("these stay in the routine"),
        })
    }

    /// Checks that the callee takes the call's arguments, and hands them over.
    fn prepare(
        &mut self,
        frame: &Frame<'a>,
        call: &Call,
        (block, step): (BlockId, usize),
    ) -> Result<RoutineId, Unwinding> {
        let (flow, profile) = (&self.server.source.flow, &self.lazy.tiers.profile);
        let values = &call.arguments[flow.first_argument(call.callee)..];
        let id = match call.callee {
            Callee::Known(id) => id,
            Callee::Passed(id, signature) => {
                let id = self.read(frame, id) as RoutineId;
                if flow.routines[id].signature != signature {
                    return Err(self.fault(mismatch(call.at)));
                }
                id
            }
            Callee::Closure => {
                let (id, takes) = self.function_of(self.read(frame, call.arguments[LINK + 1]));
                if takes != values.len() {
                    return Err(self.fault(not_callable(call.at)));
                }
                profile.note_callee(profile.place(frame.id, block), step, id);
                id
            }
        };
        self.hand_over(frame, values, exchange::ARGUMENTS);
        Ok(id)
    }

    fn call(
        &mut self,
        frame: &Frame<'a>,
        call: &'a Call,
        site: (BlockId, usize),
    ) -> Result<(i64, i64), Unwinding> {
        let callee = self.prepare(frame, call, site)?;
        self.check_depth(frame, call.nesting, call.at)?;
        let left = frame.depth - i64::from(call.nesting);
        let floor = self.server.image.memory.state[state::STACK_FLOOR].get();
        if (&raw const left).addr() < floor as usize {
            return Err(self.stop(Stop::TooDeep(call.at), 0, left));
        }
        self.server.stack.activations[frame.index].roots = &call.roots;
        Ok(self.complete(callee, left - 1))
    }

    fn handler(&self, call: &Call, status: i64) -> Option<BlockId> {
        let mut code = self.server.image.code.borrow_mut();
        let mut handlers = call.handlers.iter();
        let found = handlers.find(|(tag, _)| status >> 32 == !code.tag_number(tag));
        found.map(|&(_, handler)| handler)
    }

    /// The row that machine code would find for a closure, and how many values it takes.
    fn function_of(&self, closure: i64) -> (RoutineId, usize) {
        let memory = &self.server.image.memory;
        let id = self.server.host.heap.peek(closure, 0).unwrap_or(0);
        let id = id as usize & (memory.closure_rows - 1);
        (id, memory.closures[memory.closure_rows + id].get() as usize)
    }

    /// The function that machine code has called. Wrong code may have changed the closure since it looked.
    pub(super) fn called_closure(&self) -> Result<RoutineId, Fault> {
        match self.function_of(self.server.image.memory.exchange[exchange::ARGUMENTS].get()) {
            (_, 0) => Err(not_callable(Span::default())),
            (id, _) => Ok(id),
        }
    }
}
