//! What the definitions and the tests that dominate a place say about the integers there.

use super::range::{ANY_ORDER, EQUAL, LESS, Orderings, Range, mirrored};
use crate::backend::flow::passes::dominators::Scoped;
use crate::backend::flow::passes::graph::{Atom, Op, Variable};
use crate::target::{BitOperator, Comparison, Operation};

/// No object is longer, since offsets in the heap have 32 bits.
const LENGTHS: Range = Range::new(0, 1 << 32);

pub(super) struct Knowledge {
    ranges: Scoped<Variable, Range>,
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
            ranges: Scoped::new(),
            orderings: Scoped::new(),
            tests: vec![None; variables],
        }
    }

    pub(super) fn enter(&mut self, depth: usize) {
        self.ranges.enter(depth);
        self.orderings.enter(depth);
    }

    pub(super) fn range(&self, atom: Atom) -> Range {
        match atom {
            Atom::Constant(number) => Range::new(number, number),
            Atom::Variable(variable) => self.ranges.get(&variable).unwrap_or(Range::ALL),
            Atom::Link(_) | Atom::Code(_) => Range::ALL,
        }
    }

    pub(super) fn limit(&mut self, atom: Atom, range: Range) {
        if let (Atom::Variable(variable), true) = (atom, range != Range::ALL) {
            self.ranges.set(variable, self.range(atom).both(range));
        }
    }

    fn orderings(&self, left: Atom, right: Atom) -> Orderings {
        let tested = match (left, right) {
            _ if left == right => Some(EQUAL),
            (Atom::Variable(left), Atom::Variable(right)) => self.orderings.get(&(left, right)),
            _ => None,
        };
        tested.unwrap_or(ANY_ORDER) & self.range(left).orderings(self.range(right))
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
        let truth =
            |known: Option<bool>| known.map_or(Range::TRUTH, |it| Range::new(it.into(), it.into()));
        let range = match (&*op, operands) {
            (&Op::Checked(operator) | &Op::Fitting(operator), &[left, right]) => {
                let (range, fits) = self.range(left).checked(operator, self.range(right));
                if fits {
                    *op = Op::Fitting(operator);
                }
                range
            }
            (&Op::Compare(test), &[left, right]) => {
                self.tests[result] = Some((Test::Signed(test), left, right));
                truth(self.decide(test, left, right))
            }
            (Op::Perform(Operation::Bits(BitOperator::Below)), &[left, right]) => {
                self.tests[result] = Some((Test::Below, left, right));
                let are_natural = self.range(left).least >= 0 && self.range(right).least >= 0;
                truth(
                    self.decide(Comparison::Less, left, right)
                        .filter(|_| are_natural),
                )
            }
            (&Op::Perform(Operation::Bits(operator)), &[left, right]) => {
                self.range(left).bits(operator, self.range(right))
            }
            (Op::Perform(Operation::Words | Operation::Bytes), &[count, ..]) => {
                return self.limit(count, LENGTHS);
            }
            (Op::Perform(Operation::CompareFloats(_)), _) => Range::TRUTH,
            (Op::Perform(Operation::LoadByte), _) => Range::BYTE,
            (Op::Perform(Operation::Length), _) => LENGTHS,
            _ => Range::ALL,
        };
        self.limit(Atom::Variable(result), range);
    }
}
