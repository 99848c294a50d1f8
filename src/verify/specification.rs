//! The specifications of the thesis's section 4.7, and the ways to break them.

use std::fmt;

use super::Disagreement;
use crate::target::{Cell, Label};

/// What [`Compiler::check`](super::Compiler::check) checks.
///
/// Each takes some blocks from the compiler and the rest from the standard semantics, so a block
/// passes or fails on its own. Blocks go by their names in the [`Productions`](super::Productions).
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Specification {
    /// Specification 1, Exp-spec.
    Exp,
    /// Specification 2, Imp-spec.
    Imp,
    /// Specification 3, the linking condition of Exp and Imp: both together, in commands.
    ExpWithImp,
    /// Specification 4, Block-spec.
    Block,
    /// Specification 5, Bool-spec.
    Bool,
    /// Specification 6, the linking condition of Bool and ControlFlow: both together, where every
    /// boolean must select exactly one branch.
    BoolWithControlFlow,
    /// Specification 7, Control-Flow-spec.
    ControlFlow,
    /// Specification 8: all the blocks together, in every mode.
    Linked,
    /// The same demands, of any other block.
    Of(&'static str),
}

impl Specification {
    /// Specifications 1 to 8.
    pub const THESIS: &[Self] = &[
        Self::Exp,
        Self::Imp,
        Self::ExpWithImp,
        Self::Block,
        Self::Bool,
        Self::BoolWithControlFlow,
        Self::ControlFlow,
        Self::Linked,
    ];

    /// The blocks that it is about, that of a program's root first. `None` for all.
    pub(super) fn blocks(self) -> Option<Vec<&'static str>> {
        Some(match self {
            Self::Exp => vec!["Exp"],
            Self::Imp => vec!["Imp"],
            Self::ExpWithImp => vec!["Imp", "Exp"],
            Self::Block => vec!["Block"],
            Self::Bool => vec!["Bool"],
            Self::BoolWithControlFlow => vec!["ControlFlow", "Bool"],
            Self::ControlFlow => vec!["ControlFlow"],
            Self::Of(block) => vec![block],
            Self::Linked => return None,
        })
    }
}

/// A demand that was not met. A phrase is given as its source text.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Breach {
    /// The outcome is not that of the standard semantics.
    Meaning(Box<Disagreement>),
    /// A phrase was told that cells are free, and they were not (Lemma 4).
    #[non_exhaustive]
    NotFresh {
        /// The phrase.
        phrase: String,
        /// The first of those cells.
        cell: Cell,
    },
    /// A phrase left other cells allocated than it found (Lemma 8).
    #[non_exhaustive]
    StoreShape {
        /// The phrase.
        phrase: String,
        /// The cells that it found.
        before: Vec<Cell>,
        /// The cells that it left.
        after: Vec<Cell>,
    },
    /// A phrase gave code to a label that it had not taken (Lemma 9).
    #[non_exhaustive]
    ForeignLabel {
        /// The phrase.
        phrase: String,
        /// The label.
        label: Label,
    },
    /// A boolean phrase gave neither 0 nor 1 (Specification 6).
    #[non_exhaustive]
    NotParametric {
        /// The phrase.
        phrase: String,
        /// What it gave.
        word: i64,
    },
}

impl fmt::Display for Breach {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        let shape = |cells: &[Cell]| {
            cells
                .iter()
                .map(Cell::to_string)
                .collect::<Vec<_>>()
                .join(" ")
        };
        match self {
            Self::Meaning(disagreement) => disagreement.fmt(formatter),
            Self::NotFresh { phrase, cell } => {
                write!(
                    formatter,
                    "`{phrase}` may use the cells from {cell} on, but one of them is allocated"
                )
            }
            Self::StoreShape {
                phrase,
                before,
                after,
            } => {
                write!(
                    formatter,
                    "`{phrase}` changes the allocated cells from {{{}}} to {{{}}}",
                    shape(before),
                    shape(after)
                )
            }
            Self::ForeignLabel { phrase, label } => {
                write!(
                    formatter,
                    "`{phrase}` gives code to the label {label}, which it did not take"
                )
            }
            Self::NotParametric { phrase, word } => {
                write!(
                    formatter,
                    "`{phrase}` gives {word}, which is not a truth value"
                )
            }
        }
    }
}

/// A breach, and whose it is.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Violation {
    /// The block to blame. If there are several, each passes this program alone and they do not link.
    pub blocks: Vec<&'static str>,
    /// What went wrong.
    pub breach: Breach,
}

impl fmt::Display for Violation {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        match &self.blocks[..] {
            [block] => write!(formatter, "the block {block} is wrong: {}", self.breach),
            blocks => write!(
                formatter,
                "the blocks {} do not link: {}",
                blocks.join(" and "),
                self.breach
            ),
        }
    }
}

impl std::error::Error for Violation {}
