//! The store of the thesis's sections 2.4 and 4.4: activation records of explicitly allocated cells.

mod moving;

pub(crate) use self::moving::MovedRecord;
use super::abandoned::Abandoned;
use super::heap::{Tracer, is_reference};
use super::{Callee, Cell, Fault, FaultKind, Interface, Shape};
use crate::monad::can_reserve;
use crate::syntax::Span;

/// A recursion goes on for so many more calls whenever the system has so much memory to spare.
const CLEARED_AT_ONCE: usize = 256;
const SPARE_BYTES: usize = 96 << 20;

#[derive(Clone, Copy, Default)]
struct Slot {
    word: i64,
    /// When it was allocated; 0 if it is not.
    stamp: u64,
}

/// A subroutine with the record that it was declared in. `R` stands for its code.
#[derive(Clone)]
pub(crate) struct Closure<R> {
    pub(crate) code: R,
    pub(super) record: usize,
}

/// The display is the chain of `parent`s.
#[derive(Clone, Copy)]
struct Record {
    level: u32,
    /// Whether it is a closure's, so that a tail call may replace it.
    is_function: bool,
    parent: usize,
    first_cell: usize,
    first_routine: usize,
    first_held: usize,
}

/// A moment that an exception can unwind to, or a jump go back to.
#[derive(Clone, Copy)]
pub(crate) struct Mark {
    pub(crate) depth: usize,
    clock: u64,
}

#[derive(Clone)]
pub(crate) struct Memory<R> {
    cells: Vec<Slot>,
    routines: Vec<Closure<R>>,
    /// The references that an equation may have in Rust variables, where the collector cannot see them:
    /// those that each activation has read or made since its loop turn or its call began.
    held: Vec<i64>,
    /// The records below the current one.
    callers: Vec<Record>,
    current: Record,
    clock: u64,
    abandoned: Abandoned,
    max_depth: usize,
    /// Calls below this depth need no check of the limit or of memory.
    cleared_depth: usize,
}

/// The fault of a call whose arguments are not those that the subroutine takes.
#[cold]
pub(crate) fn mismatch(at: Span) -> Fault {
    FaultKind::Other("a call does not match its subroutine".into()).at(at)
}

#[cold]
pub(crate) fn not_callable(at: Span) -> Fault {
    FaultKind::Misuse("what is called is not a closure of so many arguments".into()).at(at)
}

#[cold]
pub(crate) fn misplaced_tail_call(at: Span) -> Fault {
    FaultKind::Misuse("a tail call is outside the body of a function".into()).at(at)
}

impl<R: Clone> Memory<R> {
    pub(crate) fn new(variables: &[i64], max_depth: usize) -> Self {
        Self {
            cells: variables
                .iter()
                .map(|&word| Slot { word, stamp: 1 })
                .collect(),
            routines: Vec::new(),
            held: Vec::new(),
            callers: Vec::new(),
            current: Record {
                level: 0,
                is_function: false,
                parent: 0,
                first_cell: 0,
                first_routine: 0,
                first_held: 0,
            },
            clock: 1,
            abandoned: Abandoned::default(),
            max_depth,
            cleared_depth: max_depth.min(4 * CLEARED_AT_ONCE),
        }
    }

    /// How many calls are in progress.
    #[inline]
    pub(crate) fn depth(&self) -> usize {
        self.callers.len()
    }

    #[inline]
    fn record(&self, depth: usize) -> &Record {
        self.callers.get(depth).unwrap_or(&self.current)
    }

    /// The depth of the record that the display has at `level`.
    #[inline]
    pub(crate) fn visible(&self, level: u32) -> Option<usize> {
        if level == 0 {
            return Some(0);
        }
        let mut depth = self.depth();
        while self.record(depth).level > level {
            depth = self.record(depth).parent;
        }
        (self.record(depth).level == level).then_some(depth)
    }

    #[inline(never)]
    fn outer_index(&self, cell: Cell) -> usize {
        let index = self.visible(cell.level).and_then(|depth| {
            let index = self.record(depth).first_cell + cell.offset as usize;
            (index < self.record(depth + 1).first_cell).then_some(index)
        });
        index.unwrap_or(usize::MAX)
    }

    #[inline]
    fn slot(&mut self, cell: Cell) -> Option<&mut Slot> {
        let local = cell.level == self.current.level;
        let index = if local {
            self.current.first_cell + cell.offset as usize
        } else {
            self.outer_index(cell)
        };
        self.cells.get_mut(index).filter(|slot| slot.stamp != 0)
    }

    /// The allocated cells of the records in the display, with their contents.
    pub(crate) fn visible_words(&mut self) -> Vec<(Cell, i64)> {
        let mut words = Vec::new();
        for (level, depth) in (0..=self.current.level)
            .filter_map(|level| Some((level, self.visible(level)?)))
            .collect::<Vec<_>>()
        {
            let first_cell = |depth| self.callers.get(depth).unwrap_or(&self.current).first_cell;
            let end = if depth < self.callers.len() {
                first_cell(depth + 1)
            } else {
                self.cells.len()
            };
            let cells = (0..end.saturating_sub(first_cell(depth))).map(|offset| Cell {
                level,
                offset: offset as u32,
            });
            words.extend(cells.filter_map(|cell| Some((cell, *self.word(cell)?))));
        }
        words
    }

    /// The contents of the cell, if it is allocated.
    #[inline]
    pub(crate) fn word(&mut self, cell: Cell) -> Option<&mut i64> {
        self.slot(cell).map(|slot| &mut slot.word)
    }

    #[inline]
    pub(crate) fn alloc(&mut self, cell: Cell) -> Result<(), Fault> {
        if cell.level != self.current.level {
            return Err(Fault::other(format!(
                "the cell {cell} is not in the current activation record"
            )));
        }
        let index = self.current.first_cell + cell.offset as usize;
        if index >= self.cells.len() {
            self.cells.resize(index + 1, Slot::default());
        }
        if self.is_held(self.cells[index]) {
            return Err(FaultKind::AlreadyAllocated(cell).into());
        }
        self.clock += 1;
        self.cells[index] = Slot {
            word: 0,
            stamp: self.clock,
        };
        Ok(())
    }

    #[inline]
    pub(crate) fn free(&mut self, cell: Cell) -> Result<(), Fault> {
        self.slot(cell).ok_or(FaultKind::Unallocated(cell))?.stamp = 0;
        Ok(())
    }

    /// The closure that `callee` names. `code` gives the code of a declared one.
    #[inline(always)]
    pub(crate) fn closure<D>(
        &self,
        callee: &Callee<D>,
        code: impl FnOnce(&D) -> Result<R, Fault>,
    ) -> Result<Closure<R>, Fault> {
        let missing = || Fault::other("a call names a subroutine that is not visible");
        match *callee {
            Callee::Declared(ref declared, level) => Ok(Closure {
                code: code(declared)?,
                record: self.visible(level).ok_or_else(missing)?,
            }),
            Callee::Argument { level, index } => {
                let depth = self.visible(level).ok_or_else(missing)?;
                let end = if depth == self.depth() {
                    self.routines.len()
                } else {
                    self.record(depth + 1).first_routine
                };
                self.routines[self.record(depth).first_routine..end]
                    .get(index as usize)
                    .cloned()
                    .ok_or_else(missing)
            }
        }
    }

    /// Pushes a record for `callee`, whose code has this `shape`.
    #[inline(always)]
    pub(crate) fn enter(
        &mut self,
        callee: &Closure<R>,
        shape: Shape,
        values: &[i64],
        routines: &[Closure<R>],
        at: Span,
    ) -> Result<(), Fault> {
        let level = self.record(callee.record).level + 1;
        if shape
            != (Shape {
                level,
                values: values.len() as u32,
                routines: routines.len() as u32,
            })
        {
            return Err(mismatch(at));
        }
        if self.depth() >= self.cleared_depth {
            self.clear_deeper_calls(at)?;
        }
        self.callers.push(self.current);
        self.current = Record {
            level,
            is_function: false,
            parent: callee.record,
            first_cell: self.cells.len(),
            first_routine: self.routines.len(),
            first_held: self.held.len(),
        };
        values
            .iter()
            .for_each(|&word| self.cells.push(Slot { word, stamp: 1 }));
        routines
            .iter()
            .for_each(|routine| self.routines.push(routine.clone()));
        Ok(())
    }

    /// Pushes a record for a closure's `code`. The closure is the first of the `values`.
    #[inline]
    pub(crate) fn enter_function(
        &mut self,
        code: R,
        shape: Shape,
        values: &[i64],
        at: Span,
    ) -> Result<(), Fault> {
        if (shape.level, shape.values as usize, shape.routines) != (1, values.len(), 0) {
            return Err(not_callable(at));
        }
        self.enter(&Closure { code, record: 0 }, shape, values, &[], at)?;
        self.current.is_function = true;
        Ok(())
    }

    #[inline]
    pub(crate) fn is_in_function(&self) -> bool {
        self.current.is_function
    }

    /// Keeps the object that `word` names, if any, until the loop turn or the call ends.
    #[inline]
    pub(crate) fn hold(&mut self, word: i64) -> i64 {
        if is_reference(word) {
            self.hold_reference(word);
        }
        word
    }

    #[cold]
    #[inline(never)]
    fn hold_reference(&mut self, reference: i64) {
        self.held.push(reference);
    }

    /// What the current activation holds.
    #[inline]
    pub(crate) fn held(&self) -> &[i64] {
        self.held.get(self.current.first_held..).unwrap_or_default()
    }

    /// Lets go of all that the current activation holds, but for the first `count`.
    #[inline]
    pub(crate) fn release(&mut self, count: usize) {
        if !self.held.is_empty() {
            self.held.truncate(self.current.first_held + count);
        }
    }

    /// Shows the collector the cells that are allocated, and what is held.
    pub(crate) fn trace(&self, tracer: &mut Tracer<'_>) {
        let allocated = self.cells.iter().filter(|slot| slot.stamp != 0);
        tracer.trace_all(
            allocated
                .map(|slot| slot.word)
                .chain(self.held.iter().copied()),
        );
    }

    /// A continuation may be on the heap, where nothing else would notice that memory is running out.
    #[cold]
    fn clear_deeper_calls(&mut self, at: Span) -> Result<(), Fault> {
        let held = size_of_val(&self.cells[..])
            + size_of_val(&self.routines[..])
            + size_of_val(&self.callers[..]);
        if self.depth() >= self.max_depth || !can_reserve(SPARE_BYTES + 2 * held) {
            return Err(FaultKind::DepthLimit(self.depth()).at(at));
        }
        self.cleared_depth = self.max_depth.min(self.depth() + CLEARED_AT_ONCE);
        Ok(())
    }

    /// Pops the current record.
    #[inline]
    pub(crate) fn leave(&mut self) {
        if let Some(caller) = self.callers.pop() {
            self.cells.truncate(self.current.first_cell);
            self.routines.truncate(self.current.first_routine);
            self.held.truncate(self.current.first_held);
            self.current = caller;
        }
    }

    /// The record at `depth`, for showing it.
    #[cfg(feature = "lang")]
    pub(crate) fn view(
        &self,
        depth: usize,
    ) -> (u32, usize, impl Iterator<Item = Option<i64>>, &[Closure<R>]) {
        let record = self.record(depth);
        let next = (depth < self.depth()).then(|| self.record(depth + 1));
        let cells =
            &self.cells[record.first_cell..next.map_or(self.cells.len(), |next| next.first_cell)];
        let routines = &self.routines
            [record.first_routine..next.map_or(self.routines.len(), |next| next.first_routine)];
        (
            record.level,
            record.parent,
            cells
                .iter()
                .map(|slot| (slot.stamp != 0).then_some(slot.word)),
            routines,
        )
    }

    pub(crate) fn mark(&self) -> Mark {
        Mark {
            depth: self.depth(),
            clock: self.clock,
        }
    }

    /// Frees the records and cells that are newer than `mark`.
    pub(crate) fn unwind(&mut self, mark: Mark) {
        while self.depth() > mark.depth {
            self.leave();
        }
        for slot in self.cells[self.current.first_cell..]
            .iter_mut()
            .filter(|slot| slot.stamp > mark.clock)
        {
            slot.stamp = 0;
        }
    }

    /// Abandons the cells that are newer than `mark`: they may be allocated again.
    #[inline]
    pub(crate) fn abandon_since(&mut self, mark: Mark) {
        if mark.clock < self.clock {
            self.abandon_between(mark.clock, self.clock);
        }
    }

    /// Abandons the cell, if an `alloc` made it.
    pub(crate) fn abandon(&mut self, cell: Cell) {
        if let Some(&mut Slot {
            stamp: stamp @ 2.., ..
        }) = self.slot(cell)
        {
            self.abandon_between(stamp - 1, stamp);
        }
    }

    fn abandon_between(&mut self, after: u64, until: u64) {
        self.abandoned.add(after, until);
        self.abandoned
            .prune(self.cells.iter().map(|slot| slot.stamp));
    }

    #[inline]
    fn is_held(&self, slot: Slot) -> bool {
        slot.stamp != 0 && !self.abandoned.contains(slot.stamp)
    }

    /// The allocated cells of the current record, but for the abandoned.
    pub(crate) fn allocated(&self) -> Vec<Cell> {
        let slots = (0..)
            .zip(&self.cells[self.current.first_cell..])
            .filter(|&(_, &slot)| self.is_held(slot));
        slots
            .map(|(offset, _)| Cell {
                level: self.current.level,
                offset,
            })
            .collect()
    }

    /// The words of the top-level variables.
    pub(crate) fn variables(&mut self, interface: &Interface) -> Result<Vec<i64>, Fault> {
        interface
            .cells()
            .map(|(cell, _)| Ok(*self.word(cell).ok_or(FaultKind::Unallocated(cell))?))
            .collect()
    }
}
