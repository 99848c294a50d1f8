//! Warnings of comparisons whose value is dropped, which DEC's `;` allows.

use std::mem;

use super::results::{Ending, FinalComparison, Results};
use super::state::Parser;
use crate::lang::dec::standard::Standard;
use crate::lang::dec::{Cells, Definition, Exp, Function, Node};
use crate::syntax::{ASSIGN_HINT, Diagnostic};
use crate::target::Comparison;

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
        let mut mistakes = self.mistakes.iter_mut();
        if cell.is_some()
            && let Some(mistake) = mistakes.find(|mistake| mistake.at == Some(left))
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
