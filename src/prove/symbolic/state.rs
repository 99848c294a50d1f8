//! The activation records of a symbolic run. A copy shares those that neither side changes.

use std::collections::BTreeSet;
use std::iter::successors;
use std::rc::Rc;

use super::Symbolic;
use super::control::Segment;
use super::path::Path;
use crate::prove::logic::{Fact, Formula, Formulas, Word};
use crate::stage::Routine;
use crate::target::{Callee, Cell, Label};

#[derive(Clone)]
pub(super) struct Closure {
    pub(super) routine: Routine<Symbolic>,
    /// The record that it was declared in.
    pub(super) record: usize,
}

#[derive(Clone, Default)]
pub(super) struct Record {
    pub(super) level: u32,
    pub(super) parent: usize,
    /// `None` for a cell that may not be allocated.
    pub(super) cells: Vec<Option<Word>>,
    pub(super) closures: Vec<Closure>,
    pub(super) code: Vec<(Label, Rc<Segment>)>,
}

impl Record {
    pub(super) fn word(&self, offset: usize) -> Option<Word> {
        *self.cells.get(offset)?
    }

    fn has(&self, (label, segment): &(Label, Rc<Segment>)) -> bool {
        self.code
            .iter()
            .any(|(own, code)| own == label && Rc::ptr_eq(code, segment))
    }
}

/// A part of a record, which is given by its index.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Address {
    Cell(usize, usize),
    Label(usize, Label),
}

pub(super) type Addresses = BTreeSet<Address>;

#[derive(Clone, Default)]
pub(super) struct State {
    pub(super) path: Path,
    /// The main program's is first, and the running one last.
    pub(super) records: Vec<Rc<Record>>,
    /// Whether it is in a turn that counts only from its invariant on, and has not got there.
    pub(super) is_before_cut: bool,
}

impl State {
    /// The records that the running code can see, from its own.
    pub(super) fn display(&self) -> impl Iterator<Item = usize> {
        let outer = |&index: &usize| (index > 0).then(|| self.records[index].parent);
        successors(self.records.len().checked_sub(1), outer)
    }

    pub(super) fn visible(&self, level: u32) -> Option<usize> {
        self.display()
            .find(|&index| self.records[index].level == level)
    }

    pub(super) fn read(&self, cell: Cell) -> Option<Word> {
        self.records[self.visible(cell.level)?].word(cell.offset as usize)
    }

    pub(super) fn set(&mut self, cell: Cell, word: Option<Word>) -> Option<()> {
        let (index, offset) = (self.visible(cell.level)?, cell.offset as usize);
        let cells = &mut self.record(index).cells;
        cells.resize(cells.len().max(offset + 1), None);
        cells[offset] = word;
        Some(())
    }

    pub(super) fn record(&mut self, index: usize) -> &mut Record {
        Rc::make_mut(&mut self.records[index])
    }

    pub(super) fn closure(&self, callee: &Callee<Routine<Symbolic>>) -> Option<Closure> {
        match callee {
            Callee::Declared(routine, level) => Some(Closure {
                routine: routine.clone(),
                record: self.visible(*level)?,
            }),
            Callee::Argument { level, index } => self.records[self.visible(*level)?]
                .closures
                .get(*index as usize)
                .cloned(),
        }
    }

    /// Tightens the bounds of the visible cells.
    pub(super) fn learn(&mut self, facts: &[Fact], formulas: &Formulas) {
        if facts.is_empty() {
            return;
        }
        for index in self.display().collect::<Vec<_>>() {
            for word in self.record(index).cells.iter_mut().flatten() {
                facts.iter().for_each(|&fact| word.learn(fact, formulas));
            }
        }
    }

    /// What this state has that a `later` one of the same activation has changed.
    pub(super) fn changes(&self, later: &Self) -> Addresses {
        let mut changed = Addresses::new();
        for (index, (record, other)) in self.records.iter().zip(&later.records).enumerate() {
            if Rc::ptr_eq(record, other) {
                continue;
            }
            let formula = |record: &Record, offset| record.word(offset).map(|word| word.formula);
            let differs = |&offset: &usize| {
                formula(record, offset).is_some_and(|own| formula(other, offset) != Some(own))
            };
            changed.extend(
                (0..record.cells.len())
                    .filter(differs)
                    .map(|offset| Address::Cell(index, offset)),
            );
            let replaced = record.code.iter().filter(|stored| !other.has(stored));
            changed.extend(replaced.map(|(label, _)| Address::Label(index, *label)));
        }
        changed
    }

    /// Each cell that differs becomes a choice: this state's value where `test` holds, and else the other's.
    pub(super) fn merge(&mut self, test: Formula, other: &Self, formulas: &mut Formulas) {
        self.is_before_cut &= other.is_before_cut;
        for (record, other) in self.records.iter_mut().zip(&other.records) {
            if Rc::ptr_eq(record, other) {
                continue;
            }
            let record = Rc::make_mut(record);
            for (offset, cell) in record.cells.iter_mut().enumerate() {
                *cell = cell
                    .zip(other.word(offset))
                    .map(|(yes, no)| formulas.merge(test, yes, no));
            }
            record.code.retain(|stored| other.has(stored));
        }
    }
}
