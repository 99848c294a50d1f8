//! From a program's text to a report.

use std::collections::BTreeMap;
use std::fmt;

use metacomp::block::{Block, Bool, ControlFlow, Exp, Imp, Output, Procedure, prelude::*};
use metacomp::lang::src::Grammar;
use metacomp::lang::{LoadError, Options};
use metacomp::stage::ProcedureStage;
use metacomp::target::Sort;

use crate::calls::Records;
use crate::interval::Interval;
use crate::memory::Memory;
use crate::monad::Intervals;

/// How many bodies of loops and subroutines an analysis looks into.
const BUDGET: u32 = 20_000;

language! {
    struct Analysed: ProcedureStage<Dynamic: Arithmetic + Printing> {
        Exp, Imp, Block, Bool, ControlFlow, Output, Procedure,
    }
}

/// The top-level variables, by name.
pub type Variables = BTreeMap<String, Interval>;

#[derive(Clone)]
pub struct Report {
    /// Covers every number that is printed.
    pub printed: Option<Interval>,
    /// `None` for a command, and if no run ends. False is 0 and true is 1.
    pub value: Option<Interval>,
    /// `None` if no run ends without a fault.
    pub variables: Option<Variables>,
    pub is_over_budget: bool,
}

/// Covers every run whose variables start in `inputs`.
pub fn analyse(text: &str, inputs: &Variables, options: Options) -> Result<Report, LoadError> {
    let options = (inputs.iter()).fold(options, |options, (name, range)| {
        options.set(name, range.low)
    });
    let program = Grammar::<Analysed>::src().load(text, &options)?;
    let interface = program.interface();
    let mut memory = Memory::default();
    for (cell, variable) in interface.cells() {
        memory.write((0, cell.offset), inputs[&variable.name]);
    }
    let start = Intervals {
        memory,
        records: Records::of_main_program(),
        printed: None,
        budget: BUDGET,
    };
    let finished = start.run(program.code::<Analysed, Intervals>()?);
    let value = finished.value.as_ref().ok().map(|value| value.range);
    let variables = interface.cells().map(|(cell, variable)| {
        (
            variable.name.clone(),
            finished.memory.read((0, cell.offset)).range,
        )
    });
    Ok(Report {
        printed: finished.printed,
        value: value.zip(interface.result).and_then(|(range, sort)| {
            range.meet(if sort == Sort::Boolean {
                Interval::TRUTH
            } else {
                Interval::ANY
            })
        }),
        variables: value.map(|_| variables.collect()),
        is_over_budget: finished.budget == 0,
    })
}

impl fmt::Display for Report {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        if let Some(printed) = self.printed {
            writeln!(formatter, "prints {printed}")?;
        }
        if let Some(value) = self.value {
            writeln!(formatter, "gives {value}")?;
        }
        if self.variables.is_none() {
            writeln!(formatter, "no run ends without a fault")?;
        }
        for (name, range) in self.variables.iter().flatten() {
            writeln!(formatter, "{name} in {range}")?;
        }
        if self.is_over_budget {
            writeln!(
                formatter,
                "coarse: stopped looking into loops and calls after {BUDGET} bodies"
            )?;
        }
        Ok(())
    }
}
