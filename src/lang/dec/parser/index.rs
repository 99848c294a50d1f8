//! The declarations of a text and their uses, which are kept only for an editor.

use std::collections::HashMap;

use crate::frontend::{Name, Role};
use crate::lang::dec::syntax::FunctionKey;
use crate::lang::dec::{Cells, Function};
use crate::syntax::{Span, Symbol};

/// A place in [`Index::names`]. There is none for `result`, or while no index is kept.
pub(super) type Declared = Option<usize>;

#[derive(Default)]
pub(in crate::lang::dec) struct Index {
    is_kept: bool,
    /// Each with the allocation that the tree holds at its declaration. The types are those that are
    /// written, so a `let` has none, and a function has no result.
    pub(in crate::lang::dec) names: Vec<(Symbol, Name)>,
    /// Local ones too, each after those that it calls.
    pub(in crate::lang::dec) functions: Vec<Function<Cells>>,
    of_functions: HashMap<FunctionKey, usize>,
    of_cells: HashMap<Symbol, usize>,
}

impl Index {
    pub(super) fn kept() -> Self {
        Self {
            is_kept: true,
            ..Self::default()
        }
    }

    pub(super) fn declare(
        &mut self,
        name: &Symbol,
        at: Span,
        role: Role,
        written_type: impl FnOnce() -> String,
    ) -> Declared {
        self.is_kept.then(|| {
            let declaration = Name::new(at, role, written_type());
            self.names.push((name.clone(), declaration));
            self.names.len() - 1
        })
    }

    pub(super) fn note_cell(&mut self, name: &Symbol, declared: Declared) {
        self.of_cells
            .extend(declared.map(|index| (name.clone(), index)));
    }

    pub(super) fn note_function(&mut self, function: &Function<Cells>, declared: Declared) {
        if let Some(index) = declared {
            self.of_functions.insert(function.key(), index);
            self.functions.push(function.clone());
        }
    }

    pub(super) fn note_use(&mut self, declared: Declared, at: Span) {
        if let Some(index) = declared {
            self.names[index].1.uses.push(at);
        }
    }

    pub(super) fn note_use_of_cell(&mut self, name: &str, at: Span) {
        self.note_use(self.of_cells.get(name).copied(), at);
    }

    pub(super) fn note_call(&mut self, callee: &Function<Cells>, at: Span) {
        self.note_use(self.of_functions.get(&callee.key()).copied(), at);
    }
}
