//! Symbolic values: a formula, and bounds that hold on the current path.
//!
//! The bounds decide most overflow checks and many tests without the solver. They assume that the
//! path is taken and has not faulted, which is the only case in which its values matter.

use super::formula::{FALSE, Formula, Formulas, Node};
use crate::target::{Comparison, Operator};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Word {
    pub(super) formula: Formula,
    pub(super) least: i64,
    pub(super) greatest: i64,
}

/// What a branch learns: that this formula compares with this number in this way.
pub(super) type Fact = (Formula, Comparison, i64);

/// How many nodes of a test are searched for facts.
const SEARCHED: usize = 256;

/// The comparison that holds in the orderings where `holds` does.
fn comparison_where(holds: impl Fn(i64, i64) -> bool) -> Comparison {
    let agrees = |found: &&Comparison| (-1..=1).all(|left| found.holds(left, 0) == holds(left, 0));
    *Comparison::ALL
        .iter()
        .find(agrees)
        .expect("comparisons are closed under negation and exchange")
}

impl Word {
    pub(super) fn known(number: i64) -> Self {
        Self {
            formula: Formula::Known(number),
            least: number,
            greatest: number,
        }
    }

    pub(super) fn integer(formula: Formula) -> Self {
        Self::between(formula, i64::MIN.into(), i64::MAX.into())
    }

    pub(super) fn truth(formula: Formula) -> Self {
        Self::between(formula, 0, 1)
    }

    fn between(formula: Formula, least: i128, greatest: i128) -> Self {
        let fit = |bound: i128| bound.clamp(i64::MIN.into(), i64::MAX.into()) as i64;
        match (formula, fit(least), fit(greatest)) {
            (Formula::Known(number), ..) => Self::known(number),
            (_, least, greatest) => Self {
                formula,
                least,
                greatest,
            },
        }
    }

    /// The constant that it is on this path, or else itself.
    pub(super) fn settled(self) -> Self {
        if self.least == self.greatest {
            Self::known(self.least)
        } else {
            self
        }
    }

    fn bounds(self) -> (i128, i128) {
        (self.least.into(), self.greatest.into())
    }

    /// Tightens the bounds by a fact. If none is left, the path is dead and any bounds will do.
    pub(super) fn learn(&mut self, (formula, comparison, number): Fact, formulas: &Formulas) {
        let ((own_base, own_offset), (base, offset)) =
            (formulas.offset(self.formula), formulas.offset(formula));
        if own_base != base {
            return;
        }
        let number = i128::from(number) + i128::from(own_offset) - i128::from(offset);
        let (mut least, mut greatest) = self.bounds();
        let excluded = i128::from(!comparison.holds(0, 0));
        if !comparison.holds(-1, 0) || least == number {
            least = least.max(number + excluded);
        }
        if !comparison.holds(1, 0) || greatest == number {
            greatest = greatest.min(number - excluded);
        }
        if least <= greatest {
            *self = Self::between(self.formula, least, greatest);
        }
    }
}

impl Formulas {
    /// Some of what follows from `test`.
    pub(super) fn facts(&self, test: Formula) -> Vec<Fact> {
        let (mut facts, mut pending) = (Vec::new(), vec![(test, true)]);
        for _ in 0..SEARCHED {
            let Some((formula, holds)) = pending.pop() else {
                break;
            };
            match (self.node(formula), holds) {
                (Some(Node::Not(inner)), _) => pending.push((inner, !holds)),
                (Some(Node::And(left, right)), true) | (Some(Node::Or(left, right)), false) => {
                    pending.extend([(left, holds), (right, holds)]);
                }
                (Some(Node::Compare(comparison, left, Formula::Known(number))), _) => {
                    facts.push((
                        left,
                        comparison_where(|i, j| comparison.holds(i, j) == holds),
                        number,
                    ));
                }
                _ => {}
            }
        }
        facts
    }

    pub(super) fn compare(&mut self, comparison: Comparison, left: Word, right: Word) -> Word {
        let (left, right) = (left.settled(), right.settled());
        let same = left.formula == right.formula;
        let orderings = [
            (-1, !same && left.least < right.greatest),
            (
                0,
                same || left.least <= right.greatest && right.least <= left.greatest,
            ),
            (1, !same && left.greatest > right.least),
        ];
        let may_be = |truth| {
            orderings
                .iter()
                .any(|&(sign, possible)| possible && comparison.holds(sign, 0) == truth)
        };
        if !(may_be(true) && may_be(false)) {
            return Word::known(may_be(true).into());
        }
        Word::truth(self.make(match left.formula {
            Formula::Known(_) => Node::Compare(
                comparison_where(|i, j| comparison.holds(j, i)),
                right.formula,
                left.formula,
            ),
            Formula::Node(_) => Node::Compare(comparison, left.formula, right.formula),
        }))
    }

    /// The result, and when there is none.
    pub(super) fn arithmetic(
        &mut self,
        operator: Operator,
        left: Word,
        right: Word,
    ) -> (Word, Formula) {
        let (left, right) = (left.settled(), right.settled());
        if let (Formula::Known(left), Formula::Known(right)) = (left.formula, right.formula) {
            let result = operator.apply(left, right);
            return (
                Word::known(result.unwrap_or(0)),
                Formula::Known(result.is_none().into()),
            );
        }
        let (least, greatest) = exact_bounds(operator, left.bounds(), right.bounds());
        let is_square = operator == Operator::Multiply && left.formula == right.formula;
        let least = if is_square { least.max(0) } else { least };
        let mut is = |word, number| {
            self.compare(Comparison::Equal, word, Word::known(number))
                .formula
        };
        let fails = match operator {
            Operator::Remainder => is(right, 0),
            Operator::Divide => {
                let (by_zero, is_least, by_minus_one) =
                    (is(right, 0), is(left, i64::MIN), is(right, -1));
                let overflows = self.and(is_least, by_minus_one);
                self.or(by_zero, overflows)
            }
            _ if i64::try_from(least).is_ok() && i64::try_from(greatest).is_ok() => FALSE,
            _ => self.make(Node::Overflows(operator, left.formula, right.formula)),
        };
        (
            Word::between(
                self.binary(operator, left.formula, right.formula),
                least,
                greatest,
            ),
            fails,
        )
    }

    /// The value after two branches meet.
    pub(super) fn merge(&mut self, test: Formula, yes: Word, no: Word) -> Word {
        let formula = self.select(test, yes.formula, no.formula);
        Word::between(
            formula,
            yes.least.min(no.least).into(),
            yes.greatest.max(no.greatest).into(),
        )
    }
}

/// Bounds on the mathematical result, given bounds on the operands.
fn exact_bounds(operator: Operator, left: (i128, i128), right: (i128, i128)) -> (i128, i128) {
    let corners = |apply: fn(i128, i128) -> i128| {
        let all = [
            apply(left.0, right.0),
            apply(left.0, right.1),
            apply(left.1, right.0),
            apply(left.1, right.1),
        ];
        all.iter()
            .fold((all[0], all[0]), |(least, greatest), &next| {
                (least.min(next), greatest.max(next))
            })
    };
    let magnitude = |(least, greatest): (i128, i128)| least.abs().max(greatest.abs());
    match operator {
        Operator::Add => corners(|i, j| i + j),
        Operator::Subtract => corners(|i, j| i - j),
        Operator::Multiply => corners(|i, j| i * j),
        Operator::Divide if right.0 > 0 || right.1 < 0 => corners(|i, j| i / j),
        Operator::Divide => (-magnitude(left), magnitude(left)),
        Operator::Remainder => {
            let largest = (magnitude(right) - 1).max(0);
            (left.0.clamp(-largest, 0), left.1.clamp(0, largest))
        }
    }
}
