//! A generated program, as source text.

use std::fmt;

use crate::block::Type;
use crate::syntax::Span;
use crate::target::Scalar;

/// One node of a generated program.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(super) struct Placed {
    pub(super) block: &'static str,
    pub(super) construct: &'static str,
    pub(super) result: Type,
    pub(super) span: Span,
    /// The indices of its subterms.
    pub(super) parts: Vec<usize>,
}

/// A program's text and the starting values of its variables.
///
/// [`Productions`](super::Productions) generates them. Any other strategy of texts does too, after
/// `.prop_map(Sample::new)`.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Sample {
    pub(super) text: String,
    pub(super) inputs: Vec<(String, Scalar)>,
    /// Each comes after its parts.
    pub(super) nodes: Vec<Placed>,
}

impl Sample {
    /// The program with this text.
    pub fn new(text: impl Into<String>) -> Self {
        Self {
            text: text.into(),
            inputs: Vec::new(),
            nodes: Vec::new(),
        }
    }

    /// Gives a top-level variable its starting value, as `--set` does.
    #[must_use]
    pub fn set(mut self, name: impl Into<String>, value: impl Into<Scalar>) -> Self {
        self.inputs.push((name.into(), value.into()));
        self
    }

    /// Its source text.
    pub fn text(&self) -> &str {
        &self.text
    }

    /// The starting values.
    pub fn inputs(&self) -> &[(String, Scalar)] {
        &self.inputs
    }

    /// How many nodes its syntax tree has, if [`Productions`](super::Productions) made it.
    pub fn nodes(&self) -> Option<usize> {
        (!self.nodes.is_empty()).then_some(self.nodes.len())
    }

    /// The nodes that cover `at`, from the innermost outward.
    pub(super) fn around(&self, at: Span) -> impl Iterator<Item = &Placed> {
        self.nodes
            .iter()
            .filter(move |node| node.span.to(at) == node.span)
    }
}

/// As a source file, with the starting values in a comment.
impl fmt::Display for Sample {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.write_str(&self.text)?;
        if !self.inputs.is_empty() {
            formatter.write_str("\n//")?;
        }
        self.inputs
            .iter()
            .try_for_each(|(name, value)| write!(formatter, " --set {name}={value}"))
    }
}
