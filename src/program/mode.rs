//! The ways to run a program, and to make its code.

use std::fmt;
use std::str::FromStr;

#[cfg(feature = "native")]
use crate::backend::Native;
use crate::syntax::{Diagnostic, by_name};

/// A way to run a program. All give the same [`Outcome`](crate::target::Outcome).
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Mode {
    /// The equations in one monad. A subterm's static part runs whenever control reaches it, unless the
    /// language has static layers of its own: then all of it runs first.
    Interpret,
    /// The static part once, then the closures that it leaves.
    Staged,
    /// TargetLang on the register machine.
    Vm,
    /// TargetLang as machine code.
    #[cfg(feature = "native")]
    Native,
}

impl Mode {
    /// The modes that are built in, from the slowest to the fastest.
    pub const ALL: &[Self] = &[
        Self::Interpret,
        Self::Staged,
        Self::Vm,
        #[cfg(feature = "native")]
        Self::Native,
    ];

    /// Its name on the command line.
    pub fn name(self) -> &'static str {
        match self {
            Self::Interpret => "interpret",
            Self::Staged => "staged",
            Self::Vm => "vm",
            #[cfg(feature = "native")]
            Self::Native => "native",
        }
    }
}

/// The fastest mode that is built in.
impl Default for Mode {
    fn default() -> Self {
        #[cfg(feature = "native")]
        if Native::is_supported() {
            return Self::Native;
        }
        Self::Vm
    }
}

impl FromStr for Mode {
    type Err = Diagnostic;

    fn from_str(name: &str) -> Result<Self, Diagnostic> {
        by_name(Self::ALL, name)
    }
}

impl fmt::Display for Mode {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.write_str(self.name())
    }
}

/// How a program's TargetLang is made.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Generator {
    /// From the blocks' own equations.
    #[default]
    Residual,
    /// By the code generators of the thesis's chapter 3.
    Direct,
}

impl Generator {
    /// Every generator.
    pub const ALL: &[Self] = &[Self::Residual, Self::Direct];

    /// Its name on the command line.
    pub fn name(self) -> &'static str {
        match self {
            Self::Residual => "residual",
            Self::Direct => "direct",
        }
    }
}

impl FromStr for Generator {
    type Err = Diagnostic;

    fn from_str(name: &str) -> Result<Self, Diagnostic> {
        by_name(Self::ALL, name)
    }
}

impl fmt::Display for Generator {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.write_str(self.name())
    }
}
