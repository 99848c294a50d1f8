//! Values for the unknowns, and what formulas come to with them.

use rustc_hash::FxHashMap;

use super::formula::{Formula, Formulas, Node};
use crate::target::Operator;

/// An unknown that it does not give is 0, or as near as its bounds allow.
#[derive(Clone, Debug, Default)]
pub(in crate::prove) struct Model {
    given: FxHashMap<usize, i128>,
    /// They stay right until a formula is [defined](Formulas::define) anew.
    found: FxHashMap<usize, Option<i128>>,
}

impl Model {
    /// The model that gives the nodes with these indices these values.
    pub(in crate::prove) fn new(given: impl IntoIterator<Item = (usize, i128)>) -> Self {
        Self {
            given: given.into_iter().collect(),
            found: FxHashMap::default(),
        }
    }

    pub(in crate::prove) fn given(&self, unknown: Formula) -> Option<i128> {
        match unknown {
            Formula::Known(number) => Some(number.into()),
            Formula::Node(index) => self.given.get(&index).copied(),
        }
    }

    /// The greatest magnitude of an unknown.
    pub(in crate::prove) fn magnitude(&self) -> u128 {
        self.given
            .values()
            .map(|value| value.unsigned_abs())
            .max()
            .unwrap_or(0)
    }

    /// `None` if that takes more than 128 bits to tell, or an unknown is out of its bounds.
    pub(in crate::prove) fn value(
        &mut self,
        formulas: &Formulas,
        formula: Formula,
    ) -> Option<i128> {
        for index in formulas.parts_of(formula, |index| !self.found.contains_key(&index)) {
            let given = self.given.get(&index).copied();
            let value = match formulas.nodes[index] {
                Node::Integer(_, least, greatest) => {
                    let (least, greatest) = (
                        least.map_or(i128::MIN, i128::from),
                        greatest.map_or(i128::MAX, i128::from),
                    );
                    Some(given.unwrap_or(0.clamp(least, greatest)))
                        .filter(|value| (least..=greatest).contains(value))
                }
                Node::Boolean(_) => given.or(Some(0)),
                node => evaluate(node, |part| self.known(part)),
            };
            self.found.insert(index, value);
        }
        self.known(formula)
    }

    pub(in crate::prove) fn satisfies(&mut self, formulas: &Formulas, formula: Formula) -> bool {
        self.value(formulas, formula)
            .is_some_and(|value| value != 0)
    }

    fn known(&self, formula: Formula) -> Option<i128> {
        match formula {
            Formula::Known(number) => Some(number.into()),
            Formula::Node(index) => self.found[&index],
        }
    }
}

/// The value of a node that is not an unknown, given those of its parts, if they are enough to tell.
#[inline]
pub(in crate::prove) fn evaluate(
    node: Node,
    value: impl Fn(Formula) -> Option<i128>,
) -> Option<i128> {
    let truth = |part| value(part).map(|word| word != 0);
    let either = |left, right, decisive: bool| match (truth(left), truth(right)) {
        (left, right) if left == Some(decisive) || right == Some(decisive) => Some(decisive),
        (left, right) => left.and(right),
    };
    let exact = |operator, left, right| {
        let (left, right): (i128, i128) = (value(left)?, value(right)?);
        match operator {
            Operator::Add => left.checked_add(right),
            Operator::Subtract => left.checked_sub(right),
            Operator::Multiply => left.checked_mul(right),
            Operator::Divide => left.checked_div(right),
            Operator::Remainder => left.checked_rem(right),
        }
    };
    let holds = match node {
        Node::Integer(..) | Node::Boolean(_) => None,
        Node::Binary(operator, left, right) => return exact(operator, left, right),
        Node::Select(test, yes, no) => return value(if truth(test)? { yes } else { no }),
        Node::Overflows(operator, left, right) => {
            Some(i64::try_from(exact(operator, left, right)?).is_err())
        }
        Node::Compare(comparison, left, right) => {
            Some(comparison.holds(value(left)?.cmp(&value(right)?) as i64, 0))
        }
        Node::Defined(meaning) => truth(meaning),
        Node::Not(operand) => truth(operand).map(|holds| !holds),
        Node::And(left, right) => either(left, right, false),
        Node::Or(left, right) => either(left, right, true),
    };
    holds.map(i128::from)
}
