//! The monadic translation (equation 97): DEC's meaning is that of the shared blocks.

#[cfg(feature = "prove")]
mod contracts;
mod foreign;
mod hosted;
mod leaves;
mod lower;

#[cfg(feature = "prove")]
pub(super) use contracts::lower_with_contracts;

use super::{Cells, Prog};
use crate::block::{Bool, Exp, Term};
use crate::stage::Choices;
use lower::{Structure, lower};

/// The translation of a program of the surface language, and the variants to read it with.
pub(super) fn lower_standard<L: Structure + From<Exp<L>> + From<Bool<L>>>(
    program: &Prog<Cells>,
) -> (Term<L>, Choices) {
    lower(program, leaves::standard())
}
