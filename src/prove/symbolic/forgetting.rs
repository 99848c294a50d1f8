//! What a cut forgets of the cells that a loop or a call may change, and what it keeps.

use super::exploration::Exploration;
use super::state::{Address, Addresses};
use crate::prove::logic::{TRUE, Word};
use crate::prove::proof::ObligationKind;
use crate::syntax::Span;
use crate::target::{Comparison, Sort};

/// The least and the greatest word of a sort.
pub(super) fn range(sort: Sort) -> (i64, i64) {
    match sort {
        Sort::Boolean => (0, 1),
        Sort::Natural => (0, i64::MAX),
        Sort::Integer => (i64::MIN, i64::MAX),
    }
}

impl Exploration {
    /// The words that a cell may hold: a top-level variable keeps to its sort, which [`keep_sorts`](Self::keep_sorts)
    /// checks.
    fn range_of(&self, record: usize, offset: usize) -> (i64, i64) {
        let variable = self.variables.get(offset).filter(|_| record == 0);
        range(variable.map_or(Sort::Integer, |variable| variable.sort))
    }

    /// Forgets all that is known of these.
    pub(super) fn havoc(&mut self, addresses: &Addresses) {
        for &address in addresses {
            match address {
                Address::Cell(record, offset) => {
                    if self
                        .state
                        .records
                        .get(record)
                        .is_some_and(|record| record.word(offset).is_some())
                    {
                        let (least, greatest) = self.range_of(record, offset);
                        self.state.record(record).cells[offset] =
                            Some(self.formulas.unknown(Some(least), Some(greatest)));
                    }
                }
                Address::Label(record, label) if record < self.state.records.len() => {
                    self.state
                        .record(record)
                        .code
                        .retain(|(stored, _)| *stored != label);
                }
                Address::Label(..) => {}
            }
        }
    }

    /// Notes that the top-level variables among these must hold values of their sorts.
    pub(super) fn keep_sorts(&mut self, addresses: &Addresses, at: Span) {
        if self.is_surveying() {
            return;
        }
        for &address in addresses {
            if let Address::Cell(0, offset) = address
                && let Some((variable, word)) = self
                    .variables
                    .get(offset)
                    .zip(self.state.records[0].word(offset))
            {
                let ((least, greatest), name) =
                    (range(variable.sort), variable.name.as_str().into());
                let above =
                    self.formulas
                        .compare(Comparison::GreaterOrEqual, word, Word::known(least));
                let below =
                    self.formulas
                        .compare(Comparison::LessOrEqual, word, Word::known(greatest));
                let holds = self.formulas.and(above.formula, below.formula);
                if holds != TRUE {
                    self.note(ObligationKind::Sort, at, Some(name), Some(holds));
                }
            }
        }
    }
}
