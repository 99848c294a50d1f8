//! Jumps out of a program's blocks, for languages that have no such jump of their own.
//!
//! The program runs up to the phrase where it holds the most cells, jumps out of everything, and
//! starts again. So each block that was open is entered again without having freed its cells.

use std::cell::Cell as Shared;
use std::rc::Rc;

use super::Disagreement;
use super::observe::Observable;
use super::watch::Equation;
use crate::backend::Vm;
use crate::prelude::*;
use crate::program::Program;
use crate::stage::{Evaluator, Jumps, NextCell, Phrase, Residualizer, Setting, Staging, Watch};
use crate::syntax::Span;
use crate::target::{Cell, Fault, Label, Outcome, Settings};

/// No phrase takes this label.
const OUT: Label = Label(u32::MAX);

/// A phrase as it is staged: an inlined one has several first free cells.
type Site = (Span, Cell);

/// Compares the restarted program staged, by `M[-]`, and on the vm, which checks no allocation.
/// A program passes if it holds no cell, or enters more than `steps` subterms.
pub(super) fn compare(
    program: &Program,
    settings: &Settings,
    steps: u64,
) -> Result<(), Box<Disagreement>> {
    let Some((site, [staged, meaning, vm])) = outcomes(program, settings, steps) else {
        return Ok(());
    };
    let name = |reading| {
        format!(
            "{reading}, restarted by a jump at bytes {:?}",
            site.0.range()
        )
    };
    for (reading, found) in [("M[residual]", meaning), ("vm[residual]", vm)] {
        if found != staged {
            return Err(Disagreement::new(
                [&name("staged"), &name(reading)],
                [staged, found],
            ));
        }
    }
    Ok(())
}

fn outcomes(program: &Program, settings: &Settings, steps: u64) -> Option<(Site, [Outcome; 3])> {
    let ((evaluating, residualizing), setting) = program.equations();
    let site = fullest(evaluating.clone(), setting, settings, steps)?;
    let entered = Rc::new(Shared::new(0));
    let code = restarted(evaluating, setting, site, counting(entered.clone(), steps))?;
    let staged = Evaluator::evaluate(code.clone(), &setting.interface, settings);
    if entered.get() > steps {
        return None;
    }
    let code = restarted(
        residualizing,
        setting,
        site,
        Rc::new(|_, equation| equation),
    )?;
    let target = Residualizer::residualize(code.clone(), &setting.interface);
    let (meaning, _) = target.observe(settings, steps.saturating_mul(50));
    // Nothing would stop the vm in code that `M[-]` finds endless.
    let vm = if meaning == staged {
        Vm::compile(&target).map_or_else(Outcome::from, |vm| vm.run(settings))
    } else {
        meaning.clone()
    };
    Some((site, [staged, meaning, vm]))
}

/// Counts the subterms entered, and stops the run after `limit`: an argument by name spends no fuel.
fn counting(entered: Rc<Shared<u64>>, limit: u64) -> Watch<Evaluator> {
    Rc::new(move |_, equation| {
        let entered = entered.clone();
        let enter = defer(move || {
            entered.set(entered.get() + 1);
            or_throw(
                (entered.get() <= limit)
                    .then_some(())
                    .ok_or_else(Fault::endless),
            )
        });
        map(equation, |code: Phrase<Evaluator>| {
            bind(enter, |()| code).boxed()
        })
        .boxed()
    })
}

/// The first phrase of the main program that starts with the most cells, if any block holds one.
fn fullest(
    root: Equation<Evaluator>,
    setting: &Setting,
    settings: &Settings,
    steps: u64,
) -> Option<Site> {
    let found = Rc::new(Shared::new((setting.interface.variables.len(), None)));
    let (shared, count) = (found.clone(), counting(Rc::default(), steps));
    let watch: Watch<Evaluator> = Rc::new(move |at, equation| {
        let found = shared.clone();
        let noted = move |(NextCell(free), code): (NextCell, Phrase<Evaluator>)| {
            let note = move |cells: Vec<Cell>| {
                if free.level == 0 && cells.len() > found.get().0 {
                    found.set((cells.len(), Some((at, free))));
                }
                code
            };
            bind(Evaluator::allocated(), note).boxed()
        };
        map(zip(ask::<NextCell>(), count(at, equation)), noted).boxed()
    });
    let code = Staging::stage_watched(root, setting, watch).ok()?;
    Evaluator::evaluate(code.clone(), &setting.interface, settings);
    found.get().1
}

/// The program with a jump out of it at `site`, and then the program as it is.
fn restarted<D: Jumps>(
    root: Equation<D>,
    setting: &Setting,
    site: Site,
    watch: Watch<D>,
) -> Option<Phrase<D>> {
    let whole = Staging::stage_watched(root.clone(), setting, watch.clone()).ok()?;
    let leaving: Watch<D> = Rc::new(move |at, equation| {
        let choose = move |(NextCell(free), code): (NextCell, Phrase<D>)| {
            if (at, free) == site {
                D::jump(OUT).boxed()
            } else {
                code
            }
        };
        map(zip(ask::<NextCell>(), watch(at, equation)), choose).boxed()
    });
    let start = Staging::stage_watched(root, setting, leaving).ok()?;
    let left = D::callcc(move |exit| {
        bind(D::update_code(OUT, D::throw(exit, D::constant(0))), |()| {
            start
        })
    });
    Some(bind(left, |_| whole).boxed())
}
