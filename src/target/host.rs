//! What a run is given and what it gives back, in every mode.

use std::cell::RefCell;
use std::rc::Rc;
use std::{fmt, io};

use super::heap::Heap;
use super::streams::{Clock, ErrorOutput, Input, Output};
use super::{Fault, FaultKind, Interface, Line, Monitor, Scalar};
use crate::syntax::Span;

/// How many activation records may be live at once, unless [`Settings::max_depth`] says otherwise.
pub const DEFAULT_MAX_DEPTH: usize = 2_000_000;

/// How many bytes the heap may take, unless [`Settings::max_heap`] says otherwise.
pub const DEFAULT_MAX_HEAP: usize = 1 << 31;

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
    pub(crate) max_heap: usize,
    pub(crate) collects_always: bool,
    pub(crate) input: Input,
    pub(crate) inputs: Vec<(String, Scalar)>,
    pub(crate) output: Option<Rc<RefCell<dyn io::Write>>>,
    pub(crate) error_output: Option<Rc<RefCell<dyn io::Write>>>,
    pub(crate) clock: Clock,
    /// How many subterms the interpreter may enter, before it stops with [`Fault::endless`].
    pub(crate) visits: u64,
    /// If there is one, the evaluating modes check assertions and contracts.
    pub(crate) monitor: Option<Rc<RefCell<Monitor>>>,
}

impl Default for Settings {
    fn default() -> Self {
        Self {
            fuel: None,
            max_depth: DEFAULT_MAX_DEPTH,
            max_heap: DEFAULT_MAX_HEAP,
            collects_always: false,
            input: Input::default(),
            inputs: Vec::new(),
            output: None,
            error_output: None,
            clock: Clock::default(),
            visits: u64::MAX,
            monitor: None,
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

    /// Allows the heap this many bytes, and at most 4 GiB. It is taken in pages of 32 KiB, each for objects
    /// of one size.
    #[must_use]
    pub fn max_heap(self, max_heap: usize) -> Self {
        Self { max_heap, ..self }
    }

    /// Runs the collector at every allocation, and spoils each object that it frees. That is slow, and
    /// shows at once if a reference is kept where the collector cannot see it.
    #[must_use]
    pub fn collecting_always(self) -> Self {
        Self {
            collects_always: true,
            ..self
        }
    }

    /// Gives the program an input to read. A later run with these settings reads on from where an earlier
    /// one stopped. By default the input is empty.
    #[must_use]
    pub fn input(self, reader: impl io::Read + 'static) -> Self {
        Self {
            input: Input::new(Box::new(reader), false),
            ..self
        }
    }

    /// As [`input`](Self::input), but what is read is kept, and every run reads it from its start. So are
    /// the readings of the [clock](super::HostCall::clock).
    #[must_use]
    pub fn repeated_input(self, reader: impl io::Read + 'static) -> Self {
        Self {
            input: Input::new(Box::new(reader), true),
            clock: Clock::repeated(),
            ..self
        }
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

    /// Writes what the program sends to its standard error, instead of keeping it in [`Outcome::error_output`].
    #[must_use]
    pub fn error_output(self, output: Rc<RefCell<dyn io::Write>>) -> Self {
        Self {
            error_output: Some(output),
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
            .field("max_heap", &self.max_heap)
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
    /// Whether the last of them has no line end, as when a [`HostFunction`](super::HostFunction) wrote it.
    pub is_unended: bool,
    /// The program's value. A command has none, and nor has a run that faults.
    pub value: Option<Scalar>,
    /// The top-level variables at the end; empty after a fault.
    pub variables: Vec<(String, Scalar)>,
    /// What stopped the run early.
    pub fault: Option<Fault>,
    /// The status, if the program ended itself by [`HostFunction::EXIT`](super::HostFunction::EXIT). It then has
    /// no value, variables or fault.
    pub exit: Option<u8>,
    /// What the program wrote to its standard error, unless [`Settings::error_output`] took it.
    pub error_output: String,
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
        for (line, number) in self.printed.iter().zip(1..) {
            let is_unended = self.is_unended && number == self.printed.len();
            write!(formatter, "{line}{}", if is_unended { "" } else { "\n" })?;
        }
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
        match fault.kind {
            FaultKind::Exit(status) => Self {
                exit: Some(status),
                ..Self::default()
            },
            _ => Self {
                fault: Some(fault),
                ..Self::default()
            },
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

/// The world outside a running program: its fuel, its heap, its input and its output.
#[derive(Clone)]
pub struct Host {
    /// No limit is `u64::MAX`, which no run lives to spend.
    pub(crate) fuel: u64,
    pub(crate) heap: Heap,
    pub(super) input: Input,
    pub(super) output: Output,
    pub(super) error_output: ErrorOutput,
    pub(super) clock: Clock,
    /// Whether the run may be given up and started again, so that it must not act on the world.
    pub(super) is_trial: bool,
    pub(crate) monitor: Option<Rc<RefCell<Monitor>>>,
}

impl Host {
    /// A host, and the starting words of the top-level variables.
    pub(crate) fn start(
        interface: &Interface,
        settings: &Settings,
    ) -> Result<(Self, Vec<i64>), Fault> {
        let host = Self {
            fuel: settings.fuel.unwrap_or(u64::MAX),
            heap: Heap::new(settings.max_heap, settings.collects_always),
            input: settings.input.clone(),
            output: Output::to(settings.output.clone()),
            error_output: ErrorOutput::to(settings.error_output.clone()),
            clock: settings.clock.clone(),
            is_trial: settings.visits != u64::MAX,
            monitor: settings.monitor.clone(),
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
        Ok(self.output.print(line)?)
    }

    /// The outcome, given the words of the value and of the top-level variables.
    pub(crate) fn finish(
        self,
        interface: &Interface,
        ending: Result<(i64, Vec<i64>), Fault>,
    ) -> Outcome {
        let (printed, is_unended) = self.output.into_lines();
        let error_output = self.error_output.into_text();
        match ending {
            Err(fault) => Outcome {
                printed,
                is_unended,
                error_output,
                ..fault.into()
            },
            Ok((value, words)) => {
                let variables = interface.variables.iter().zip(words);
                Outcome {
                    printed,
                    is_unended,
                    value: interface.result.map(|sort| sort.read(value)),
                    variables: variables
                        .map(|(variable, word)| (variable.name.clone(), variable.sort.read(word)))
                        .collect(),
                    fault: None,
                    exit: None,
                    error_output,
                }
            }
        }
    }
}
