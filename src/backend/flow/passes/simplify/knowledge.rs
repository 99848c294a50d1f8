//! What the definitions and the tests that dominate a place say about the words there.

use crate::backend::flow::passes::dominators::Scoped;
use crate::backend::flow::passes::graph::{Atom, Op, Variable};
use crate::backend::flow::passes::range::{ANY_ORDER, EQUAL, LESS, Orderings, Range, mirrored};
use crate::backend::flow::passes::words::{LENGTHS, Words};
use crate::target::{BitOperator, Comparison, Operation};

pub(super) struct Knowledge {
    /// By variable, with what to restore on leaving a node, and for each depth how long that was on entering it.
    words: Vec<Words>,
    undo: Vec<(Variable, Words)>,
    marks: Vec<usize>,
    orderings: Scoped<(Variable, Variable), Orderings>,
    /// For each result of a test, the test.
    tests: Vec<Option<(Test, Atom, Atom)>>,
}

#[derive(Clone, Copy)]
enum Test {
    Signed(Comparison),
    Below,
}

impl Knowledge {
    pub(super) fn new(variables: usize) -> Self {
        Self {
            words: vec![Words::ALL; variables],
            undo: Vec::new(),
            marks: Vec::new(),
            orderings: Scoped::new(),
            tests: vec![None; variables],
        }
    }

    pub(super) fn enter(&mut self, depth: usize) {
        if let Some(&mark) = self.marks.get(depth) {
            for (variable, before) in self.undo.drain(mark..).rev() {
                self.words[variable] = before;
            }
            self.marks.truncate(depth);
        }
        self.marks.push(self.undo.len());
        self.orderings.enter(depth);
    }

    pub(super) fn words(&self, atom: Atom) -> Words {
        match atom {
            Atom::Constant(number) => Words::just(number),
            Atom::Variable(variable) => self.words[variable],
            Atom::Link(_) | Atom::Code(_) => Words::ALL,
        }
    }

    pub(super) fn range(&self, atom: Atom) -> Range {
        self.words(atom).range
    }

    pub(super) fn narrow(&mut self, atom: Atom, words: Words) {
        if let (Atom::Variable(variable), true) = (atom, words != Words::ALL) {
            self.undo.push((variable, self.words[variable]));
            self.words[variable] = self.words[variable].both(words);
        }
    }

    fn limit(&mut self, atom: Atom, range: Range) {
        if atom.variable().is_some() {
            self.narrow(atom, Words::of(range));
        }
    }

    fn orderings(&self, left: Atom, right: Atom) -> Orderings {
        let tested = match (left, right) {
            _ if left == right => Some(EQUAL),
            (Atom::Variable(left), Atom::Variable(right)) => self.orderings.get(&(left, right)),
            _ => None,
        };
        tested.unwrap_or(ANY_ORDER) & self.words(left).orderings(self.words(right))
    }

    /// Whether the comparison holds, if that is known.
    pub(super) fn decide(&self, test: Comparison, left: Atom, right: Atom) -> Option<bool> {
        let possible = self.orderings(left, right);
        match possible & test as u8 {
            0 => Some(false),
            holding => (holding == possible).then_some(true),
        }
    }

    /// Notes that the two compare in one of these ways.
    pub(super) fn assume(&mut self, orderings: Orderings, left: Atom, right: Atom) {
        let orderings = orderings & self.orderings(left, right);
        for (orderings, this, other) in
            [(orderings, left, right), (mirrored(orderings), right, left)]
        {
            self.limit(this, self.range(this).ordered(orderings, self.range(other)));
            if let (Atom::Variable(this), Atom::Variable(other)) = (this, other) {
                self.orderings.set((this, other), orderings);
            }
        }
        if let Atom::Variable(result) = left
            && let Some((Test::Below, index, length)) = self.tests[result]
            && self.range(left).only() == Some(1)
            && self.range(length).least >= 0
        {
            self.limit(index, Range::new(0, i64::MAX));
            self.limit(index, self.range(index).ordered(LESS, self.range(length)));
            if let (Atom::Variable(index), Atom::Variable(length)) = (index, length) {
                self.orderings.set((index, length), LESS);
                self.orderings.set((length, index), mirrored(LESS));
            }
        }
    }

    /// The comparison whose result `atom` is.
    pub(super) fn comparison(&self, atom: Atom) -> Option<(Comparison, Atom, Atom)> {
        match self.tests[atom.variable()?]? {
            (Test::Signed(test), left, right) => Some((test, left, right)),
            (Test::Below, ..) => None,
        }
    }

    /// Notes what the result of an instruction can be. Arithmetic that cannot fault is marked so.
    pub(super) fn define(&mut self, result: Variable, op: &mut Op, operands: &[Atom]) {
        let words = |place: usize| operands.get(place).map_or(Words::ALL, |&it| self.words(it));
        let mut found = Words::result(op, words(0), words(1));
        match (&*op, operands) {
            (&Op::Checked(operator), &[left, right])
                if self.range(left).checked(operator, self.range(right)).1 =>
            {
                *op = Op::Fitting(operator);
            }
            (&Op::Compare(test), &[left, right]) => {
                self.tests[result] = Some((Test::Signed(test), left, right));
                found = Words::truth(self.decide(test, left, right));
            }
            (Op::Perform(Operation::Bits(BitOperator::Below)), &[left, right]) => {
                self.tests[result] = Some((Test::Below, left, right));
                if self.range(left).least >= 0 && self.range(right).least >= 0 {
                    found = Words::truth(self.decide(Comparison::Less, left, right));
                }
            }
            (Op::Perform(Operation::Words | Operation::Bytes), &[count, ..]) => {
                self.limit(count, LENGTHS)
            }
            _ => {}
        }
        // Only the nodes that it dominates can use it, so this need not be undone.
        self.words[result] = found;
    }
}
