//! The languages: a syntax, a checker and a list of blocks each.

pub mod dec;
pub mod imp;
pub mod little;
pub mod src;
mod strict;
#[cfg(feature = "verify")]
mod verify;

use std::fmt;
use std::str::FromStr;

pub use crate::frontend::{LoadError, Options};

use crate::program::Program;
use crate::syntax::{Diagnostic, Layout, by_name};

/// One of the built-in languages.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Lang {
    /// Harrison's Src, with procedures.
    Src,
    /// Imp, of *Software Foundations*.
    Imp,
    /// Bertot's little.
    Little,
    /// DEC, of Torrini and Nowak.
    Dec,
}

impl Lang {
    /// Every language.
    pub const ALL: &[Self] = &[Self::Src, Self::Imp, Self::Little, Self::Dec];

    /// Its name on the command line, which is also its files' extension.
    pub fn name(self) -> &'static str {
        match self {
            Self::Src => "src",
            Self::Imp => "imp",
            Self::Little => "little",
            Self::Dec => "dec",
        }
    }

    /// Parses and checks a program.
    ///
    /// Read a file's bytes with [`Source::decode`](crate::syntax::Source::decode), not as a `String`: a comment in a legacy encoding
    /// may look like valid UTF-8 with a line end in it, and the rest of it would be taken for code.
    ///
    /// ```
    /// use metacomp::lang::{Lang, Options};
    /// use metacomp::program::Mode;
    ///
    /// let program = Lang::Src.load("x := x * 7; x + 1", &Options::default().set("x", 6))?;
    /// assert_eq!(program.run(Mode::default(), &Default::default()).to_string(), "43\nx = 42\n");
    /// # Ok::<(), metacomp::lang::LoadError>(())
    /// ```
    ///
    /// # Errors
    /// If the program is rejected, or the options do not suit it.
    pub fn load(self, text: &str, options: &Options) -> Result<Program, LoadError> {
        match self {
            Self::Src => src::load(text, options),
            Self::Imp => imp::load(text, options),
            Self::Little => little::load(text, options),
            Self::Dec => Ok(dec::Script::load(text, options)?.program()?),
        }
    }

    /// Formats a program, which need not be well typed. Only white space changes.
    ///
    /// ```
    /// use metacomp::lang::Lang;
    ///
    /// let text = Lang::Src.format("x:=1 ;(* twice *)print x*2", Default::default())?;
    /// assert_eq!(text, "x := 1; (* twice *)\nprint x * 2\n");
    /// # Ok::<(), metacomp::syntax::Diagnostic>(())
    /// ```
    ///
    /// # Errors
    /// The first syntax error.
    pub fn format(self, text: &str, layout: Layout) -> Result<String, Diagnostic> {
        match self {
            Self::Src => src::Grammar::<src::Src>::src().format(text, layout),
            Self::Imp => imp::format(text, layout),
            Self::Little => little::format(text, layout),
            Self::Dec => dec::format(text, layout),
        }
    }
}

impl FromStr for Lang {
    type Err = Diagnostic;

    fn from_str(name: &str) -> Result<Self, Diagnostic> {
        by_name(Self::ALL, name)
    }
}

impl fmt::Display for Lang {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.write_str(self.name())
    }
}
