//! How a program is to be read, and why it could not be.

use std::collections::BTreeMap;
use std::fmt;

use crate::stage::{Choice, Choices};
use crate::syntax::{Diagnostic, Source, Tokens};
use crate::target::{Scalar, Sort, Variable};
#[cfg(feature = "verify")]
use crate::verify::Sample;

/// How to read a program.
#[derive(Clone, Debug, Default)]
pub struct Options {
    pub(crate) inputs: Vec<(String, Scalar)>,
    pub(crate) choices: Choices,
    pub(crate) is_open: bool,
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

    /// The starting values, in the order they were given.
    pub fn inputs(&self) -> &[(String, Scalar)] {
        &self.inputs
    }

    /// The variants that were asked for.
    pub fn choices(&self) -> Choices {
        self.choices
    }

    /// Whether more text may follow, as in the REPL. A language must then not rely on having seen every use
    /// of a name.
    pub fn is_open(&self) -> bool {
        self.is_open
    }

    /// Refuses variants, for a language that has none.
    pub(crate) fn without_choices(&self) -> Result<(), LoadError> {
        let refuse = |choice| {
            Err(LoadError::Options(format!(
                "`{choice}` swaps a block of Src only"
            )))
        };
        self.choices.iter().next().map_or(Ok(()), refuse)
    }

    /// The variables that the inputs declare, by name.
    pub(crate) fn declared<'a>(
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

#[cfg(feature = "verify")]
impl Options {
    /// These, with the sample's starting values for the variables that they do not set.
    pub(crate) fn after(&self, sample: &Sample) -> Self {
        Self {
            inputs: [sample.inputs(), &self.inputs].concat(),
            ..self.clone()
        }
    }
}

/// The options that set the sample's variables.
#[cfg(feature = "verify")]
impl From<&Sample> for Options {
    fn from(sample: &Sample) -> Self {
        Self::default().after(sample)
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
