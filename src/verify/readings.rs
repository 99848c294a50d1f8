//! Running one program in every way, and comparing the outcomes.

use std::fmt;
use std::panic::{AssertUnwindSafe, catch_unwind};

use super::watch::refused;
use crate::program::{Generator, Mode, Program};
use crate::target::{Fault, FaultKind, Outcome, Settings};

/// Runs a program, with a limit on the jumps of `M[-]`.
type Run = Box<dyn Fn(&Settings, u64) -> Outcome>;

/// Named ways to run one program, which must all give the same [`Outcome`].
///
/// ```
/// use metacomp::{lang::Lang, target::Settings, verify::Readings};
///
/// let load = |text| Lang::Src.load(text, &Default::default());
/// let readings = Readings::of(&load("6 * 7")?);
/// assert_eq!(readings.compare(&Settings::default())?.to_string(), "42\n");
///
/// let other = load("6 + 7")?;
/// let readings = readings.and("mine", move |settings| other.run(Default::default(), settings));
/// assert_eq!(readings.compare(&Settings::default()).unwrap_err().readings, ["interpret", "mine"]);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
pub struct Readings {
    pub(super) program: Program,
    runs: Vec<(String, Run)>,
}

impl Readings {
    /// The modes that evaluate, and for each generator that the program has, `M[-]` of its code and
    /// the modes that run that code.
    pub fn of(program: &Program) -> Self {
        let mut readings = Self {
            program: program.clone(),
            runs: Vec::new(),
        };
        let (evaluating, compiling): (Vec<Mode>, Vec<Mode>) = Mode::ALL
            .iter()
            .partition(|mode| matches!(mode, Mode::Interpret | Mode::Staged));
        for mode in evaluating {
            readings = readings.and_mode(mode.name(), program, mode);
        }
        for &generator in Generator::ALL {
            let Some(program) = program.with_generator(generator) else {
                continue;
            };
            // `M[-]` comes before the back ends, which trust the code that they are given.
            let compiled = program.clone();
            let meaning = move |settings: &Settings, jumps| {
                compiled
                    .compile()
                    .map_or_else(refused, |target| target.observe(settings, jumps).0)
            };
            readings
                .runs
                .push((format!("M[{generator}]"), Box::new(meaning)));
            for &mode in &compiling {
                readings = readings.and_mode(format!("{mode}[{generator}]"), &program, mode);
            }
        }
        readings
    }

    /// Adds a reading, such as a language's own semantics. It must respect the settings' fuel.
    #[must_use]
    pub fn and(
        mut self,
        name: impl Into<String>,
        run: impl Fn(&Settings) -> Outcome + 'static,
    ) -> Self {
        self.runs
            .push((name.into(), Box::new(move |settings, _| run(settings))));
        self
    }

    pub(crate) fn and_mode(self, name: impl Into<String>, program: &Program, mode: Mode) -> Self {
        let program = program.clone();
        self.and(name, move |settings| program.run(mode, settings))
    }

    /// Their names, in the order they run.
    pub fn names(&self) -> impl Iterator<Item = &str> {
        self.runs.iter().map(|(name, _)| name.as_str())
    }

    /// The outcome that all give: the output, the value, the variables, and a fault's kind and place.
    /// If that fault is [`OutOfFuel`](crate::target::FaultKind::OutOfFuel), they agree only so far.
    ///
    /// Modes do not keep the same garbage, so they may meet the heap's limit at different points. If one
    /// does, its outcome is given, and nothing is decided. For a program that reads, give the settings a
    /// [`repeated_input`](Settings::repeated_input).
    ///
    /// # Errors
    /// The first reading that differs from the first of all. One that panics differs. If the first finds a
    /// [misuse](FaultKind::Misuse), it is said to differ from `a right block`, whatever the others do.
    pub fn compare(&self, settings: &Settings) -> Result<Outcome, Box<Disagreement>> {
        self.compare_within(settings, u64::MAX)
    }

    pub(super) fn compare_within(
        &self,
        settings: &Settings,
        jumps: u64,
    ) -> Result<Outcome, Box<Disagreement>> {
        let mut outcomes = self
            .runs
            .iter()
            .map(|(name, run)| (name, without_panic(name, || run(settings, jumps))));
        let (first, expected) = outcomes.next().expect("there is always a mode");
        let is_full = |outcome: &Outcome| {
            matches!(
                &outcome.fault,
                Some(Fault {
                    kind: FaultKind::HeapLimit(_),
                    ..
                })
            )
        };
        if let Some(FaultKind::Misuse(_)) = expected.fault.as_ref().map(|fault| &fault.kind) {
            let right = Fault::other("any but a misuse of a value").into();
            return Err(Disagreement::new(
                [first, "a right block"],
                [expected, right],
            ));
        }
        if is_full(&expected) {
            return Ok(expected);
        }
        match outcomes.find(|(_, outcome)| *outcome != expected) {
            None => Ok(expected),
            Some((_, found)) if is_full(&found) => Ok(found),
            Some((second, found)) => Err(Disagreement::new([first, second], [expected, found])),
        }
    }
}

fn without_panic(name: &str, run: impl FnOnce() -> Outcome) -> Outcome {
    catch_unwind(AssertUnwindSafe(run))
        .unwrap_or_else(|_| Fault::other(format!("{name} panicked")).into())
}

impl fmt::Debug for Readings {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.debug_list().entries(self.names()).finish()
    }
}

/// Two readings of one program that differ.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Disagreement {
    /// Their names.
    pub readings: [String; 2],
    /// What each gave.
    pub outcomes: [Outcome; 2],
}

impl Disagreement {
    pub(super) fn new(readings: [&str; 2], outcomes: [Outcome; 2]) -> Box<Self> {
        Box::new(Self {
            readings: readings.map(str::to_owned),
            outcomes,
        })
    }
}

impl fmt::Display for Disagreement {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(
            formatter,
            "{} and {} differ",
            self.readings[0], self.readings[1]
        )?;
        for (name, outcome) in self.readings.iter().zip(&self.outcomes) {
            write!(formatter, "\n{name}:")?;
            outcome
                .to_string()
                .lines()
                .try_for_each(|line| write!(formatter, "\n    {line}"))?;
            for line in outcome.error_output.lines() {
                write!(formatter, "\n    on standard error: {line}")?;
            }
            if let Some(status) = outcome.exit {
                write!(formatter, "\n    exit status: {status}")?;
            }
            if let Some(fault) = &outcome.fault {
                write!(formatter, "\n    fault: {fault}")?;
                fault
                    .at
                    .iter()
                    .try_for_each(|at| write!(formatter, " (bytes {:?})", at.range()))?;
            } else if *outcome == Outcome::default() {
                formatter.write_str("\n    (no output)")?;
            }
        }
        Ok(())
    }
}

impl std::error::Error for Disagreement {}
