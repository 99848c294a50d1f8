//! Which variants of the blocks a program is read with.

use std::fmt;
use std::str::FromStr;

use crate::syntax::{Diagnostic, by_name};

/// One variant of a block. These are values, not types, so that the combinations share one copy of
/// the compiler.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Choice {
    /// `intexp` and `boolexp` arguments are evaluated once, before the call.
    ByValue,
    /// A `letopen` body sees the names at its call.
    DynamicScope,
    /// Constant expressions are computed statically.
    ConstantFolding,
    /// Expressions take a temporary only for an operand that needs one.
    Optimizing,
    /// The compilation semantics `C[-]`: explicit temporaries, labels and continuations.
    PassSeparated,
}

impl Choice {
    /// Every choice.
    pub const ALL: &[Self] = &[
        Self::ByValue,
        Self::DynamicScope,
        Self::ConstantFolding,
        Self::Optimizing,
        Self::PassSeparated,
    ];

    /// Its name on the command line.
    pub fn name(self) -> &'static str {
        match self {
            Self::ByValue => "by-value",
            Self::DynamicScope => "dynamic-scope",
            Self::ConstantFolding => "constant-folding",
            Self::Optimizing => "optimizing",
            Self::PassSeparated => "pass-separated",
        }
    }
}

impl FromStr for Choice {
    type Err = Diagnostic;

    fn from_str(name: &str) -> Result<Self, Diagnostic> {
        by_name(Self::ALL, name)
    }
}

impl fmt::Display for Choice {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.write_str(self.name())
    }
}

/// A set of [`Choice`]s. The default, with none, is the standard semantics.
#[derive(Clone, Copy, Default, PartialEq, Eq, Hash)]
pub struct Choices(u32);

impl Choices {
    /// These and one more.
    #[must_use]
    pub fn with(self, choice: Choice) -> Self {
        Self(self.0 | 1 << choice as u32)
    }

    /// Whether `choice` is among them.
    pub fn has(self, choice: Choice) -> bool {
        self.with(choice) == self
    }

    /// Each of them.
    pub fn iter(self) -> impl Iterator<Item = Choice> {
        Choice::ALL
            .iter()
            .copied()
            .filter(move |&choice| self.has(choice))
    }
}

impl FromIterator<Choice> for Choices {
    fn from_iter<I: IntoIterator<Item = Choice>>(choices: I) -> Self {
        choices.into_iter().fold(Self::default(), Self::with)
    }
}

impl fmt::Debug for Choices {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.debug_set().entries(self.iter()).finish()
    }
}
