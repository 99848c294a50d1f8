//! One program read with some blocks from a compiler and the rest from the standard semantics.
//!
//! An equation does not depend on where it stands, so one language's can take the place of another's
//! for the same piece of source text.

use std::cell::RefCell;
use std::collections::HashMap;
use std::rc::Rc;

use super::monitor::Monitor;
use super::watch::{Equation, refused};
use super::{Breach, Disagreement, Sample};
use crate::prelude::*;
use crate::program::{Generator, Program};
use crate::stage::{Choices, Dynamic, Evaluator, Residualizer, Setting, Staging, Watch};
use crate::syntax::{Diagnostic, Span};
use crate::target::{Cell, FaultKind, Outcome, Settings, Target};

/// A breach, with the place of the phrase that committed it if that is known.
pub(super) type Found = (Breach, Option<Span>);

type Chosen = Rc<dyn Fn(Span) -> bool>;

pub(super) struct Linked {
    pub(super) sample: Rc<Sample>,
    pub(super) standard: Program,
    pub(super) compiled: Program,
    /// What the standard semantics gives.
    pub(super) expected: Outcome,
    pub(super) settings: Settings,
    pub(super) steps: u64,
}

impl Linked {
    /// Checks the program with these blocks from the compiler: staged, and by `M[-]` of each
    /// generator's code.
    pub(super) fn check(&self, blocks: &[&'static str]) -> Result<(), Found> {
        let (sample, blocks) = (self.sample.clone(), blocks.to_vec());
        let chosen: Chosen = Rc::new(move |at| {
            sample
                .around(at)
                .next()
                .is_none_or(|node| blocks.contains(&node.block))
        });
        // The staged run says best what is wrong, but nothing would stop it in a cycle of bare jumps.
        let residual = self.residual(&chosen);
        if !residual.as_ref().is_err_and(is_endless) {
            self.staged(&chosen)?;
        }
        residual?;
        self.direct(&chosen)
    }

    fn staged(&self, chosen: &Chosen) -> Result<(), Found> {
        let (((root, _), setting), ((standard, _), standard_setting)) =
            (self.compiled.equations(), self.standard.equations());
        let mixed = mix(
            chosen,
            (root.clone(), setting),
            (standard, standard_setting),
        );
        let monitor = Monitor::new(self.sample.clone(), self.steps);
        let watching = monitor.clone();
        let code = Staging::stage_watched(
            root,
            setting,
            Rc::new(move |at, equation| watching.clone().around(at, mixed(at, equation))),
        );
        let outcome = code.map_or_else(refused, |code| {
            Evaluator::evaluate(code, &setting.interface, &self.settings)
        });
        match monitor.breach.get() {
            Some((breach, at)) => Err((breach.clone(), Some(*at))),
            None => self.expect("staged", outcome),
        }
    }

    fn residual(&self, chosen: &Chosen) -> Result<(), Found> {
        let (((_, root), setting), ((_, standard), standard_setting)) =
            (self.compiled.equations(), self.standard.equations());
        let code = Staging::stage_watched(
            root.clone(),
            setting,
            mix(chosen, (root, setting), (standard, standard_setting)),
        );
        self.run(
            "M[residual]",
            code.map(|code| Residualizer::residualize(code, &setting.interface)),
        )
        .map(drop)
    }

    fn direct(&self, chosen: &Chosen) -> Result<(), Found> {
        let Some(generators) = &self.compiled.direct else {
            return Ok(());
        };
        let mixed = generators.only_at(chosen, self.standard.direct.as_ref().unwrap_or(generators));
        let Some(program) = self
            .compiled
            .clone()
            .with_direct(mixed)
            .with_generator(Generator::Direct)
        else {
            return Ok(());
        };
        let left = self.run("M[direct]", program.compile())?;
        let variables: Vec<_> = program.interface().cells().map(|(cell, _)| cell).collect();
        if self.expected.fault.is_none() && self.expected.exit.is_none() && left != variables {
            return Err((
                Breach::StoreShape {
                    phrase: self.sample.text().to_owned(),
                    before: variables,
                    after: left,
                },
                None,
            ));
        }
        Ok(())
    }

    /// Runs the code by `M[-]`, and returns the cells that it leaves allocated.
    fn run(&self, reading: &str, code: Result<Target, Diagnostic>) -> Result<Vec<Cell>, Found> {
        let (outcome, left) = code.map_or_else(
            |error| (refused(error), Vec::new()),
            |code| code.observe(&self.settings, self.steps),
        );
        self.expect(reading, outcome).map(|()| left)
    }

    fn expect(&self, reading: &str, found: Outcome) -> Result<(), Found> {
        if found == self.expected {
            return Ok(());
        }
        Err((
            Breach::Meaning(Disagreement::new(
                [STANDARD, reading],
                [self.expected.clone(), found],
            )),
            None,
        ))
    }
}

/// Whether the reading that differs was stopped for taking too many steps.
fn is_endless((breach, _): &Found) -> bool {
    let Breach::Meaning(disagreement) = breach else {
        return false;
    };
    let fault = disagreement.outcomes[1].fault.as_ref();
    fault.is_some_and(|fault| fault.kind == FaultKind::Endless)
}

/// The name of the standard semantics as a reading.
pub(super) const STANDARD: &str = "S[-]";

/// The first program's equations at the places that are chosen, and the second's elsewhere.
fn mix<D: Dynamic>(
    chosen: &Chosen,
    first: (Equation<D>, &Setting),
    second: (Equation<D>, &Setting),
) -> Watch<D> {
    let (chosen, first, second) = (chosen.clone(), by_place(first), by_place(second));
    Rc::new(move |at, given| {
        if chosen(at) { &first } else { &second }
            .get(&at)
            .cloned()
            .unwrap_or(given)
    })
}

/// The equation of each subterm that the static part reaches, with the program's own choices.
fn by_place<D: Dynamic>((root, setting): (Equation<D>, &Setting)) -> HashMap<Span, Equation<D>> {
    let (equations, choices) = (Rc::new(RefCell::new(HashMap::new())), setting.choices);
    let shared = equations.clone();
    let note: Watch<D> = Rc::new(move |at, equation| {
        shared
            .borrow_mut()
            .entry(at)
            .or_insert_with(|| local(move |_: &Choices| choices, equation.clone()).boxed());
        equation
    });
    // What this throws, the mixed program throws again.
    let _ = Staging::stage_watched(root, setting, note);
    equations.take()
}
