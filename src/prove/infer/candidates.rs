//! What may be true at the head of a loop: the terms that equalities may relate, and guesses at the rest.

use rustc_hash::{FxHashMap, FxHashSet};

use super::Ambition;
use super::text::Printer;
use crate::prove::logic::{Formula, Formulas, Node, Word};
use crate::prove::symbolic::{Changing, Unexplained};
use crate::syntax::Symbol;
use crate::target::Comparison::{self, Equal, Greater, GreaterOrEqual, Less, LessOrEqual};
use crate::target::Operator;

/// Limits that keep the questions to the solver small.
const MAX_TERMS: usize = 48;
const MAX_COMPARED: usize = 10;
const MAX_GUESSES: usize = 400;

/// What a loop's invariant can speak of.
pub(super) struct Vocabulary<'a> {
    subject: &'a Unexplained,
    /// The names of the head's values, and of values that no turn changes.
    pub(super) names: FxHashMap<Formula, String>,
    /// Those of the latter that have to do with the loop, in the order in which an equality would lose them.
    steady: Vec<Formula>,
}

impl<'a> Vocabulary<'a> {
    pub(super) fn of(
        subject: &'a Unexplained,
        logical: &[(Symbol, Word)],
        formulas: &Formulas,
    ) -> Self {
        let mut used = FxHashSet::default();
        for root in subject
            .changing
            .iter()
            .map(|cell| cell.next)
            .chain([subject.repeated])
        {
            for index in formulas.parts_of(root, |index| index >= subject.first_node) {
                used.extend(formulas.nodes[index].parts());
            }
        }
        used.extend(subject.changing.iter().map(|cell| cell.first));
        used.extend(logical.iter().map(|(_, word)| word.formula));
        let first = subject
            .changing
            .iter()
            .map(|cell| (format!("old({})", cell.name), cell.first));
        let logical = logical
            .iter()
            .map(|(name, word)| (name.to_string(), word.formula));
        let named: Vec<_> = first
            .chain(subject.steady.iter().cloned())
            .chain(logical)
            .collect();
        let mut steady: Vec<Formula> = Vec::new();
        for &(_, formula) in named.iter().rev() {
            let is_number = matches!(formula, Formula::Node(_)) && !formulas.is_truth(formula);
            if is_number
                && used.contains(&formula)
                && !steady.contains(&formula)
                && steady.len() < MAX_TERMS
            {
                steady.insert(0, formula);
            }
        }
        let heads = subject
            .changing
            .iter()
            .map(|cell| (cell.name.clone(), cell.head));
        let names = named
            .into_iter()
            .chain(heads)
            .map(|(name, formula)| (formula, name))
            .collect();
        Self {
            subject,
            names,
            steady,
        }
    }

    fn numbers(&self, formulas: &Formulas) -> Vec<&'a Changing> {
        let cells = self.subject.changing.iter();
        cells
            .filter(|cell| !formulas.is_truth(cell.head))
            .take(MAX_TERMS)
            .collect()
    }

    /// The terms of the equalities, and how many of the first of them change.
    pub(super) fn terms(&self, formulas: &Formulas) -> (Vec<Formula>, usize) {
        let heads: Vec<_> = self
            .numbers(formulas)
            .iter()
            .map(|cell| cell.head)
            .collect();
        ([&heads[..], &self.steady].concat(), heads.len())
    }

    /// Whether `formula` has a text, and says something of what the loop changes.
    fn can_say(&self, formula: Formula, formulas: &Formulas) -> bool {
        let is_head = |index: usize| {
            self.subject
                .changing
                .iter()
                .any(|cell| cell.head == Formula::Node(index))
        };
        Printer {
            formulas,
            names: &self.names,
        }
        .conjunct(formula)
        .is_some()
            && formulas
                .parts_of(formula, |index| index >= self.subject.first_node)
                .into_iter()
                .any(is_head)
    }

    /// Guesses from the loop's tests and steps, and from what the program `promises`. The likeliest come first.
    pub(super) fn guesses(
        &self,
        promises: &[Formula],
        ambition: Ambition,
        formulas: &mut Formulas,
    ) -> Vec<Formula> {
        let mut guesses: Vec<_> = promises
            .iter()
            .flat_map(|&promise| formulas.conjuncts(promise))
            .collect();
        guesses.retain(|&guess| self.can_say(guess, formulas));
        let promised = guesses.clone();
        let bounds = self.bounds_of_tests(promises, formulas);
        guesses.extend(&bounds);
        guesses.extend(self.bounds_of_cells(formulas));
        if ambition == Ambition::Any {
            guesses.extend(self.generalised(&promised, formulas));
            // A bound may hold only once a turn has been taken.
            for (bound, cell) in bounds
                .into_iter()
                .flat_map(|bound| self.subject.changing.iter().map(move |cell| (bound, cell)))
            {
                if formulas
                    .node(bound)
                    .is_some_and(|node| node.parts().contains(&cell.head))
                {
                    let is_first = formulas.relate(Equal, cell.head, cell.first);
                    guesses.push(formulas.or(bound, is_first));
                }
            }
        }
        let mut seen = FxHashSet::default();
        guesses.retain(|&guess| seen.insert(guess) && self.can_say(guess, formulas));
        guesses.truncate(MAX_GUESSES);
        guesses
    }

    /// A named value counts as a variable, however it was computed.
    pub(super) fn is_linear(&self, formula: Formula, formulas: &Formulas) -> bool {
        let parts = formulas.parts_of(formula, |index| {
            !self.names.contains_key(&Formula::Node(index))
        });
        parts
            .into_iter()
            .all(|index| !formulas.nodes[index].is_nonlinear())
    }

    /// The constants that a turn adds to a cell, or takes from it.
    fn steps(&self, formulas: &Formulas) -> impl Iterator<Item = (&'a Changing, i64)> {
        self.subject.changing.iter().filter_map(|cell| {
            let (base, step) = formulas.offset(cell.next);
            Some((cell, step.checked_abs()?)).filter(|_| base == cell.head && step != 0)
        })
    }

    /// Each side of a comparison may stay on one side of the other, or within a step of it.
    fn bounds_of_tests(&self, promises: &[Formula], formulas: &mut Formulas) -> Vec<Formula> {
        let mut slacks: Vec<_> = self
            .steps(formulas)
            .flat_map(|(_, step)| [step - 1, step])
            .chain([0, 1])
            .collect();
        slacks.sort_unstable();
        slacks.dedup();
        let roots = [self.subject.repeated]
            .into_iter()
            .chain(self.subject.changing.iter().map(|cell| cell.next));
        let roots: Vec<_> = roots.chain(promises.iter().copied()).collect();
        let parts = roots
            .iter()
            .flat_map(|&root| formulas.parts_of(root, |index| index >= self.subject.first_node));
        let mut seen = FxHashSet::default();
        let compared = parts.filter_map(|index| match formulas.nodes[index] {
            Node::Compare(_, left, right)
                if seen.insert((left, right)) && self.can_say(Formula::Node(index), formulas) =>
            {
                Some((left, right))
            }
            _ => None,
        });
        let mut bounds = Vec::new();
        for (left, right) in compared.take(2 * MAX_COMPARED).collect::<Vec<_>>() {
            bounds
                .extend([Less, Greater].map(|comparison| formulas.relate(comparison, left, right)));
            for &slack in &slacks {
                let above = formulas.binary(Operator::Add, right, Formula::Known(slack));
                bounds.push(formulas.relate(LessOrEqual, left, above));
                // Imp's `-` stops at 0, so a text has sums where it can.
                let (raised, below) = match right {
                    Formula::Known(_) => (
                        left,
                        formulas.binary(Operator::Subtract, right, Formula::Known(slack)),
                    ),
                    Formula::Node(_) => (
                        formulas.binary(Operator::Add, left, Formula::Known(slack)),
                        right,
                    ),
                };
                bounds.push(formulas.relate(GreaterOrEqual, raised, below));
            }
        }
        bounds
    }

    /// A cell may only rise or fall, keep its sign or its remainder, or stay on one side of another value.
    fn bounds_of_cells(&self, formulas: &mut Formulas) -> Vec<Formula> {
        const BOTH_WAYS: [Comparison; 2] = [GreaterOrEqual, LessOrEqual];
        let (numbers, mut bounds) = (self.numbers(formulas), Vec::new());
        for cell in &self.subject.changing {
            if formulas.is_truth(cell.head) {
                bounds.extend([
                    cell.head,
                    formulas.not(cell.head),
                    formulas.relate(Equal, cell.head, cell.first),
                ]);
                continue;
            }
            for other in [cell.first, Formula::Known(0), Formula::Known(1)] {
                bounds.extend(
                    BOTH_WAYS.map(|comparison| formulas.relate(comparison, cell.head, other)),
                );
            }
        }
        for (cell, step) in self
            .steps(formulas)
            .filter(|&(_, step)| step > 1)
            .collect::<Vec<_>>()
        {
            let [now, before] = [cell.head, cell.first]
                .map(|value| formulas.binary(Operator::Remainder, value, Formula::Known(step)));
            bounds.push(formulas.relate(Equal, now, before));
        }
        for (index, cell) in numbers.iter().enumerate().take(MAX_COMPARED) {
            let others = numbers[..index].iter().map(|other| other.head);
            for other in others.chain(self.steady.iter().rev().copied().take(MAX_COMPARED)) {
                bounds.extend(
                    BOTH_WAYS.map(|comparison| formulas.relate(comparison, cell.head, other)),
                );
            }
        }
        bounds
    }

    /// What is `promised` of a bound at the end may hold of the counter, or of its last value, all along.
    fn generalised(&self, promised: &[Formula], formulas: &mut Formulas) -> Vec<Formula> {
        let counters: Vec<_> = self.steps(formulas).take(MAX_COMPARED).collect();
        let mut guesses = Vec::new();
        for &promise in promised.iter().take(MAX_COMPARED) {
            for (&bound, &(counter, step)) in self
                .steady
                .iter()
                .flat_map(|bound| counters.iter().map(move |counter| (bound, counter)))
            {
                let last = formulas.binary(Operator::Subtract, counter.head, Formula::Known(step));
                guesses.extend(
                    [counter.head, last]
                        .map(|value| formulas.substitute(promise, &[(bound, value)])),
                );
            }
        }
        guesses
    }
}
