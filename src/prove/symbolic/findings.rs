//! What a symbolic run leaves to be proved or inferred.

use std::rc::Rc;

use super::Place;
use super::state::Record;
use crate::prove::logic::{Formula, Word};
use crate::prove::proof::ObligationKind;
use crate::syntax::{Span, Symbol};
use crate::target::Cell;

/// That `holds` is true wherever `path` is.
#[derive(Clone)]
pub(in crate::prove) struct Duty {
    pub(in crate::prove) kind: ObligationKind,
    pub(in crate::prove) at: Span,
    /// What it is about, if its kind does not say: a variable, a fault, or what is not modelled.
    pub(in crate::prove) subject: Option<Symbol>,
    pub(in crate::prove) path: Formula,
    /// `None` if the condition uses a function that has no definition.
    pub(in crate::prove) holds: Option<Formula>,
    pub(in crate::prove) view: View,
}

/// The names and the records that some code can see.
#[derive(Clone, Default)]
pub(in crate::prove) struct View {
    pub(super) place: Option<Rc<Place>>,
    pub(super) records: Vec<Rc<Record>>,
}

impl View {
    /// The variables, in the order of their cells.
    pub(in crate::prove) fn variables(&self) -> Vec<(String, Cell, Word)> {
        let names = self
            .place
            .as_ref()
            .map_or(Vec::new(), |place| place.names());
        let variable = |(name, cell): (String, Cell)| {
            let record = self
                .records
                .iter()
                .find(|record| record.level == cell.level)?;
            Some((name, cell, record.word(cell.offset as usize)?))
        };
        names.into_iter().filter_map(variable).collect()
    }
}

/// A loop with no invariant. The run has assumed `invariant` at its head, a truth value that has no meaning yet.
#[derive(Clone)]
pub(in crate::prove) struct Unexplained {
    pub(in crate::prove) at: Span,
    pub(in crate::prove) invariant: Formula,
    /// The nodes with a lower index were there before the loop, so no turn changes them.
    pub(in crate::prove) first_node: usize,
    /// The paths into the loop, and back to its head.
    pub(in crate::prove) entered: Formula,
    pub(in crate::prove) repeated: Formula,
    pub(in crate::prove) changing: Vec<Changing>,
    /// The variables that it sees and does not change.
    pub(in crate::prove) steady: Vec<(String, Formula)>,
}

/// A cell that a loop changes.
#[derive(Clone)]
pub(in crate::prove) struct Changing {
    pub(in crate::prove) name: String,
    /// Its value on entry, at the head of any turn, and after that turn.
    pub(in crate::prove) first: Formula,
    pub(in crate::prove) head: Formula,
    pub(in crate::prove) next: Formula,
}
