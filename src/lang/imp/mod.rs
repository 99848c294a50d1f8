//! Imp, the language of *Software Foundations*, and its denotation as an interaction tree.
//!
//! The tree comes from the same blocks as every other mode, run in a monad that triggers
//! [`Read`], [`Write`] and [`Print`] events.
//!
//! ```
//! use metacomp::lang::imp::{Command, Memory};
//!
//! let text = "Z := X; Y := 1; while Z <> 0 do Y := Y * Z; Z := Z - 1 end";
//! let factorial = Command::load(text, &Default::default())?;
//! let (memory, ending) = factorial.model(Memory::default().with("X", 5)).burn(50).returned().unwrap();
//! assert_eq!((memory.get("Y"), ending), (Some(120), Ok(())));
//! # Ok::<(), metacomp::lang::LoadError>(())
//! ```

mod assertions;
mod dialect;
mod events;
#[cfg(feature = "cli")]
mod frames;
pub(super) mod frontend;
#[cfg(feature = "verify")]
mod generate;
mod interacting;
mod monus;
mod parser;
mod trace;

use std::collections::BTreeMap;

pub use events::{Events, InMemory, Memory, Print, Read, Write};
pub use trace::Step;

use self::interacting::Interacting;
use self::monus::Monus;
use super::strict::Strict;
use super::{LoadError, Options};
use crate::block::prelude::*;
use crate::block::{Assertion, Block, Bool, ControlFlow, Exp, Imp, Output};
use crate::effect::itree::ITree;
use crate::frontend::inputs::unused_inputs;
use crate::program::Program;
use crate::stage::{Choices, Staging};
use crate::target::{Fault, Interface, Sort, Variable};

language! {
    struct ImpBlocks:
        Stage<Dynamic: Arithmetic + Store + Branching + Printing>
        + HasEnv<Scope<S>> + HasEnv<NextCell> + HasExcept<Diagnostic>
    { Exp, Monus, Bool, Strict, Block, Imp, ControlFlow, Output, Assertion }
}

/// How a command ends. The only faults are a number beyond 64 bits and, if it is limited, no fuel.
pub type Ending = Result<(), Fault>;

/// An Imp program.
#[derive(Clone, Debug)]
pub struct Command {
    interface: Interface,
    code: Phrase<Interacting>,
    warnings: Vec<Diagnostic>,
}

/// A program that has been parsed, and is not staged for any monad.
struct Parsed {
    term: Term<ImpBlocks>,
    interface: Interface,
    warnings: Vec<Diagnostic>,
    #[cfg_attr(not(feature = "prove"), expect(dead_code))]
    has_assertions: bool,
}

impl Parsed {
    fn new(text: &str, options: &Options) -> Result<Self, LoadError> {
        options.without_choices()?;
        let (term, names, has_assertions) = parser::parse(text)?;
        let natural = |name: &str, initial| Variable::new(name, Sort::Natural, initial);
        let mut variables: BTreeMap<&str, _> = names
            .iter()
            .map(|name| (&**name, natural(name, 0)))
            .collect();
        let inputs = options.declared(Sort::Natural, dialect::KEYWORDS.iter().copied())?;
        let unused = inputs.keys().copied().filter(|name| !names.contains(*name));
        let warnings = unused_inputs(unused, names.iter().map(|name| &**name)).collect();
        variables.extend(inputs);
        let interface = Interface::new(variables.into_values().collect(), None);
        Ok(Self {
            term,
            interface,
            warnings,
            has_assertions,
        })
    }
}

impl Command {
    /// Parses a program. Its variables are those that it or the `options` name.
    ///
    /// # Errors
    /// Every syntax error, or an option that is not a name with a natural number.
    pub fn load(text: &str, options: &Options) -> Result<Self, LoadError> {
        let Parsed {
            term,
            interface,
            warnings,
            ..
        } = Parsed::new(text, options)?;
        let code = Staging::stage(meaning(term), &interface, Choices::default())?;
        Ok(Self {
            interface,
            code,
            warnings,
        })
    }

    /// The likely slips that were found when it was loaded.
    pub fn warnings(&self) -> &[Diagnostic] {
        &self.warnings
    }

    /// `⟦c⟧`: the tree of its reads, writes and prints. What they mean is left to a handler.
    #[doc(alias = "repr_com")]
    pub fn denotation(&self) -> ITree<Events, Ending> {
        self.denotation_within(u64::MAX)
    }

    /// The tree that faults instead of starting a loop's body more than `fuel` times.
    fn denotation_within(&self, fuel: u64) -> ITree<Events, Ending> {
        Interacting::tree(self.code.clone(), &self.interface, fuel)
    }

    /// `ℑ⟦c⟧`: the denotation with reads and writes handled in `memory`, and prints left open.
    #[doc(alias = "model_com")]
    pub fn model(&self, memory: Memory) -> ITree<Print, (Memory, Ending)> {
        self.denotation().interp_state(InMemory, memory)
    }
}

fn load(text: &str, options: &Options) -> Result<Program, LoadError> {
    let parsed = Parsed::new(text, options)?;
    let program = Program::prechecked(parsed.term, parsed.interface, Choices::default())?;
    #[cfg(feature = "prove")]
    let program = program.claiming::<ImpBlocks>(Sort::Natural, parsed.has_assertions);
    Ok(program.with_warnings(parsed.warnings))
}
