//! A checked program of the surface language.

use std::io;

use super::monadic::lower_standard;
use super::parser::{Expanded, parse};
use super::syntax::Contract;
use super::typing::Typing;
use super::{Cells, Function, Prog, Rule, Steps, TypeSystem, Value};
use crate::frontend::inputs::starting_words;
use crate::grammar::in_order;
use crate::lang::src::Src;
use crate::lang::{LoadError, Options};
use crate::program::Program;
use crate::syntax::Diagnostic;
use crate::target::{Fault, Interface, Outcome, Scalar, Settings, Variable};

/// A `.dec` file that has passed its checks: state cells, a program, and what it promises.
///
/// ```
/// use metacomp::lang::{Options, dec::Script};
///
/// let script = Script::load("state x: int = 1; x := !x * 7; !x + 1", &Options::default().set("x", 6))?;
/// assert_eq!(script.run_in_steps(&Default::default()).to_string(), "43\nx = 42\n");
/// # Ok::<(), metacomp::lang::LoadError>(())
/// ```
#[derive(Clone, Debug)]
pub struct Script {
    pub(super) body: Unit,
    #[cfg_attr(not(feature = "prove"), expect(dead_code))]
    pub(super) contract: Contract<Cells>,
    /// The functions that have contracts.
    #[cfg_attr(not(feature = "prove"), expect(dead_code))]
    pub(super) specified: Vec<Function<Cells>>,
    warnings: Vec<Diagnostic>,
}

/// A well-typed program whose external functions are all standard, and its cells.
#[derive(Clone, Debug)]
pub(super) struct Unit {
    pub(super) program: Prog<Cells>,
    pub(super) interface: Interface,
}

/// One step of a run, as text.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct TracedStep {
    /// Its axiom.
    pub rule: Rule,
    /// The main expression after it, as [`Steps::excerpt`] gives it.
    pub term: String,
}

impl Unit {
    /// DEC's blocks are some of Src's, so it shares Src's compiled equations.
    pub(super) fn staged(&self) -> Result<Program, Diagnostic> {
        let (term, choices) = lower_standard::<Src>(&self.program);
        Program::prechecked(term, self.interface.clone(), choices)
    }
}

impl Script {
    /// Parses a program and checks it with the declarative type system.
    ///
    /// # Errors
    /// If the program is rejected, or the options do not suit it.
    pub fn load(text: &str, options: &Options) -> Result<Self, LoadError> {
        if let Some(choice) = options.choices.iter().next() {
            return Err(LoadError::Options(format!(
                "`--with {choice}` swaps a block of Src, not of DEC"
            )));
        }
        let Expanded {
            cells,
            program,
            contract,
            specified,
            warnings,
        } = parse(text)?;
        let check = |typing: &mut Typing| {
            let result = typing.program(&program)?;
            typing.promises(&contract, result).and(Ok(result))
        };
        let result = check(&mut Typing::new(TypeSystem::Declarative)).map_err(|first| {
            let mut typing = Typing::gathering();
            let last = check(&mut typing).err();
            let errors = [first].into_iter().chain(typing.into_errors()).chain(last);
            let errors = errors.map(|error| with_help_of(&warnings, error));
            LoadError::Rejected(in_order(errors.collect()))
        })?;
        let variables = cells.iter().filter_map(|(cell, initial)| {
            Some(Variable::new(
                &*cell.name,
                cell.holds.sort()?,
                initial.word(),
            ))
        });
        let mut interface = Interface::new(variables.collect(), result.sort());
        let words = starting_words(&interface, &options.inputs).map_err(LoadError::Options)?;
        interface
            .variables
            .iter_mut()
            .zip(words)
            .for_each(|(variable, word)| variable.initial = word);
        Ok(Self {
            body: Unit { program, interface },
            contract,
            specified,
            warnings,
        })
    }

    /// The likely slips that were found when it was loaded.
    pub fn warnings(&self) -> &[Diagnostic] {
        &self.warnings
    }

    /// Its abstract syntax.
    pub fn syntax(&self) -> &Prog<Cells> {
        &self.body.program
    }

    /// Its state cells and the sort of its value.
    pub fn interface(&self) -> &Interface {
        &self.body.interface
    }

    /// Its monadic translation (equation 97), which runs in every mode.
    ///
    /// # Errors
    /// What an equation's static part throws.
    pub fn program(&self) -> Result<Program, Diagnostic> {
        let program = self.body.staged()?;
        #[cfg(feature = "prove")]
        let program = self.provable(program);
        Ok(program.with_warnings(self.warnings.iter().cloned()))
    }

    /// The configuration that it starts in.
    ///
    /// # Errors
    /// If the settings' starting values do not suit its cells.
    pub fn steps(&self, settings: &Settings) -> Result<Steps<Cells>, Fault> {
        let words = self
            .interface()
            .starting_words(&settings.inputs)
            .map_err(Fault::other)?;
        let values = self
            .interface()
            .variables
            .iter()
            .zip(words)
            .map(|(cell, word)| cell.sort.read(word).into());
        Ok(Steps::new(self.syntax(), Cells(values.collect()), settings))
    }

    /// Runs it by the small-step semantics.
    pub fn run_in_steps(&self, settings: &Settings) -> Outcome {
        self.outcome(self.steps(settings).and_then(Steps::finish))
    }

    /// Its first steps, at most `limit`. A fault ends them early.
    pub fn first_steps(&self, limit: usize, settings: &Settings) -> Vec<TracedStep> {
        let Ok(mut steps) = self.steps(settings) else {
            return Vec::new();
        };
        let next = || {
            Some(TracedStep {
                rule: steps.step().ok()??,
                term: steps.excerpt(),
            })
        };
        std::iter::from_fn(next).take(limit).collect()
    }

    /// Writes the starting term, then a line for each step: its axiom and the term after it. A step
    /// that changes a cell is followed by the cell. Last comes the outcome, which it returns.
    ///
    /// # Errors
    /// If `output` cannot be written.
    pub fn trace(&self, settings: &Settings, output: &mut dyn io::Write) -> io::Result<Outcome> {
        let mut steps = match self.steps(settings) {
            Ok(steps) => steps,
            Err(fault) => return Ok(fault.into()),
        };
        writeln!(output, "{:16}{}", "", steps.excerpt())?;
        let mut shown = steps.state().clone();
        loop {
            match steps.step() {
                Ok(Some(rule)) => writeln!(output, "{rule:16}{}", steps.excerpt())?,
                Ok(None) => {
                    let outcome = self.outcome(steps.finish());
                    return write!(output, "{outcome}").and(Ok(outcome));
                }
                Err(fault) => return Ok(fault.into()),
            }
            for ((cell, before), now) in self
                .interface()
                .variables
                .iter()
                .zip(&mut shown.0)
                .zip(&steps.state().0)
            {
                if before != now {
                    writeln!(output, "{:16}!{} is now {now:?}", "", cell.name)?;
                    *before = now.clone();
                }
            }
        }
    }

    fn outcome(&self, ending: Result<(Value, Cells), Fault>) -> Outcome {
        ending.map_or_else(Outcome::from, |(value, cells)| Outcome {
            value: value.scalar(),
            variables: self.named(cells.0.iter().filter_map(Value::scalar)),
            ..Outcome::default()
        })
    }

    fn named(&self, values: impl IntoIterator<Item = Scalar>) -> Vec<(String, Scalar)> {
        self.interface()
            .variables
            .iter()
            .map(|cell| cell.name.clone())
            .zip(values)
            .collect()
    }
}

/// A dropped comparison in one branch of an `if` is a type error, which the warning's help mends.
fn with_help_of(warnings: &[Diagnostic], error: Diagnostic) -> Diagnostic {
    let same_place = warnings.iter().find(|warning| warning.at == error.at);
    Diagnostic {
        help: error.help.or_else(|| same_place?.help.clone()),
        ..error
    }
}
