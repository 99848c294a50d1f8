//! The trait that describes a language.

use std::cell::RefCell;
use std::io::{self, Write};
use std::rc::Rc;
#[cfg(feature = "prove")]
use std::time::Duration;

#[cfg(feature = "verify")]
use proptest::strategy::BoxedStrategy;

use super::analysis::Analysis;
use super::conventions::Conventions;
#[cfg(feature = "cli")]
use super::frame::Frame;
#[cfg(feature = "cli")]
use super::framing::default_frames;
use super::options::{LoadError, Options};
#[cfg(feature = "cli")]
use super::passage::Passage;
use super::rewriting::RewriteRule;
use super::run::{Job, TraceFormat, View};
use super::trace::trace;
use crate::backend::to_c_with;
use crate::program::Program;
#[cfg(feature = "prove")]
use crate::prove::{Demands, Proof, ProveError, Verdict};
use crate::syntax::{Diagnostic, Layout};
use crate::target::Outcome;
#[cfg(feature = "verify")]
use crate::verify::{Readings, Sample};

/// A language, as the tools see it: the command line, the REPL, the language server, `explain` and
/// `verify`. The built-in languages have no other way in.
///
/// Three methods are required, and a [`Grammar`](crate::grammar::Grammar) does their work. It also does
/// that of [`analyse`](Self::analyse), which an editor wants. The rest are for a language that has
/// more to say than its blocks do.
///
/// ```
/// use metacomp::block::{Exp, prelude::*};
/// use metacomp::frontend::{Analysis, Frontend, LoadError, Options};
/// use metacomp::grammar::Grammar;
/// use metacomp::program::Program;
/// use metacomp::syntax::Layout;
///
/// language! { struct Sums { Exp } }
///
/// fn grammar() -> Grammar<Sums> {
///     Grammar::default().exp()
/// }
///
/// struct Calculator;
///
/// impl Frontend for Calculator {
///     fn name(&self) -> &str {
///         "calc"
///     }
///     fn load(&self, text: &str, options: &Options) -> Result<Program, LoadError> {
///         grammar().load(text, options)
///     }
///     fn format(&self, text: &str, layout: Layout) -> Result<String, Diagnostic> {
///         grammar().format(text, layout)
///     }
///     fn analyse(&self, text: &str, options: &Options) -> Analysis {
///         grammar().analyse(text, options)
///     }
/// }
///
/// // A binary's `main` would be `metacomp::cli::main(&[&Calculator])`.
/// let program = Calculator.load("6 * 7", &Options::default())?;
/// assert_eq!(program.run_fastest(&Default::default()).to_string(), "42\n");
/// # Ok::<(), LoadError>(())
/// ```
///
/// A method that a language does not support gives [`LoadError::Options`], which the command line
/// reports as bad usage.
pub trait Frontend: Sync {
    /// Its name, as `--lang` takes it.
    fn name(&self) -> &str;

    /// The extensions of its files, without the dot. By default there is one, its name.
    fn extensions(&self) -> Vec<&str> {
        vec![self.name()]
    }

    /// Its own wording and exit statuses, if it must match another implementation. By default it has none.
    fn conventions(&self) -> Conventions {
        Conventions::default()
    }

    /// Parses and checks a program.
    ///
    /// # Errors
    /// Every error that can be found, or that the options do not suit the program.
    fn load(&self, text: &str, options: &Options) -> Result<Program, LoadError>;

    /// Formats a program, which need not be well typed, and keeps its comments.
    ///
    /// # Errors
    /// The first syntax error.
    fn format(&self, text: &str, layout: Layout) -> Result<String, Diagnostic>;

    /// What an editor needs to know of a text that may be broken. By default that is only what
    /// [`load`](Self::load) reports, so there are diagnostics but no names, types or colours.
    fn analyse(&self, text: &str, options: &Options) -> Analysis {
        Analysis::of(self.load(text, options))
    }

    /// The programs that what was `typed` at the REPL may stand for, after the declarations that were
    /// `kept`. The REPL runs the first that loads. `typed` ends with a line end, and may be unfinished or
    /// wrong.
    ///
    /// The default suits a [`Grammar`](crate::grammar::Grammar) whose declarations are written
    /// `let x = e in body` or `let x = e; body`, or are statements with a terminator. If they are written
    /// `with x = e do body`, this is the method:
    ///
    /// ```
    /// use metacomp::frontend::{Frame, Passage};
    ///
    /// fn frames(kept: &[Passage], typed: &Passage) -> Vec<Frame> {
    ///     let before = kept.iter().fold(Passage::default(), Passage::then);
    ///     // The declaration is first: one that also loads as a phrase would be run and not kept.
    ///     vec![
    ///         Frame::declaration(&before, typed.clone().then("do "), "0", ""),
    ///         Frame::phrase(&before, typed, ""),
    ///     ]
    /// }
    /// ```
    #[cfg(feature = "cli")]
    fn frames(&self, kept: &[Passage], typed: &Passage) -> Vec<Frame> {
        default_frames(self, kept, typed)
    }

    /// Valid programs for `verify --random`, such as [`Productions`](crate::verify::Productions) give.
    ///
    /// # Errors
    /// If the language has no generator, or the options do not suit it.
    #[cfg(feature = "verify")]
    fn samples(&self, _options: &Options) -> Result<BoxedStrategy<Sample>, LoadError> {
        Err(lacks(self.name(), "generator of programs"))
    }

    /// The ways to run a program that `verify` compares. By default they are [`Readings::of`] it; a
    /// language that has another semantics adds that.
    ///
    /// # Errors
    /// As for [`load`](Self::load).
    #[cfg(feature = "verify")]
    fn readings(&self, text: &str, options: &Options) -> Result<Readings, LoadError> {
        Ok(Readings::of(&self.load(text, options)?))
    }

    /// The language's own account of a run, in at most `limit` entries, for `explain`. By default it
    /// has none.
    ///
    /// # Errors
    /// If the program is rejected.
    fn view(&self, _job: Job<'_>, _limit: usize) -> Result<Option<View>, LoadError> {
        Ok(None)
    }

    /// Writes an account of a run as it happens, for `trace`, and gives the run's outcome or the
    /// failure to write. By default the account is [the instructions that run](trace).
    ///
    /// # Errors
    /// If the program is rejected, or the language has no such format.
    fn trace(
        &self,
        job: Job<'_>,
        format: TraceFormat,
        output: &Rc<RefCell<dyn Write>>,
    ) -> Result<io::Result<Outcome>, LoadError> {
        format.text_only(self.name())?;
        let target = job.program.compile()?;
        Ok(trace(&target, job.source, job.settings, output))
    }

    /// The program as one C file, for `compile`. By default that is its target code, translated.
    ///
    /// # Errors
    /// If it cannot be compiled.
    fn to_c(&self, job: Job<'_>) -> Result<String, LoadError> {
        let target = job.program.compile_for(job.settings)?;
        let conventions = self.conventions();
        let report = conventions.faults_of(job.source, false);
        let text = to_c_with(&target, job.settings, conventions.too_deep, &report);
        Ok(text.map_err(|fault| Diagnostic::from(&fault))?)
    }

    /// The text of a program after the language's own optimisation, for `opt`. Unless it is to be
    /// `exact`, the result may be tidied.
    ///
    /// # Errors
    /// If the program is rejected, or the language has no optimiser.
    fn optimise(&self, _text: &str, _exact: bool, _layout: Layout) -> Result<String, LoadError> {
        Err(lacks(self.name(), "optimiser"))
    }

    /// The rewrite rules that it comes with, for `opt --rule` and an editor's code actions.
    fn rewrite_rules(&self) -> Vec<Box<dyn RewriteRule>> {
        Vec::new()
    }

    /// The rewrite rules that a text defines, for `opt --rules`.
    ///
    /// # Errors
    /// If the text is rejected, or the language has no notation for rules.
    fn parse_rewrite_rules(&self, _text: &str) -> Result<Vec<Box<dyn RewriteRule>>, LoadError> {
        Err(lacks(self.name(), "notation for rewrite rules"))
    }

    /// Proves or refutes what a program promises, for `prove`. By default that is [`Program::prove`], if the
    /// language has [assertions](crate::grammar::Grammar::assertions), and otherwise the verdict of
    /// [`prove`](Self::prove).
    ///
    /// # Errors
    /// If the program is rejected, or the language has no prover. The inner error is the prover's.
    #[cfg(feature = "prove")]
    fn proof(
        &self,
        text: &str,
        options: &Options,
        demands: &Demands,
    ) -> Result<Result<Proof, ProveError>, LoadError> {
        let program = self.load(text, options)?;
        if program.is_provable() {
            return Ok(program.prove(demands));
        }
        let verdict = self.prove(text, options, demands.timeout)?;
        if demands.forbids_faults {
            return Err(lacks(self.name(), "proof that no run faults"));
        }
        Ok(verdict.map(Proof::from))
    }

    /// The verdict alone, within `timeout`. A language with a prover of its own implements this.
    ///
    /// # Errors
    /// As for [`proof`](Self::proof).
    #[cfg(feature = "prove")]
    fn prove(
        &self,
        text: &str,
        options: &Options,
        timeout: Duration,
    ) -> Result<Result<Verdict, ProveError>, LoadError> {
        match self
            .load(text, options)?
            .prove(&Demands::default().timeout(timeout))
        {
            Err(ProveError::NotProvable) => Err(lacks(self.name(), "prover")),
            proof => Ok(proof.map(|proof| proof.verdict)),
        }
    }
}

fn lacks(language: &str, what: &str) -> LoadError {
    LoadError::Options(format!("{language} has no {what}"))
}
