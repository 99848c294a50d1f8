//! The languages: a syntax, a checker and a list of blocks each.

pub mod dec;
pub mod imp;
mod inputs;
pub mod little;
pub mod src;
mod strict;
#[cfg(feature = "verify")]
mod verify;

use std::collections::BTreeMap;
use std::fmt;
use std::str::FromStr;

use crate::program::Program;
use crate::stage::{Choice, Choices};
use crate::syntax::{Diagnostic, Layout, Source, Tokens, by_name};
use crate::target::{Scalar, Sort, Variable};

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
    /// Read a file's bytes with [`Source::decode`], not as a `String`: a comment in a legacy encoding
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

/// How to read a program.
#[derive(Clone, Debug, Default)]
pub struct Options {
    pub(crate) inputs: Vec<(String, Scalar)>,
    pub(crate) choices: Choices,
}

impl Options {
    /// Gives a top-level variable its starting value. In Src and Imp this also declares it.
    #[must_use]
    pub fn set(mut self, name: impl Into<String>, value: impl Into<Scalar>) -> Self {
        self.inputs.push((name.into(), value.into()));
        self
    }

    /// Swaps a block of Src for a variant.
    #[must_use]
    pub fn with(self, choice: Choice) -> Self {
        Self {
            choices: self.choices.with(choice),
            ..self
        }
    }

    /// Refuses variants, for a language that has none.
    fn without_choices(&self) -> Result<(), LoadError> {
        let refuse = |choice| {
            Err(LoadError::Options(format!(
                "`{choice}` swaps a block of Src only"
            )))
        };
        self.choices.iter().next().map_or(Ok(()), refuse)
    }

    /// The variables that the inputs declare, by name.
    fn declared<'a>(
        &'a self,
        sort: Sort,
        keywords: impl IntoIterator<Item = &'a str> + Clone,
    ) -> Result<BTreeMap<&'a str, Variable>, LoadError> {
        let declare = |(name, value): &'a (String, Scalar)| {
            if !Tokens::is_name(name, keywords.clone()) {
                return Err(format!("`{name}` cannot be the name of a variable"));
            }
            let variable = Variable::new(name, sort, value.word());
            variable
                .refuses(*value)
                .map_or(Ok((name.as_str(), variable)), Err)
        };
        self.inputs
            .iter()
            .map(declare)
            .collect::<Result<_, _>>()
            .map_err(LoadError::Options)
    }
}

/// Why a program could not be loaded.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum LoadError {
    /// The program has these errors, at least one.
    Rejected(Vec<Diagnostic>),
    /// The [`Options`] do not suit the program, for this reason.
    Options(String),
}

impl LoadError {
    /// Each error with its place in `source`, as the command line shows it.
    pub fn render(&self, source: &Source, colour: bool) -> String {
        match self {
            Self::Rejected(errors) => errors
                .iter()
                .map(|error| source.render(error, colour))
                .collect::<Vec<_>>()
                .join("\n"),
            Self::Options(reason) => format!("error: {reason}"),
        }
    }
}

impl From<Diagnostic> for LoadError {
    fn from(error: Diagnostic) -> Self {
        Self::Rejected(vec![error])
    }
}

impl fmt::Display for LoadError {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Rejected(errors) => formatter.write_str(
                &errors
                    .iter()
                    .map(ToString::to_string)
                    .collect::<Vec<_>>()
                    .join("\n"),
            ),
            Self::Options(reason) => formatter.write_str(reason),
        }
    }
}

impl std::error::Error for LoadError {}
