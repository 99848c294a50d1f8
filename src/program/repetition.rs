//! Finds an argument by name that a run spends its time evaluating again.
//!
//! The staged code counts the subterms that it enters. A call clears what is known of its arguments in
//! the caller's activation, so an evaluation that finds a value there is a repeat.

use std::cell::RefCell;
use std::collections::HashMap;
use std::io;
use std::rc::Rc;

use super::Program;
use crate::prelude::*;
use crate::stage::{BoxedMeta, Evaluator, Machine, NextCell, Phrase, Staging};
use crate::syntax::{Diagnostic, Span};
use crate::target::{Fault, Settings};

/// The verdict is taken whenever this many more subterms have been entered.
const ROUND: u64 = 1 << 21;
const MAX_ROUNDS: u64 = 256;
const LONG_CHAIN: u32 = 100;
/// Deep enough for a chain of arguments to show, and little memory.
const MAX_DEPTH: usize = 50_000;

#[derive(Clone, Default)]
struct Argument {
    /// The level of its call, while that is being staged.
    level: u32,
    /// What it last gave, by the depth of the activation that passed it.
    values: Vec<Option<i64>>,
    /// Whether a repeat gave another value, as in Jensen's device. It is then meant to be repeated.
    varies: bool,
    /// How many evaluations of it are under way.
    nesting: u32,
    /// Whether that has been a long chain, which nobody means, whatever it gives.
    is_chain: bool,
    /// The subterms entered in its repeats.
    wasted: u64,
}

impl Argument {
    fn is_meant(&self) -> bool {
        self.varies && !self.is_chain
    }
}

#[derive(Default)]
struct Profile {
    arguments: Vec<Argument>,
    /// The outermost repeat that is under way.
    repeating: Option<usize>,
    entered: u64,
}

type Shared = Rc<RefCell<Profile>>;

impl Profile {
    /// The most wasteful argument, if repeats are two thirds of a long run.
    fn culprit(&self) -> Option<usize> {
        let steady = self
            .arguments
            .iter()
            .enumerate()
            .filter(|(_, argument)| !argument.is_meant());
        let wasted: u64 = steady.clone().map(|(_, argument)| argument.wasted).sum();
        let (worst, _) = steady.max_by_key(|(_, argument)| argument.wasted)?;
        (self.entered >= ROUND && wasted >= self.entered / 3 * 2).then_some(worst)
    }

    fn enter(&mut self) -> Result<(), Fault> {
        self.entered += 1;
        if let Some(index) = self.repeating {
            self.arguments[index].wasted += 1;
        }
        let is_over = self.entered.is_multiple_of(ROUND)
            && (self.entered >= MAX_ROUNDS * ROUND || self.culprit().is_some());
        if is_over {
            Err(Fault::endless())
        } else {
            Ok(())
        }
    }

    fn value(&mut self, index: usize, depth: usize) -> &mut Option<i64> {
        let values = &mut self.arguments[index].values;
        values.resize(values.len().max(depth + 1), None);
        &mut values[depth]
    }

    /// Returns the repeat that was under way before.
    fn begin(&mut self, index: usize, depth: usize) -> Option<usize> {
        let is_repeat = self.value(index, depth).is_some() && !self.arguments[index].is_meant();
        let argument = &mut self.arguments[index];
        argument.nesting += 1;
        argument.is_chain |= argument.nesting > LONG_CHAIN;
        let outer = self.repeating;
        self.repeating = outer.or(is_repeat.then_some(index));
        outer
    }

    fn end(&mut self, index: usize, depth: usize, value: i64, outer: Option<usize>) {
        let before = self.value(index, depth).replace(value);
        self.arguments[index].varies |= before.is_some_and(|before| before != value);
        self.arguments[index].nesting -= 1;
        self.repeating = outer;
    }
}

fn depth_of(level: u32) -> impl Comp<Evaluator, usize> {
    gets(move |machine: &Machine<Evaluator>| machine.depth_of(level).unwrap_or(0))
}

/// The equation of a call, which passes these arguments anew.
fn passing(
    arguments: Rc<[usize]>,
    equation: BoxedMeta<Staging<Evaluator>>,
    profile: Shared,
) -> BoxedMeta<Staging<Evaluator>> {
    mdo! {
        NextCell(next) <- ask::<NextCell>();
        for &index in arguments.iter() {
            profile.borrow_mut().arguments[index].level = next.level;
        }
        code <- equation;
        dynamic {
            depth <- depth_of(next.level);
            for &index in arguments.iter() {
                *profile.borrow_mut().value(index, depth) = None;
            }
            code
        }
    }
    .boxed()
}

/// The code of an argument.
fn evaluating(index: usize, code: Phrase<Evaluator>, profile: Shared) -> Phrase<Evaluator> {
    let level = profile.borrow().arguments[index].level;
    mdo! {
        depth <- depth_of(level);
        let outer = profile.borrow_mut().begin(index, depth);
        value <- code;
        profile.borrow_mut().end(index, depth, value, outer);
        pure(value)
    }
    .boxed()
}

fn counting(code: Phrase<Evaluator>, profile: Shared) -> Phrase<Evaluator> {
    let enter = move || or_throw(profile.borrow_mut().enter());
    bind(defer(enter), |()| code).boxed()
}

impl Program {
    /// A warning, if a long run would spend most of its time evaluating arguments by name again, to
    /// the same values.
    ///
    /// It watches a run of its own, which prints nothing and is stopped after 500 million steps. So
    /// call it about a run that has turned out slow. It does not see terms that have no place.
    ///
    /// ```
    /// # #[cfg(feature = "lang")] {
    /// use metacomp::lang::Lang;
    ///
    /// let doubling = format!("letclosed twice(n) = n + n in {}1{}", "twice(".repeat(40), ")".repeat(40));
    /// let warning = Lang::Src.load(&doubling, &Default::default())?.slow_argument(&Default::default());
    /// assert!(warning.unwrap().to_string().contains("`n: value intexp`"));
    /// # }
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    pub fn slow_argument(&self, settings: &Settings) -> Option<Diagnostic> {
        // Arguments are told apart by their places.
        let placed = self
            .by_name
            .iter()
            .enumerate()
            .filter(|(_, argument)| !argument.at.range().is_empty());
        let arguments: HashMap<Span, usize> = placed
            .map(|(index, argument)| (argument.at, index))
            .collect();
        if arguments.is_empty() {
            return None;
        }
        let mut calls: HashMap<Span, Vec<usize>> = HashMap::new();
        for &index in arguments.values() {
            calls
                .entry(self.by_name[index].call)
                .or_default()
                .push(index);
        }
        let profile = Rc::new(RefCell::new(Profile {
            arguments: vec![Argument::default(); self.by_name.len()],
            ..Profile::default()
        }));
        let shared = profile.clone();
        let watch = move |at: Span, mut equation: BoxedMeta<Staging<Evaluator>>| {
            if let Some(passed) = calls.get(&at) {
                equation = passing(passed[..].into(), equation, shared.clone());
            }
            let (argument, profile) = (arguments.get(&at).copied(), shared.clone());
            map(equation, move |code| {
                let code = counting(code, profile.clone());
                match argument {
                    Some(index) => evaluating(index, code, profile),
                    None => code,
                }
            })
            .boxed()
        };
        let code = Staging::stage_watched(
            self.suited_to(settings).term.evaluating(),
            &self.setting,
            Rc::new(watch),
        )
        .ok()?;
        let sink = Rc::new(RefCell::new(io::sink()));
        let quiet = settings.clone().output(sink.clone()).error_output(sink);
        Evaluator::evaluate(
            code,
            self.interface(),
            &quiet.max_depth(settings.max_depth.min(MAX_DEPTH)),
        );
        let culprit = profile.borrow().culprit()?;
        Some(self.by_name[culprit].warning())
    }
}
