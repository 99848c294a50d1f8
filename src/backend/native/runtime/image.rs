//! A program's machine code, and the data that it shares with the host.

use std::cell::{Cell, RefCell};

use cranelift_module::FuncId;

use super::super::convention::{UNIFORM_ARGUMENTS, signature_word};
use super::super::lazy::{Region, Tiers};
use super::super::source::{Checks, Source};
use super::code::Code;
use crate::backend::flow::{MAIN, RoutineId};
use crate::target::Fault;

/// The words of [`Memory::state`].
pub(crate) mod state {
    pub(crate) const FUEL: usize = 0;
    /// The lowest stack address at which a call may start.
    pub(crate) const STACK_FLOOR: usize = 1;
    /// The address of the running `Server`, or 0 between runs.
    pub(crate) const SERVER: usize = 2;
    /// The value that came with the stop.
    pub(crate) const STOP_VALUE: usize = 3;
    /// The main program's record. After it, each routine has its address and its signature.
    pub(crate) const RECORD: usize = 4;
}

/// The words of [`Memory::exchange`].
pub(crate) mod exchange {
    /// The frame pointer of the gate by which the host last called machine code.
    pub(crate) const FIRST_FRAME: usize = 0;
    /// Not 0 once a request has failed.
    pub(crate) const FAILED: usize = 1;
    /// The result of the last request, or of a call between machine code and the interpreter.
    pub(crate) const ANSWER: usize = 2;
    /// The place that is called, in case it has no code.
    pub(crate) const PLACE: usize = 3;
    /// The code that the interpreter's gate goes on to, or 0.
    pub(crate) const NEXT: usize = 4;
    /// The arguments that machine code has in registers, for the interpreter.
    pub(crate) const ARGUMENTS: usize = 5;
    /// The operands of a request, the values of a fault, a call's last arguments, or what an exit carries.
    pub(crate) const OPERANDS: usize = ARGUMENTS + super::UNIFORM_ARGUMENTS;
}

/// The words that the code knows by address. They are in vectors, because moving a box would invalidate those.
pub(in super::super) struct Memory {
    pub(super) state: Vec<Cell<i64>>,
    /// The word of the state where the table of routines starts.
    pub(in super::super) table: usize,
    pub(super) exchange: Vec<Cell<i64>>,
    /// As many addresses of closures' code as `closure_rows`, then for each the number of values that it takes.
    pub(super) closures: Vec<Cell<i64>>,
    /// A power of two.
    pub(in super::super) closure_rows: usize,
    /// If it is compiled lazily, the address to call for each place.
    pub(in super::super) places: Vec<Cell<i64>>,
}

fn address(words: &[Cell<i64>]) -> i64 {
    words.as_ptr().expose_provenance() as i64
}

impl Memory {
    pub(in super::super) fn of(source: &Source, places: Option<usize>) -> Self {
        let (routines, needs) = (&source.flow.routines, &source.needs);
        let table = state::RECORD + source.layouts[MAIN].words;
        let mut operands = needs.operands;
        if places.is_some() {
            // An exit hands over at most each slot of its routine, and of the main program only registers.
            let slots = routines[MAIN + 1..]
                .iter()
                .map(|routine| routine.shared.len());
            operands = slots.fold(operands.max(routines[MAIN].registers.len()), usize::max);
        }
        let closure_rows = if needs.heap {
            routines.len().next_power_of_two()
        } else {
            0
        };
        let words = |count: usize| vec![Cell::new(0); count];
        Self {
            state: words(table + 2 * routines.len()),
            table,
            exchange: words(exchange::OPERANDS + operands),
            closures: words(2 * closure_rows),
            closure_rows,
            places: words(places.unwrap_or(0)),
        }
    }

    /// Makes calls of the routine go to `code`, and calls of its closures to `closure_code`.
    pub(in super::super) fn install(
        &self,
        source: &Source,
        id: RoutineId,
        code: usize,
        closure_code: usize,
    ) {
        let routine = &source.flow.routines[id];
        self.state[self.table + 2 * id].set(code as i64);
        self.state[self.table + 2 * id + 1].set(signature_word(routine.signature));
        // Any other row takes no values, which no call matches.
        if source.needs.closures[id] && routine.is_function {
            self.closures[id].set(closure_code as i64);
            self.closures[self.closure_rows + id].set(routine.signature.values as i64);
        }
    }

    pub(super) fn record(&self) -> &[Cell<i64>] {
        &self.state[state::RECORD..self.table]
    }

    pub(super) fn operands(&self, count: usize) -> impl Iterator<Item = i64> {
        self.exchange[exchange::OPERANDS..][..count]
            .iter()
            .map(Cell::get)
    }

    pub(in super::super) fn state_address(&self) -> i64 {
        address(&self.state)
    }

    pub(in super::super) fn exchange_address(&self) -> i64 {
        address(&self.exchange)
    }

    pub(in super::super) fn closures_address(&self) -> i64 {
        address(&self.closures)
    }

    pub(in super::super) fn places_address(&self) -> i64 {
        address(&self.places)
    }
}

/// For a program that uses the heap.
#[derive(Clone, Copy)]
pub(in super::super) struct Gates {
    /// Takes the number of a request to the host.
    pub(in super::super) plain: FuncId,
    /// The same, but it changes no register.
    pub(in super::super) preserving: FuncId,
}

/// The addresses of the ways between machine code and the interpreter.
#[derive(Clone, Copy)]
pub(in super::super) struct LazyGates {
    /// Takes a depth, the heap's address and that of a function, whose arguments have been handed over.
    /// It gives the depth back, and leaves the result as the answer.
    pub(in super::super) to_code: usize,
    /// Stands for the code of the place whose number has been handed over.
    pub(in super::super) to_place: usize,
    /// Stands for the code of the closure that is its first argument.
    pub(in super::super) to_closure: usize,
}

/// What an image needs to start in the interpreter, and to gain code as it runs.
pub(in super::super) struct Lazy {
    pub(in super::super) tiers: Tiers,
    pub(in super::super) gates: LazyGates,
    /// Adds a region to the image, and gives its address.
    pub(in super::super) compile: fn(&Source, &Image, &Tiers, &Region) -> Result<usize, Fault>,
}

/// How a run starts.
pub(in super::super) enum Start {
    /// At this address.
    Compiled(usize),
    Interpreted(Box<Lazy>),
}

/// Machine code, with the data that it refers to.
pub(in super::super) struct Image {
    /// It is never borrowed while machine code runs, which may come back for more.
    pub(in super::super) code: RefCell<Code>,
    pub(in super::super) memory: Memory,
    pub(in super::super) start: Start,
    pub(in super::super) checks: Checks,
    pub(in super::super) gates: Option<Gates>,
    /// The most stack that the main program takes, and that one more call does.
    pub(in super::super) main_bytes: usize,
    pub(in super::super) call_bytes: usize,
}
