//! Warnings of comparisons whose value is dropped, which DEC's `;` allows.

use std::collections::HashMap;
use std::mem;

use super::Parser;
use crate::lang::dec::standard::Standard;
use crate::lang::dec::syntax::FunctionKey;
use crate::lang::dec::{Cells, Definition, Exp, Function, Node};
use crate::syntax::{ASSIGN_HINT, Diagnostic, Span};
use crate::target::Comparison;

/// A comparison that gives a phrase its value.
#[derive(Clone, Copy)]
struct FinalComparison<'a> {
    at: Span,
    left: Span,
    /// The cell, if it is `!cell = ..` or `cell = ..`.
    cell: Option<&'a str>,
}

/// What can give a phrase its value.
#[derive(Default)]
struct Ending<'a> {
    comparisons: Vec<FinalComparison<'a>>,
    callees: Vec<usize>,
}

/// What becomes of each function's result. Functions are numbered in the order of their bodies.
#[derive(Default)]
pub(super) struct Results<'a> {
    numbers: HashMap<FunctionKey, usize>,
    endings: Vec<Ending<'a>>,
    /// The callee of each call that is not known to end a dropped statement or a body.
    used: HashMap<Span, usize>,
    dropped: Vec<usize>,
}

impl Results<'_> {
    pub(super) fn note_call(&mut self, callee: &Function<Cells>, at: Span) {
        self.used.insert(at, self.numbers[&callee.key()]);
    }

    /// A call of the function whose body is being read, which is the next to be numbered.
    pub(super) fn note_recursive_call(&mut self, at: Span) {
        self.used.insert(at, self.endings.len());
    }

    /// For each function, whether its result can become that of one of `callers`.
    fn reached_from(&self, mut callers: Vec<usize>) -> Vec<bool> {
        let mut reached = vec![false; self.endings.len()];
        while let Some(function) = callers.pop() {
            if !mem::replace(&mut reached[function], true) {
                callers.extend(&self.endings[function].callees);
            }
        }
        reached
    }
}

impl<'a> Parser<'a> {
    /// Warns of the comparisons that give `statement` the value that is dropped after it.
    pub(super) fn note_dropped(&mut self, statement: &Exp<Cells>) {
        let ending = self.ending(vec![statement]);
        self.results.dropped.extend(ending.callees);
        for comparison in ending.comparisons {
            self.warn_of(comparison);
        }
    }

    /// Keeps the comparisons that end `function` and look like assignments. Any other result may
    /// well be ignored on purpose.
    pub(super) fn note_function(&mut self, function: &Function<Cells>) {
        let Definition { zero, succ, .. } = function.definition();
        let mut ending = self.ending(vec![succ, zero]);
        ending.comparisons.retain(|each| each.cell.is_some());
        let Results {
            numbers, endings, ..
        } = &mut self.results;
        numbers.insert(function.key(), endings.len());
        endings.push(ending);
    }

    /// Once every call is known, warns of the results that a call drops and none uses.
    pub(super) fn warn_of_unused_results(&mut self) {
        let results = mem::take(&mut self.results);
        let is_used = results.reached_from(results.used.values().copied().collect());
        let is_dropped = results.reached_from(results.dropped.clone());
        for (function, ending) in results.endings.into_iter().enumerate() {
            if is_dropped[function] && !is_used[function] {
                for comparison in ending.comparisons {
                    self.warn_of(comparison);
                }
            }
        }
    }

    fn warn_of(&mut self, FinalComparison { at, left, cell }: FinalComparison<'a>) {
        let help = match cell {
            Some(cell) => format!("{ASSIGN_HINT} after the bare name: `{cell} := ..`"),
            None => "test it with `if`, or remove it".to_owned(),
        };
        if let Some(mistake) = &mut self.mistake
            && cell.is_some()
            && mistake.at == Some(left)
        {
            mistake.help = Some(ASSIGN_HINT.to_owned());
        }
        let warning = Diagnostic::new("the value of this comparison is dropped", at);
        self.warnings.push(warning.with_help(help));
    }

    /// Each phrase is in the final position of one statement or body at most, so all the calls
    /// together take linear time.
    fn ending(&mut self, mut phrases: Vec<&Exp<Cells>>) -> Ending<'a> {
        let mut ending = Ending::default();
        while let Some(phrase) = phrases.pop() {
            match phrase.node() {
                Node::BindN(_, last) | Node::BindS(_, _, last) => phrases.push(last),
                Node::IfThenElse(_, yes, no) => phrases.extend([no, yes]),
                Node::Modify(external, _) => {
                    if let Some(Standard::Compare(comparison)) = external.0.standard {
                        ending
                            .comparisons
                            .push(self.final_comparison(comparison, phrase));
                    }
                }
                Node::Apply(..) => ending
                    .callees
                    .extend(self.results.used.remove(&phrase.span())),
                _ => {}
            }
        }
        ending
    }

    fn final_comparison(&self, comparison: Comparison, phrase: &Exp<Cells>) -> FinalComparison<'a> {
        let left = phrase.operand_span(0);
        let written = &self.tokens.source()[left.range()];
        let cell = match written.strip_prefix('!') {
            Some(read) => Some(read.trim_start()),
            None => Some(written).filter(|name| !self.names.values.contains_key(*name)),
        };
        FinalComparison {
            at: phrase.span(),
            left,
            cell: cell
                .filter(|cell| comparison == Comparison::Equal && self.cells.contains_key(*cell)),
        }
    }
}
