//! Symbolic values: a formula, and bounds that hold on the current path.
//!
//! The bounds decide most overflow checks and many tests without the solver. They assume that the
//! path is taken and has not faulted, which is the only case in which its values matter.

use super::formula::{FALSE, Formula, Formulas, Node};
use crate::target::{Comparison, Operator};

/// A value of the monad [`Symbolic`](crate::prove::Symbolic).
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Word {
    pub(in crate::prove) formula: Formula,
    pub(in crate::prove) least: i128,
    pub(in crate::prove) greatest: i128,
}

/// Stands for no bound, on a value of an assertion.
const UNBOUNDED: i128 = 1 << 100;

/// What a branch learns: that this formula compares with this number in this way.
pub(in crate::prove) type Fact = (Formula, Comparison, i64);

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
    pub(in crate::prove) fn known(number: i64) -> Self {
        Self {
            formula: Formula::Known(number),
            least: number.into(),
            greatest: number.into(),
        }
    }

    pub(in crate::prove) fn truth(formula: Formula) -> Self {
        Self::between(formula, 0, 1)
    }

    fn between(formula: Formula, least: i128, greatest: i128) -> Self {
        match formula {
            Formula::Known(number) => Self::known(number),
            Formula::Node(_) => Self {
                formula,
                least,
                greatest,
            },
        }
    }

    /// The constant that it is on this path, or else itself.
    pub(in crate::prove) fn settled(self) -> Self {
        match i64::try_from(self.least) {
            Ok(only) if self.least == self.greatest => Self::known(only),
            _ => self,
        }
    }

    fn bounds(self) -> (i128, i128) {
        (self.least, self.greatest)
    }

    fn fits(self) -> bool {
        fit(self.least) == self.least && fit(self.greatest) == self.greatest
    }

    /// Tightens the bounds by a fact. If none is left, the path is dead and any bounds will do.
    pub(in crate::prove) fn learn(
        &mut self,
        (formula, comparison, number): Fact,
        formulas: &Formulas,
    ) {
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

fn fit(bound: i128) -> i128 {
    bound.clamp(i64::MIN.into(), i64::MAX.into())
}

impl Formulas {
    /// A new unknown with these bounds, where it has any.
    pub(in crate::prove) fn unknown(&mut self, least: Option<i64>, greatest: Option<i64>) -> Word {
        if (least, greatest) == (Some(0), Some(1)) {
            return Word::truth(self.unknown_truth());
        }
        let formula = self.unknown_integer(least, greatest);
        Word::between(
            formula,
            least.map_or(-UNBOUNDED, i128::from),
            greatest.map_or(UNBOUNDED, i128::from),
        )
    }

    /// That `word` is true, which any number but 0 is.
    pub(in crate::prove) fn holds(&mut self, word: Word) -> Formula {
        match word.settled().formula {
            formula if self.is_truth(formula) => formula,
            _ => {
                self.compare(Comparison::NotEqual, word, Word::known(0))
                    .formula
            }
        }
    }

    /// Some of what follows from `test`.
    pub(in crate::prove) fn facts(&self, test: Formula) -> Vec<Fact> {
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

    pub(in crate::prove) fn compare(
        &mut self,
        comparison: Comparison,
        left: Word,
        right: Word,
    ) -> Word {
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

    /// The result in 64 bits, and when there is none.
    pub(in crate::prove) fn arithmetic(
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
        let (exact, by_zero) = self.exactly(operator, left, right);
        let overflows = match operator {
            _ if exact.fits() => FALSE,
            Operator::Divide | Operator::Remainder => {
                let (is_least, by_minus_one) = (self.is(left, i64::MIN), self.is(right, -1));
                self.and(is_least, by_minus_one)
            }
            _ => self.make(Node::Overflows(operator, left.formula, right.formula)),
        };
        let result = Word::between(exact.formula, fit(exact.least), fit(exact.greatest));
        (result, self.or(by_zero, overflows))
    }

    /// The result in the integers, and when there is none.
    pub(in crate::prove) fn unbounded_arithmetic(
        &mut self,
        operator: Operator,
        left: Word,
        right: Word,
    ) -> (Word, Formula) {
        let (result, fails) = self.exactly(operator, left.settled(), right.settled());
        self.is_unbounded |= !result.fits();
        (result, fails)
    }

    fn exactly(&mut self, operator: Operator, left: Word, right: Word) -> (Word, Formula) {
        let (least, greatest) = if left.fits() && right.fits() {
            exact_bounds(operator, left.bounds(), right.bounds())
        } else {
            (-UNBOUNDED, UNBOUNDED)
        };
        let is_square = operator == Operator::Multiply && left.formula == right.formula;
        let least = if is_square { least.max(0) } else { least };
        // A bound that is past 64 bits is none. Two such values could otherwise be compared by them.
        let least = if least < i64::MIN.into() {
            -UNBOUNDED
        } else {
            fit(least)
        };
        let greatest = if greatest > i64::MAX.into() {
            UNBOUNDED
        } else {
            fit(greatest)
        };
        let by_zero = match operator {
            Operator::Divide | Operator::Remainder => self.is(right, 0),
            _ => FALSE,
        };
        let formula = self.binary(operator, left.formula, right.formula);
        (Word::between(formula, least, greatest), by_zero)
    }

    fn is(&mut self, word: Word, number: i64) -> Formula {
        self.compare(Comparison::Equal, word, Word::known(number))
            .formula
    }

    /// The value after two branches meet.
    pub(in crate::prove) fn merge(&mut self, test: Formula, yes: Word, no: Word) -> Word {
        let formula = self.select(test, yes.formula, no.formula);
        Word::between(
            formula,
            yes.least.min(no.least),
            yes.greatest.max(no.greatest),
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
