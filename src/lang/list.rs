//! The built-in languages, as a list.

use std::fmt;
use std::str::FromStr;

use super::{dec, imp, little, src};
use crate::frontend::{Frontend, LoadError, Options};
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

    /// The language as the tools take it.
    pub fn frontend(self) -> &'static dyn Frontend {
        match self {
            Self::Src => &src::frontend::SrcFrontend,
            Self::Imp => &imp::frontend::ImpFrontend,
            Self::Little => &little::frontend::LittleFrontend,
            Self::Dec => &dec::frontend::DecFrontend,
        }
    }

    /// Its name on the command line, which is also its files' extension.
    pub fn name(self) -> &'static str {
        self.frontend().name()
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
        self.frontend().load(text, options)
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
        self.frontend().format(text, layout)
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
