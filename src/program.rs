//! A checked program, and the modes that run it.

use std::fmt;
use std::rc::Rc;
use std::str::FromStr;

#[cfg(feature = "native")]
use crate::backend::Native;
use crate::backend::Vm;
use crate::block::direct::{Generation, Generators, generate};
use crate::block::{Checker, INLINING_LIMIT, Semantics, Term, Type, meaning};
use crate::stage::{Choices, Evaluator, Interpreter, Phrase, Residualizer, Setting, Staging};
use crate::syntax::{Diagnostic, by_name};
use crate::target::{Fault, Interface, Outcome, Settings, Sort, Target, Variable};

/// A way to run a program. All give the same [`Outcome`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Mode {
    /// The equations in one monad.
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

/// A language that has a meaning in every mode, as any that [`language!`](crate::language)
/// declares does.
pub trait Runnable:
    Semantics<Interpreter> + Semantics<Staging<Evaluator>> + Semantics<Staging<Residualizer>>
{
}
impl<L: Semantics<Interpreter> + Semantics<Staging<Evaluator>> + Semantics<Staging<Residualizer>>>
    Runnable for L
{
}

/// A term's metacomputation, over each dynamic monad.
#[cfg(feature = "verify")]
type Staged = (
    crate::stage::BoxedMeta<Staging<Evaluator>>,
    crate::stage::BoxedMeta<Staging<Residualizer>>,
);

/// The readings of a term, with its language erased.
trait Readings {
    fn interpret(&self, setting: &Setting, settings: &Settings) -> Outcome;
    fn residualize(&self, setting: &Setting) -> Result<Target, Diagnostic>;
    #[cfg(feature = "verify")]
    fn equations(&self) -> Staged;
    fn generation(&self) -> Generation;
}

impl<L: Runnable> Readings for Term<L> {
    #[cfg(feature = "verify")]
    fn equations(&self) -> Staged {
        use crate::monad::Comp;
        (meaning(self.clone()).boxed(), meaning(self.clone()).boxed())
    }

    fn generation(&self) -> Generation {
        generate(self.clone())
    }

    fn interpret(&self, setting: &Setting, settings: &Settings) -> Outcome {
        Interpreter::interpret(
            meaning(self.clone()),
            &setting.interface,
            setting.choices,
            settings,
        )
    }

    fn residualize(&self, setting: &Setting) -> Result<Target, Diagnostic> {
        Ok(Residualizer::residualize(
            Staging::stage_in(meaning(self.clone()), setting)?,
            &setting.interface,
        ))
    }
}

/// A program of any language that has passed its checks.
///
/// ```
/// use metacomp::block::{Block, Exp, prelude::*};
/// use metacomp::program::{Mode, Program};
/// use metacomp::target::{Settings, Sort, Variable};
///
/// language! { struct Sums { Exp, Block } }
///
/// let x = Term::<Sums>::unplaced(Block::Name("x".into()));
/// let double = Term::<Sums>::unplaced(Exp::Binary(Operator::Add, x.clone(), x));
/// let program = Program::new(double, vec![Variable::new("x", Sort::Integer, 21)], Default::default())?;
/// assert_eq!(program.run(Mode::default(), &Settings::default()).to_string(), "42\nx = 21\n");
/// assert!(program.compile()?.to_string().contains("Acc := <0,0>+<0,0>"));
/// # Ok::<(), Diagnostic>(())
/// ```
#[derive(Clone)]
pub struct Program {
    term: Rc<dyn Readings>,
    setting: Setting,
    blocks: &'static [&'static str],
    staged: Phrase<Evaluator>,
    pub(crate) direct: Option<Generators>,
    generator: Generator,
    warnings: Vec<Diagnostic>,
}

impl Program {
    /// Type-checks `term`, whose free names are these top-level `variables`, and runs its static
    /// part. So a program that is rejected, is rejected in every mode.
    ///
    /// # Errors
    /// A scope or type error, or what an equation's static part throws.
    pub fn new<L: Runnable>(
        term: Term<L>,
        variables: Vec<Variable>,
        choices: Choices,
    ) -> Result<Self, Diagnostic> {
        let declared = |variable: &Variable| {
            if variable.sort == Sort::Boolean {
                Type::Boolean
            } else {
                Type::Variable
            }
        };
        let mut checker = Checker::new(
            variables
                .iter()
                .map(|variable| (variable.name.as_str().into(), declared(variable))),
            choices,
        );
        let interface = Interface::new(variables, checker.check(&term)?.sort());
        Self::stage(
            term,
            Setting {
                interface,
                choices,
                budget: 2 * checker.nodes() + INLINING_LIMIT,
            },
        )
    }

    /// For a language with its own type checker, which has accepted `term`.
    ///
    /// # Errors
    /// What an equation's static part throws.
    pub fn prechecked<L: Runnable>(
        term: Term<L>,
        interface: Interface,
        choices: Choices,
    ) -> Result<Self, Diagnostic> {
        Self::stage(
            term,
            Setting {
                interface,
                choices,
                budget: usize::MAX,
            },
        )
    }

    fn stage<L: Runnable>(term: Term<L>, setting: Setting) -> Result<Self, Diagnostic> {
        let staged = Staging::stage_in(meaning(term.clone()), &setting)?;
        Ok(Self {
            term: Rc::new(term),
            setting,
            blocks: L::BLOCKS,
            staged,
            direct: None,
            generator: Generator::Residual,
            warnings: Vec::new(),
        })
    }

    /// Its top-level variables and the sort of its value.
    pub fn interface(&self) -> &Interface {
        &self.setting.interface
    }

    /// The names of its language's blocks.
    pub fn blocks(&self) -> &'static [&'static str] {
        self.blocks
    }

    /// The variants of them that it is read with.
    pub fn choices(&self) -> Choices {
        self.setting.choices
    }

    /// The likely slips that were found when it was loaded. They do not stop it from running.
    pub fn warnings(&self) -> &[Diagnostic] {
        &self.warnings
    }

    /// The same program, with more [`warnings`](Self::warnings).
    #[must_use]
    pub fn with_warnings(mut self, warnings: impl IntoIterator<Item = Diagnostic>) -> Self {
        self.warnings.extend(warnings);
        self
    }

    /// The same program, with these as its [`Generator::Direct`].
    #[must_use]
    pub fn with_direct(self, generators: Generators) -> Self {
        Self {
            direct: Some(generators),
            ..self
        }
    }

    /// The same program, compiled by `generator`; `None` if it has no direct generators. The modes
    /// that do not compile are not affected.
    pub fn with_generator(&self, generator: Generator) -> Option<Self> {
        (generator == Generator::Residual || self.direct.is_some()).then(|| Self {
            generator,
            ..self.clone()
        })
    }

    /// Its metacomputations, and what their static part starts from.
    #[cfg(feature = "verify")]
    pub(crate) fn equations(&self) -> (Staged, &Setting) {
        (self.term.equations(), &self.setting)
    }

    /// Compiles it to TargetLang.
    ///
    /// # Errors
    /// What an equation's static part throws for this dynamic monad, or what a direct generator does.
    pub fn compile(&self) -> Result<Target, Diagnostic> {
        match self
            .direct
            .as_ref()
            .filter(|_| self.generator == Generator::Direct)
        {
            Some(direct) => direct.compile(
                self.term.generation(),
                self.interface(),
                self.setting.choices,
            ),
            None => self.term.residualize(&self.setting),
        }
    }

    /// Runs it.
    pub fn run(&self, mode: Mode, settings: &Settings) -> Outcome {
        match mode {
            Mode::Interpret => self.term.interpret(&self.setting, settings),
            Mode::Staged => Evaluator::evaluate(self.staged.clone(), self.interface(), settings),
            Mode::Vm => self.run_compiled(|target| Ok(Vm::compile(&target)?.run(settings))),
            #[cfg(feature = "native")]
            Mode::Native => self.run_compiled(|target| Ok(Native::compile(&target)?.run(settings))),
        }
    }

    /// If it cannot be compiled, that is the outcome's fault.
    fn run_compiled(&self, run: impl FnOnce(Target) -> Result<Outcome, Fault>) -> Outcome {
        let target = self.compile().map_err(|error| Fault {
            at: error.at,
            ..Fault::other(error.message)
        });
        target.and_then(run).unwrap_or_else(Outcome::from)
    }
}

impl fmt::Debug for Program {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        let mut fields = formatter.debug_struct("Program");
        fields
            .field("interface", self.interface())
            .field("choices", &self.setting.choices)
            .finish_non_exhaustive()
    }
}
