//! A checked program, and the modes that run it.

mod equations;
mod fastest;
mod mode;
mod repetition;
#[cfg(feature = "cli")]
mod resumption;

use std::any::Any;
use std::cell::OnceCell;
use std::fmt;
use std::rc::Rc;

pub use self::mode::{Generator, Mode};
#[cfg(feature = "cli")]
pub(crate) use self::resumption::{Resumption, Snapshot};

#[cfg(feature = "native")]
use crate::backend::Native;
use crate::backend::Vm;
use crate::block::direct::{Generation, Generators, generate};
use crate::block::{ByName, Checker, INLINING_LIMIT, Semantics, Term, Type, meaning};
use crate::monad::Comp;
use crate::stage::{
    BoxedMeta, Choices, Evaluator, Interpreter, OwnLayers, Phrase, Residualizer, Setting, Staging,
};
use crate::syntax::{Diagnostic, Span, Symbol};
use crate::target::{Fault, Interface, Outcome, Settings, Sort, Target, Variable};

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

/// Up to this depth limit, a chain of arguments by name is too short to need a shortcut.
const MAX_COUNTED_DEPTH: usize = 10_000;

/// A larger program's staged code is made when it is first run, so that other modes do not hold it.
const MAX_SUBTERMS_KEPT: usize = 20_000;

/// A term's metacomputation, over each dynamic monad.
#[cfg(feature = "verify")]
type Staged = (
    BoxedMeta<Staging<Evaluator>>,
    BoxedMeta<Staging<Residualizer>>,
);

/// The readings of a term, with its language erased.
trait Readings: Any {
    fn interpret(&self, setting: &Setting, settings: &Settings) -> Outcome;
    fn evaluating(&self) -> BoxedMeta<Staging<Evaluator>>;
    fn residualizing(&self) -> BoxedMeta<Staging<Residualizer>>;
    fn generation(&self) -> Generation;
}

impl<L: Runnable> Readings for Term<L> {
    fn evaluating(&self) -> BoxedMeta<Staging<Evaluator>> {
        meaning(self.clone()).boxed()
    }

    fn residualizing(&self) -> BoxedMeta<Staging<Residualizer>> {
        meaning(self.clone()).boxed()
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
}

/// A term's staged code, once it has been made.
type StagedCode = Rc<OnceCell<Result<Phrase<Evaluator>, Diagnostic>>>;

fn staged_code(code: Option<Phrase<Evaluator>>) -> StagedCode {
    Rc::new(code.map_or_else(OnceCell::new, |code| Ok(code).into()))
}

/// A term to run for a program: its own, or a shortcut.
#[derive(Clone)]
struct Version {
    term: Rc<dyn Readings>,
    staged: StagedCode,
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
    /// A term with the same outcome that makes fewer calls, if one is known.
    shortcut: Option<Version>,
    setting: Setting,
    blocks: &'static [&'static str],
    /// How many subterms its static part visits.
    size: usize,
    staged: StagedCode,
    /// Its language's own static layers, as its static part left them.
    own_layers: Rc<OwnLayers>,
    by_name: Rc<[ByName]>,
    /// The uses of names that its assertions do not see declared.
    #[cfg_attr(not(feature = "lang"), expect(dead_code))]
    pub(crate) logical: Rc<[(Symbol, Span)]>,
    /// What the prover needs of it, if its language has one.
    #[cfg(feature = "prove")]
    pub(crate) claim: Option<Rc<dyn Any>>,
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
        let budget = 2 * checker.nodes() + INLINING_LIMIT;
        Ok(Self {
            by_name: checker.by_name.into(),
            logical: checker.logical.into_inner().into(),
            ..Self::stage(
                term,
                Setting {
                    interface,
                    choices,
                    budget,
                },
            )?
        })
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
        let survey = Staging::survey(term.evaluating(), &setting, MAX_SUBTERMS_KEPT)?;
        Ok(Self {
            term: Rc::new(term),
            shortcut: None,
            setting,
            blocks: L::BLOCKS,
            size: survey.size,
            staged: staged_code(survey.code),
            own_layers: Rc::new(survey.own_layers),
            by_name: Rc::default(),
            logical: Rc::default(),
            #[cfg(feature = "prove")]
            claim: None,
            direct: None,
            generator: Generator::Residual,
            warnings: Vec::new(),
        })
    }

    /// The same program, with the term that `shorten` makes of its own as its shortcut, unless the static
    /// part refuses that.
    #[cfg(feature = "lang")]
    pub(crate) fn with_shortcut<L: Runnable>(
        self,
        shorten: impl FnOnce(&Term<L>) -> Option<Term<L>>,
    ) -> Self {
        let term = (&*self.term as &dyn Any).downcast_ref().and_then(shorten);
        let shortcut = term.and_then(|term| {
            let survey = Staging::survey(term.evaluating(), &self.setting, MAX_SUBTERMS_KEPT);
            Some(Version {
                term: Rc::new(term),
                staged: staged_code(survey.ok()?.code),
            })
        });
        Self { shortcut, ..self }
    }

    /// The term to run. Fuel and a low depth limit count every call as it is written.
    fn suited_to(&self, settings: &Settings) -> Version {
        let counts_calls = settings.fuel.is_some() || settings.max_depth <= MAX_COUNTED_DEPTH;
        match &self.shortcut {
            Some(shortcut) if !counts_calls => shortcut.clone(),
            _ => Version {
                term: self.term.clone(),
                staged: self.staged.clone(),
            },
        }
    }

    /// Whether any integer or boolean is passed by name.
    #[cfg(feature = "lang")]
    pub(crate) fn passes_by_name(&self) -> bool {
        !self.by_name.is_empty()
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
        (
            (self.term.evaluating(), self.term.residualizing()),
            &self.setting,
        )
    }

    /// Compiles it to TargetLang, as it is written. See also [`compile_for`](Self::compile_for).
    ///
    /// # Errors
    /// What an equation's static part throws for this dynamic monad, or what a direct generator does.
    pub fn compile(&self) -> Result<Target, Diagnostic> {
        self.compile_term(&*self.term)
    }

    /// The TargetLang that [`run`](Self::run) uses with these settings. With no limit on fuel and a depth
    /// limit over 10,000, a recursion of Src may evaluate once an argument by name that cannot change,
    /// and so make fewer calls.
    ///
    /// # Errors
    /// As for [`compile`](Self::compile).
    pub fn compile_for(&self, settings: &Settings) -> Result<Target, Diagnostic> {
        self.compile_term(&*self.suited_to(settings).term)
    }

    fn compile_term(&self, term: &dyn Readings) -> Result<Target, Diagnostic> {
        match self
            .direct
            .as_ref()
            .filter(|_| self.generator == Generator::Direct)
        {
            Some(direct) => {
                direct.compile(term.generation(), self.interface(), self.setting.choices)
            }
            None => {
                let code = Staging::stage_in(term.residualizing(), &self.setting)?;
                Ok(Residualizer::residualize(code, self.interface()))
            }
        }
    }

    /// Runs it.
    pub fn run(&self, mode: Mode, settings: &Settings) -> Outcome {
        match mode {
            Mode::Interpret => self
                .suited_to(settings)
                .term
                .interpret(&self.setting, settings),
            Mode::Staged => self.run_staged(settings),
            Mode::Vm => self.run_compiled(Vm::compile, Vm::run, settings),
            #[cfg(feature = "native")]
            Mode::Native => self.run_compiled(Native::compile, Native::run, settings),
        }
    }

    fn run_staged(&self, settings: &Settings) -> Outcome {
        let Version { term, staged } = self.suited_to(settings);
        let stage = || Staging::stage_in(term.evaluating(), &self.setting);
        match staged.get_or_init(stage).clone() {
            Ok(code) => Evaluator::evaluate(code, self.interface(), settings),
            Err(error) => Fault::refusal(error).into(),
        }
    }

    /// If it cannot be compiled, that is the outcome's fault.
    fn run_compiled<Compiled>(
        &self,
        compile: fn(&Target) -> Result<Compiled, Fault>,
        run: fn(&Compiled, &Settings) -> Outcome,
        settings: &Settings,
    ) -> Outcome {
        let target = self.compile_for(settings).map_err(Fault::refusal);
        let compiled = target.and_then(|target| compile(&target));
        compiled.map_or_else(Outcome::from, |compiled| run(&compiled, settings))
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
