//! The dispatch loop. Records live in one vector, so recursion does not use the native stack.

use std::cell::Cell;

use super::code::{Address, Code, Instruction, Op, Operand, Register};
use crate::backend::MAX_STACK_BYTES;
use crate::backend::flow::{LINK, mismatch};
use crate::monad::can_reserve;
use crate::target::heap::not_an_object;
use crate::target::{Failure, Fault, FaultKind, Host, Operator, not_callable};

/// Records of this size are not worth asking the system about.
const UNASKED_BYTES: usize = 1 << 20;

/// A call in progress.
#[derive(Clone, Copy, Default)]
struct Caller {
    resume: Address,
    base: u32,
    result: Register,
}

struct Machine<'a> {
    code: &'a Code,
    host: &'a mut Host,
    /// Never longer than the depth limit, so that a call checks only that it has room.
    callers: Vec<Caller>,
    depth: usize,
    next: usize,
    base: usize,
}

/// Why the dispatch loop stopped.
enum Pause {
    Halted,
    /// The next op is a call whose record, which starts here, may not fit.
    NeedsRoom(usize),
}

/// Runs the program, and returns the words of its record.
pub(super) fn run(
    code: &Code,
    mut words: Vec<i64>,
    max_depth: usize,
    host: &mut Host,
) -> Result<Vec<i64>, Fault> {
    words.resize(code.widest, 0);
    let mut machine = Machine {
        code,
        host,
        callers: Vec::new(),
        depth: 0,
        next: 0,
        base: 0,
    };
    while let Pause::NeedsRoom(base) =
        machine.dispatch(Cell::from_mut(&mut words[..]).as_slice_of_cells())?
    {
        let (depth, spare) = (machine.depth, MAX_STACK_BYTES / 2);
        if !(grow(
            &mut machine.callers,
            depth + 1,
            max_depth.min(spare / size_of::<Caller>()),
        ) && grow(
            &mut words,
            base + code.widest,
            MAX_STACK_BYTES / size_of::<i64>(),
        )) {
            return Err(FaultKind::DepthLimit(depth).at(code.place(machine.next + 1)));
        }
    }
    Ok(words)
}

/// Whether `items` could be made at least `needed` long.
fn grow<T: Clone + Default>(items: &mut Vec<T>, needed: usize, limit: usize) -> bool {
    if needed > items.len() {
        let length = (needed + needed / 2).min(limit);
        let bytes = length * size_of::<T>();
        if length < needed || bytes > UNASKED_BYTES && !can_reserve(bytes) {
            return false;
        }
        items.reserve_exact(length - items.len());
        items.resize(length, T::default());
    }
    true
}

#[cold]
fn arithmetic_fault(code: &Code, next: usize, operator: Operator, right: i64) -> Fault {
    operator.failure(right).at(code.place(next))
}

#[cold]
fn own_fault(failure: &Failure<Register>, record: &[Cell<i64>]) -> Fault {
    let values = failure
        .values
        .iter()
        .map(|&register| record[register as usize].get());
    failure.of(values.collect()).fault()
}

/// Makes the values of the record that starts at the register `start` those of the current one.
#[inline]
fn take_values(record: &[Cell<i64>], start: Register, values: u32) {
    for (to, from) in record
        .iter()
        .zip(&record[start as usize..])
        .skip(1)
        .take(values as usize)
    {
        to.set(from.get());
    }
}

/// The position of the record that `hops` links lead to.
#[inline]
fn outer(words: &[Cell<i64>], base: usize, hops: u32) -> usize {
    (0..hops).fold(base, |record, _| words[record + LINK].get() as usize)
}

/// What to add to `value` so that a shift rounds toward zero.
#[inline]
fn rounding(value: i64, shift: u32) -> i64 {
    (value >> 63) & ((1 << shift) - 1)
}

impl Machine<'_> {
    #[inline(never)]
    fn dispatch(&mut self, words: &[Cell<i64>]) -> Result<Pause, Fault> {
        let (code, ops) = (self.code, &self.code.ops[..]);
        let (mut next, mut record) = (self.next, &words[self.base..]);
        macro_rules! get {
            ($register:expr) => {
                record[$register as usize].get()
            };
        }
        macro_rules! set {
            ($register:expr, $value:expr) => {{
                let value = $value;
                record[$register as usize].set(value)
            }};
        }
        macro_rules! base {
            () => {
                words.len() - record.len()
            };
        }
        macro_rules! arithmetic {
            ($operator:ident, $to:expr, $left:expr, $right:expr) => {{
                let right = $right;
                match Operator::$operator.apply(get!($left), right) {
                    Some(value) => set!($to, value),
                    None => return Err(arithmetic_fault(code, next, Operator::$operator, right)),
                }
            }};
        }
        macro_rules! operand {
            ($operand:expr) => {
                match $operand {
                    Operand::Register(register) => get!(register),
                    Operand::Small(number) => i64::from(number),
                }
            };
        }
        macro_rules! enter {
            ($result:expr, $record:expr, $entry:expr) => {{
                let (base, shift) = (base!(), $record as usize);
                match self.callers.get_mut(self.depth) {
                    Some(caller) if shift + code.widest <= record.len() => {
                        *caller = Caller {
                            resume: next as Address,
                            base: base as u32,
                            result: $result,
                        };
                        self.depth += 1;
                        (next, record) = ($entry as usize, &record[shift..]);
                    }
                    _ => {
                        (self.next, self.base) = (next - 1, base);
                        return Ok(Pause::NeedsRoom(base + shift));
                    }
                }
            }};
        }
        loop {
            let instruction = &ops[next];
            next += 1;
            let op = match *instruction {
                Instruction::If(comparison, step, left, right, target) => {
                    let register = &record[left as usize];
                    let mut left = register.get();
                    if step != 0 {
                        left = (left.checked_add(step.into())).ok_or_else(|| {
                            arithmetic_fault(code, next, Operator::Add, step.into())
                        })?;
                        register.set(left);
                    }
                    if comparison.holds(left, operand!(right)) {
                        // Keeps this a branch: a conditional move would make the next fetch wait for the test.
                        std::hint::cold_path();
                        next = target as usize;
                    }
                    continue;
                }
                Instruction::Add(to, left, right) => {
                    arithmetic!(Add, to, left, operand!(right));
                    continue;
                }
                Instruction::Other(ref op) => op,
            };
            match *op {
                Op::Copy(to, from) => set!(to, get!(from)),
                Op::Constant(to, number) => set!(to, number),
                Op::Subtract(to, left, right) => arithmetic!(Subtract, to, left, get!(right)),
                Op::Multiply(to, left, right) => arithmetic!(Multiply, to, left, get!(right)),
                Op::Divide(to, left, right) => arithmetic!(Divide, to, left, get!(right)),
                Op::Remainder(to, left, right) => arithmetic!(Remainder, to, left, get!(right)),
                Op::MultiplySmall(to, left, right) => {
                    arithmetic!(Multiply, to, left, i64::from(right))
                }
                Op::DivideSmall(to, left, right) => arithmetic!(Divide, to, left, i64::from(right)),
                Op::RemainderSmall(to, left, right) => {
                    arithmetic!(Remainder, to, left, i64::from(right))
                }
                Op::DivideShift(to, left, shift) => {
                    set!(to, (get!(left) + rounding(get!(left), shift)) >> shift)
                }
                Op::RemainderShift(to, left, shift) => {
                    let rounding = rounding(get!(left), shift);
                    set!(
                        to,
                        ((get!(left) + rounding) & ((1 << shift) - 1)) - rounding
                    );
                }
                Op::Compare(comparison, to, left, right) => {
                    set!(to, comparison.holds(get!(left), get!(right)).into())
                }
                Op::Load { to, hops, index } => {
                    set!(
                        to,
                        words[outer(words, base!(), hops) + index as usize].get()
                    )
                }
                Op::LoadMain { to, index } => set!(to, words[index as usize].get()),
                Op::Store { from, hops, index } => {
                    words[outer(words, base!(), hops) + index as usize].set(get!(from))
                }
                Op::StoreMain { from, index } => words[index as usize].set(get!(from)),
                Op::Record { to, hops } => set!(to, outer(words, base!(), hops) as i64),
                Op::Call {
                    result,
                    record: start,
                    entry,
                } => enter!(result, start, entry),
                Op::CallPassed {
                    result,
                    record: start,
                    signature,
                } => {
                    let (entry, takes) = code.routines[get!(start - 1) as usize];
                    if takes != code.signatures[signature as usize] {
                        return Err(mismatch(code.place(next)));
                    }
                    enter!(result, start, entry);
                }
                Op::Return(value) => {
                    let value = get!(value);
                    self.depth -= 1;
                    let caller = self.callers[self.depth];
                    (next, record) = (caller.resume as usize, &words[caller.base as usize..]);
                    set!(caller.result, value);
                }
                Op::Tick => match self.host.fuel.checked_sub(1) {
                    Some(fuel) => self.host.fuel = fuel,
                    None => return Err(FaultKind::OutOfFuel.at(code.place(next))),
                },
                Op::Print(value, line) => self.print(line, get!(value))?,
                Op::Raise(value, tag) => {
                    self.raise(tag, get!(value), next, words)?;
                    (next, record) = (self.next, &words[self.base..]);
                }
                Op::Fail(fault) => return Err(code.faults[fault as usize].clone()),
                Op::Halt => return Ok(Pause::Halted),
                Op::Float(operator, to, left, right) => {
                    set!(to, operator.apply(get!(left), get!(right)))
                }
                Op::CompareFloats(test, to, left, right) => {
                    set!(to, test.holds_of_floats(get!(left), get!(right)).into())
                }
                Op::Bits(operator, to, left, right) => {
                    set!(to, operator.apply(get!(left), get!(right)))
                }
                Op::Element(to, object, index) => {
                    set!(to, self.element(get!(object), get!(index))?)
                }
                Op::Field(to, object, index) => set!(to, self.element(get!(object), index.into())?),
                Op::SetElement(object, index, word) => {
                    self.host.heap.poke(get!(object), get!(index), get!(word))
                }
                Op::Perform(to, index) => set!(
                    to,
                    code.performs[index as usize].run(words, base!(), self.host)?
                ),
                Op::Apply {
                    result,
                    record: start,
                    values,
                } => {
                    let entry = self.entry_of(get!(start + 1), values, next)?;
                    enter!(result, start, entry);
                }
                Op::TailCall {
                    record: start,
                    values,
                    entry,
                } => {
                    take_values(record, start, values);
                    next = entry as usize;
                }
                Op::TailApply {
                    record: start,
                    values,
                } => {
                    next = self.entry_of(get!(start + 1), values, next)? as usize;
                    take_values(record, start, values);
                }
                Op::Fault(index) => return Err(own_fault(&code.failures[index as usize], record)),
            }
        }
    }

    #[inline]
    fn element(&self, object: i64, index: i64) -> Result<i64, Fault> {
        self.host
            .heap
            .peek(object, index)
            .ok_or_else(|| not_an_object(None).into())
    }

    /// Where the code of `closure` starts, for the call with so many values that is before `next`.
    #[inline]
    fn entry_of(&self, closure: i64, values: u32, next: usize) -> Result<Address, Fault> {
        let id = self
            .host
            .heap
            .peek(closure, 0)
            .and_then(|id| usize::try_from(id).ok());
        match id {
            Some(id) if self.code.functions.get(id) == Some(&values) => {
                Ok(self.code.routines[id].0)
            }
            _ => Err(not_callable(self.code.place(next))),
        }
    }

    #[cold]
    fn print(&mut self, line: u32, value: i64) -> Result<(), Fault> {
        self.host
            .print(&self.code.lines[line as usize].clone().map(|()| value))
    }

    /// Moves to the newest handler for the exception that the op before `next` raises.
    #[cold]
    fn raise(
        &mut self,
        tag: u32,
        value: i64,
        next: usize,
        words: &[Cell<i64>],
    ) -> Result<(), Fault> {
        let tag = self.code.tags[tag as usize];
        for (depth, caller) in self.callers[..self.depth].iter().enumerate().rev() {
            if let Some(handler) = self.code.handler(caller.resume, tag) {
                (self.depth, self.next, self.base) =
                    (depth, handler.entry as usize, caller.base as usize);
                words[self.base + handler.value as usize].set(value);
                return Ok(());
            }
        }
        Err(FaultKind::Unhandled(tag).at(self.code.place(next)))
    }
}
