//! Formulas over unknown integers, the bounds that are known of them, and their values in a model.

mod formula;
mod model;
mod word;

pub(super) use formula::{FALSE, Formula, Formulas, Node, TRUE};
pub(super) use model::{Model, evaluate};
pub(super) use word::{Fact, Word};
