//! Warnings of comparisons whose value is dropped, which DEC's `;` allows.

use super::Parser;
use crate::lang::dec::standard::Standard;
use crate::lang::dec::{Cells, Exp, Node, QFun};
use crate::syntax::{ASSIGN_HINT, Diagnostic, Span};
use crate::target::Comparison;

/// A comparison that gives a phrase its value.
#[derive(Clone, Copy)]
pub(super) struct FinalComparison<'a> {
    at: Span,
    left: Span,
    /// The cell, if it is `!cell = ..` or `cell = ..`.
    cell: Option<&'a str>,
}

impl<'a> Parser<'a> {
    /// Warns of the comparisons that give `statement` the value that is dropped after it.
    pub(super) fn note_dropped(&mut self, statement: &Exp<Cells>) {
        for FinalComparison { at, left, cell } in self.final_comparisons(statement) {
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
    }

    /// The comparisons of a function's `bodies` that look like assignments, in case a call's
    /// value is dropped. Any other result may well be ignored on purpose.
    pub(super) fn possible_assignments<'b>(
        &mut self,
        bodies: impl Iterator<Item = &'b Exp<Cells>>,
    ) -> Vec<FinalComparison<'a>> {
        let found = bodies.flat_map(|body| self.final_comparisons(body));
        found
            .filter(|comparison| comparison.cell.is_some())
            .collect()
    }

    /// Each phrase is in the final position of one statement or body at most, and a function's
    /// comparisons are handed over once, so all the calls together take linear time.
    fn final_comparisons(&mut self, phrase: &Exp<Cells>) -> Vec<FinalComparison<'a>> {
        let (mut found, mut pending) = (Vec::new(), vec![phrase]);
        while let Some(phrase) = pending.pop() {
            match phrase.node() {
                Node::BindN(_, last) | Node::BindS(_, _, last) => pending.push(last),
                Node::IfThenElse(_, yes, no) => pending.extend([no, yes]),
                Node::Modify(external, _) => {
                    if let Some(Standard::Compare(comparison)) = external.0.standard {
                        found.push(self.final_comparison(comparison, phrase));
                    }
                }
                Node::Apply(QFun::Var(name), _) => {
                    let callee = self.names.functions.get(name);
                    let kept = callee.and_then(|callee| self.compared.remove(&callee.key()));
                    found.extend(kept.unwrap_or_default());
                }
                _ => {}
            }
        }
        found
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
