//! Imp at the REPL. It has no declarations, and an expression is not a program.

use crate::frontend::{Frame, Passage};
use crate::target::Sort;

/// The assignment and the loop only give an expression a place to stand: neither is carried out.
pub(super) fn frames(typed: &Passage) -> Vec<Frame> {
    vec![
        Frame::phrase("X := ", typed, "").showing(Sort::Natural),
        Frame::phrase("while ", typed, "do skip end").showing(Sort::Boolean),
        Frame::phrase("", typed, ""),
    ]
}
