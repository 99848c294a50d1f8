//! Refuses a change to the clone of a cell, which needs no `mut` and so would be lost unseen.

use std::cell::{Cell, RefCell};
use std::marker::PhantomData;
use std::ops::Deref;

/// Asks whether a `T`, whose clone is about to be changed, is a cell.
pub struct CellProbe<T>(PhantomData<T>);

/// What a [`CellProbe`] falls back to.
pub struct NoCell;

/// The probe for the type of `place`.
#[inline(always)]
pub fn probe_cell<T>(_place: &T) -> CellProbe<T> {
    CellProbe(PhantomData)
}

impl<T> Deref for CellProbe<T> {
    type Target = NoCell;

    #[inline(always)]
    fn deref(&self) -> &NoCell {
        &NoCell
    }
}

/// Holds for no type.
#[diagnostic::on_unimplemented(
    message = "this cell is needed later, so this closure or block gets a clone, and a change to that would be lost",
    label = "a clone of the cell",
    note = "put it in an `Rc`, or write the code in the block itself"
)]
pub trait SharedByClones {}

/// A cell of the standard library.
pub trait IsCell {}
impl<T> IsCell for Cell<T> {}
impl<T> IsCell for RefCell<T> {}

impl<T: IsCell> CellProbe<T> {
    /// It is, so this does not compile.
    pub fn refuse(&self)
    where
        T: SharedByClones,
    {
    }
}

impl NoCell {
    /// It is not.
    #[inline(always)]
    pub fn refuse(&self) {}
}
