//! A compact register machine, for where there is no JIT.
//!
//! Start with [`op`], its instructions, and [`runs`], which says how several are executed at a time.

mod assemble;
mod code;
mod idioms;
mod machine;
mod op;
mod record;
mod runs;

use std::cell::OnceCell;
use std::fmt;

use self::code::Code;
use super::flow::{Flow, MAIN};
use crate::target::{Fault, Host, Outcome, Settings, Target};

/// A program compiled for the register machine. It can run any number of times.
///
/// ```
/// use metacomp::backend::Vm;
/// use metacomp::target::{Instruction, Interface, Line, Listing, Operand, Settings, Target};
///
/// let code = Listing(vec![Instruction::Print(Line::Number(Operand::Constant(7)))]);
/// let vm = Vm::compile(&Target::new(Interface::default(), code))?;
/// assert_eq!(vm.run(&Settings::default()).printed, ["7"]);
/// # Ok::<(), metacomp::target::Fault>(())
/// ```
#[derive(Clone)]
pub struct Vm {
    flow: Flow,
    /// What [`Flow::passing_results`] gives.
    passing: Vec<Vec<bool>>,
    /// Without and with the counting of fuel, each made when it is first needed.
    variants: [OnceCell<Code>; 2],
}

impl Vm {
    /// Compiles `target`.
    ///
    /// # Errors
    /// The rule of the machine that the code breaks.
    pub fn compile(target: &Target) -> Result<Self, Fault> {
        let mut flow = Flow::optimized(target)?;
        Ok(Self {
            passing: flow.passing_results(),
            flow,
            variants: Default::default(),
        })
    }

    /// Runs the program.
    pub fn run(&self, settings: &Settings) -> Outcome {
        let (mut host, variables) = match Host::start(&self.flow.interface, settings) {
            Ok(started) => started,
            Err(fault) => return fault.into(),
        };
        let ending = self.run_from(variables, settings, &mut host);
        host.finish(
            &self.flow.interface,
            ending.map(|words| (words[self.flow.acc()], words)),
        )
    }

    /// Runs the program with these as the first words of its record, and returns the record.
    fn run_from(
        &self,
        words: Vec<i64>,
        settings: &Settings,
        host: &mut Host,
    ) -> Result<Vec<i64>, Fault> {
        let metered = settings.fuel.is_some();
        let code = self.variants[usize::from(metered)]
            .get_or_init(|| assemble::assemble(&self.flow, &self.passing, metered));
        let slots = self.flow.routines[MAIN].shared.len();
        machine::run(code, words, slots, settings.max_depth, host)
    }
}

impl fmt::Debug for Vm {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter
            .debug_struct("Vm")
            .field("interface", &self.flow.interface)
            .finish_non_exhaustive()
    }
}
