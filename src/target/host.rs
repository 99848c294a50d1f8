//! What a run is given and what it gives back, in every mode.

use std::cell::RefCell;
use std::rc::Rc;
use std::{fmt, io};

use super::{Fault, FaultKind, Interface, Line, Scalar};
use crate::syntax::Span;

/// How many activation records may be live at once, unless [`Settings::max_depth`] says otherwise.
pub const DEFAULT_MAX_DEPTH: usize = 2_000_000;

/// The limits, inputs and output of a run.
///
/// ```
/// # #[cfg(feature = "lang")] {
/// use metacomp::lang::{Lang, Options};
/// use metacomp::program::Mode;
/// use metacomp::target::{FaultKind, Settings};
///
/// let program = Lang::Src.load("while n > 0 do n := n - 1 end", &Options::default().set("n", 0))?;
/// let run = |n: i64| program.run(Mode::Staged, &Settings::default().fuel(10).set("n", n)).into_result();
/// assert_eq!(run(10)?.to_string(), "n = 0\n");
/// assert_eq!(run(11).unwrap_err().kind, FaultKind::OutOfFuel);
/// # }
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone)]
pub struct Settings {
    pub(crate) fuel: Option<u64>,
    pub(crate) max_depth: usize,
    pub(crate) inputs: Vec<(String, Scalar)>,
    pub(crate) output: Option<Rc<RefCell<dyn io::Write>>>,
    /// How many subterms the interpreter may enter, before it stops with [`Fault::endless`].
    pub(crate) visits: u64,
}

impl Default for Settings {
    fn default() -> Self {
        Self {
            fuel: None,
            max_depth: DEFAULT_MAX_DEPTH,
            inputs: Vec::new(),
            output: None,
            visits: u64::MAX,
        }
    }
}

impl Settings {
    /// Allows this many loop iterations and calls. There is no limit by default.
    #[must_use]
    pub fn fuel(self, fuel: u64) -> Self {
        Self {
            fuel: Some(fuel),
            ..self
        }
    }

    /// Allows this many live activation records, besides the main program's.
    #[must_use]
    pub fn max_depth(self, max_depth: usize) -> Self {
        Self { max_depth, ..self }
    }

    /// Starts a top-level variable with `value` in this run, instead of what it was loaded with.
    #[must_use]
    pub fn set(mut self, name: impl Into<String>, value: impl Into<Scalar>) -> Self {
        self.inputs.push((name.into(), value.into()));
        self
    }

    /// Writes lines as they are printed, instead of keeping them in [`Outcome::printed`].
    #[must_use]
    pub fn output(self, output: Rc<RefCell<dyn io::Write>>) -> Self {
        Self {
            output: Some(output),
            ..self
        }
    }

    /// What [`fuel`](Self::fuel) allows, for a semantics of your own to respect.
    pub fn fuel_limit(&self) -> Option<u64> {
        self.fuel
    }

    /// What [`max_depth`](Self::max_depth) allows, likewise.
    pub fn depth_limit(&self) -> usize {
        self.max_depth
    }

    /// The starting values that were [`set`](Self::set), in order.
    pub fn inputs(&self) -> &[(String, Scalar)] {
        &self.inputs
    }
}

impl fmt::Debug for Settings {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        let mut fields = formatter.debug_struct("Settings");
        fields
            .field("fuel", &self.fuel)
            .field("max_depth", &self.max_depth)
            .field("inputs", &self.inputs);
        fields.finish_non_exhaustive()
    }
}

/// All that can be seen of a run. It displays as the command line's standard output, which does not
/// show a fault.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Outcome {
    /// The lines printed, unless [`Settings::output`] took them.
    pub printed: Vec<String>,
    /// The program's value. A command has none, and nor has a run that faults.
    pub value: Option<Scalar>,
    /// The top-level variables at the end; empty after a fault.
    pub variables: Vec<(String, Scalar)>,
    /// What stopped the run early.
    pub fault: Option<Fault>,
}

impl Outcome {
    /// The outcome of a run that ended normally.
    ///
    /// # Errors
    /// The fault that stopped it.
    pub fn into_result(mut self) -> Result<Self, Fault> {
        self.fault.take().map_or(Ok(self), Err)
    }
}

impl fmt::Display for Outcome {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.printed
            .iter()
            .try_for_each(|line| writeln!(formatter, "{line}"))?;
        self.value
            .iter()
            .try_for_each(|value| writeln!(formatter, "{value}"))?;
        self.variables
            .iter()
            .try_for_each(|(name, value)| writeln!(formatter, "{name} = {value}"))
    }
}

impl From<Fault> for Outcome {
    fn from(fault: Fault) -> Self {
        Self {
            fault: Some(fault),
            ..Self::default()
        }
    }
}

impl fmt::Display for Line<i64> {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Number(number) => number.fmt(formatter),
            Self::Truth(word) => (*word != 0).fmt(formatter),
            Self::Text(text) => text.fmt(formatter),
        }
    }
}

/// The world outside a running program: its fuel and its output.
#[derive(Clone)]
pub struct Host {
    /// No limit is `u64::MAX`, which no run lives to spend.
    pub(crate) fuel: u64,
    printed: Vec<String>,
    output: Option<Rc<RefCell<dyn io::Write>>>,
}

impl Host {
    /// A host, and the starting words of the top-level variables.
    pub(crate) fn start(
        interface: &Interface,
        settings: &Settings,
    ) -> Result<(Self, Vec<i64>), Fault> {
        let host = Self {
            fuel: settings.fuel.unwrap_or(u64::MAX),
            printed: Vec::new(),
            output: settings.output.clone(),
        };
        Ok((
            host,
            interface
                .starting_words(&settings.inputs)
                .map_err(Fault::other)?,
        ))
    }

    #[inline]
    pub(crate) fn tick(&mut self, at: Span) -> Result<(), Fault> {
        self.fuel = self
            .fuel
            .checked_sub(1)
            .ok_or_else(|| FaultKind::OutOfFuel.at(at))?;
        Ok(())
    }

    pub(crate) fn print(&mut self, line: &Line<i64>) -> Result<(), Fault> {
        match &self.output {
            Some(output) => writeln!(output.borrow_mut(), "{line}")
                .map_err(|error| FaultKind::Output(error.kind()))?,
            None => self.printed.push(line.to_string()),
        }
        Ok(())
    }

    /// The outcome, given the words of the value and of the top-level variables.
    pub(crate) fn finish(
        self,
        interface: &Interface,
        ending: Result<(i64, Vec<i64>), Fault>,
    ) -> Outcome {
        let printed = self.printed;
        match ending {
            Err(fault) => Outcome {
                printed,
                ..fault.into()
            },
            Ok((value, words)) => {
                let variables = interface.variables.iter().zip(words);
                Outcome {
                    printed,
                    value: interface.result.map(|sort| sort.read(value)),
                    variables: variables
                        .map(|(variable, word)| (variable.name.clone(), variable.sort.read(word)))
                        .collect(),
                    fault: None,
                }
            }
        }
    }
}
