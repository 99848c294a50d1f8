//! Formulas over unknowns, such as the starting state, shared and simplified as they are built.
//!
//! A truth value is also the integer 0 or 1, as in every dynamic monad.

use rustc_hash::{FxHashMap, FxHashSet};
use smallvec::{SmallVec, smallvec};

use crate::target::{Comparison, Operator};

/// A constant, or the index of a [`Node`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(in crate::prove) enum Formula {
    Known(i64),
    Node(usize),
}

pub(in crate::prove) const FALSE: Formula = Formula::Known(0);
pub(in crate::prove) const TRUE: Formula = Formula::Known(1);

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(in crate::prove) enum Node {
    /// An unknown integer, with its own index and such bounds as it has.
    Integer(usize, Option<i64>, Option<i64>),
    /// An unknown truth value, with its own index.
    Boolean(usize),
    /// One of those that has since been [defined](Formulas::define).
    Defined(Formula),
    /// The exact result. It is anything where the divisor is 0.
    Binary(Operator, Formula, Formula),
    /// Whether the exact result of `+`, `-` or `*` is outside 64 bits.
    Overflows(Operator, Formula, Formula),
    Compare(Comparison, Formula, Formula),
    Not(Formula),
    And(Formula, Formula),
    Or(Formula, Formula),
    /// `if`, between integers.
    Select(Formula, Formula, Formula),
}

impl Node {
    pub(in crate::prove) fn is_truth(self) -> bool {
        !matches!(
            self,
            Self::Integer(..) | Self::Binary(..) | Self::Select(..)
        )
    }

    pub(in crate::prove) fn is_unknown(self) -> bool {
        matches!(self, Self::Integer(..) | Self::Boolean(_))
    }

    /// Whether it multiplies or divides by what is not a constant. A solver may never decide that.
    pub(in crate::prove) fn is_nonlinear(self) -> bool {
        use Formula::Node as Open;
        use Operator::{Divide, Multiply, Remainder};
        matches!(
            self,
            Self::Binary(Multiply, Open(_), Open(_))
                | Self::Overflows(Multiply, Open(_), Open(_))
                | Self::Binary(Divide | Remainder, _, Open(_))
        )
    }

    pub(in crate::prove) fn parts(self) -> SmallVec<[Formula; 3]> {
        match self {
            Self::Integer(..) | Self::Boolean(_) => SmallVec::new(),
            Self::Not(only) | Self::Defined(only) => smallvec![only],
            Self::Binary(_, left, right)
            | Self::Overflows(_, left, right)
            | Self::Compare(_, left, right)
            | Self::And(left, right)
            | Self::Or(left, right) => smallvec![left, right],
            Self::Select(test, yes, no) => smallvec![test, yes, no],
        }
    }
}

#[derive(Clone, Default)]
pub(in crate::prove) struct Formulas {
    pub(in crate::prove) nodes: Vec<Node>,
    indices: FxHashMap<Node, usize>,
    /// Whether some node's value may matter where it does not fit in 64 bits.
    pub(in crate::prove) is_unbounded: bool,
}

impl Formulas {
    pub(in crate::prove) fn make(&mut self, node: Node) -> Formula {
        Formula::Node(*self.indices.entry(node).or_insert_with(|| {
            self.nodes.push(node);
            self.nodes.len() - 1
        }))
    }

    pub(in crate::prove) fn unknown_integer(
        &mut self,
        least: Option<i64>,
        greatest: Option<i64>,
    ) -> Formula {
        self.is_unbounded |= least.and(greatest).is_none();
        self.make(Node::Integer(self.nodes.len(), least, greatest))
    }

    pub(in crate::prove) fn unknown_truth(&mut self) -> Formula {
        self.make(Node::Boolean(self.nodes.len()))
    }

    /// Lets an unknown truth value stand for `meaning`, which must not depend on it.
    pub(in crate::prove) fn define(&mut self, unknown: Formula, meaning: Formula) {
        if let Formula::Node(index) = unknown {
            self.nodes[index] = Node::Defined(meaning);
        }
    }

    pub(in crate::prove) fn node(&self, formula: Formula) -> Option<Node> {
        if let Formula::Node(index) = formula {
            Some(self.nodes[index])
        } else {
            None
        }
    }

    /// The nodes that `formula` is made of, as far as they are `wanted`, each after its own parts.
    pub(in crate::prove) fn parts_of(
        &self,
        formula: Formula,
        wanted: impl Fn(usize) -> bool,
    ) -> Vec<usize> {
        let (mut found, mut seen) = (Vec::new(), FxHashSet::default());
        let mut pending = vec![(formula, false)];
        while let Some((next, is_complete)) = pending.pop() {
            match next {
                Formula::Node(index) if is_complete => found.push(index),
                Formula::Node(index) if wanted(index) && seen.insert(index) => {
                    pending.push((next, true));
                    let parts = self.nodes[index].parts().into_iter().rev();
                    pending.extend(parts.map(|part| (part, false)));
                }
                _ => {}
            }
        }
        found
    }

    pub(in crate::prove) fn is_linear(&self, formula: Formula) -> bool {
        let mut parts = self.parts_of(formula, |_| true).into_iter();
        parts.all(|index| !self.nodes[index].is_nonlinear())
    }

    /// The formulas that `formula` is the conjunction of, from the left.
    pub(in crate::prove) fn conjuncts(&self, formula: Formula) -> Vec<Formula> {
        let (mut found, mut seen, mut pending) = (Vec::new(), FxHashSet::default(), vec![formula]);
        while let Some(next) = pending.pop() {
            match self.node(next) {
                _ if !seen.insert(next) => {}
                Some(Node::And(left, right)) => pending.extend([right, left]),
                _ => found.push(next),
            }
        }
        found
    }

    /// `formula`, with the second of each pair in place of the first.
    pub(in crate::prove) fn substitute(
        &mut self,
        formula: Formula,
        pairs: &[(Formula, Formula)],
    ) -> Formula {
        let mut done: FxHashMap<Formula, Formula> = pairs.iter().copied().collect();
        for index in self.parts_of(formula, |index| !done.contains_key(&Formula::Node(index))) {
            let (node, new) = (self.nodes[index], |part| *done.get(&part).unwrap_or(&part));
            let made = match node {
                _ if node.parts().iter().all(|&part| new(part) == part) => continue,
                Node::Binary(operator, left, right) => self.binary(operator, new(left), new(right)),
                Node::Overflows(operator, left, right) => {
                    self.make(Node::Overflows(operator, new(left), new(right)))
                }
                Node::Compare(comparison, left, right) => {
                    self.relate(comparison, new(left), new(right))
                }
                Node::Not(operand) => self.not(new(operand)),
                Node::And(left, right) => self.and(new(left), new(right)),
                Node::Or(left, right) => self.or(new(left), new(right)),
                Node::Select(test, yes, no) => self.select(new(test), new(yes), new(no)),
                Node::Defined(meaning) => new(meaning),
                Node::Integer(..) | Node::Boolean(_) => continue,
            };
            done.insert(Formula::Node(index), made);
        }
        *done.get(&formula).unwrap_or(&formula)
    }

    pub(in crate::prove) fn is_truth(&self, formula: Formula) -> bool {
        formula == FALSE || formula == TRUE || self.node(formula).is_some_and(Node::is_truth)
    }

    pub(in crate::prove) fn are_opposite(&self, left: Formula, right: Formula) -> bool {
        self.node(left) == Some(Node::Not(right)) || self.node(right) == Some(Node::Not(left))
    }

    pub(in crate::prove) fn relate(
        &mut self,
        comparison: Comparison,
        left: Formula,
        right: Formula,
    ) -> Formula {
        match (left, right) {
            (Formula::Known(left), Formula::Known(right)) => {
                Formula::Known(comparison.holds(left, right).into())
            }
            _ if left == right => Formula::Known(comparison.holds(0, 0).into()),
            _ => self.make(Node::Compare(comparison, left, right)),
        }
    }

    pub(in crate::prove) fn all(&mut self, formulas: impl IntoIterator<Item = Formula>) -> Formula {
        formulas
            .into_iter()
            .fold(TRUE, |all, next| self.and(all, next))
    }

    pub(in crate::prove) fn any(&mut self, formulas: impl IntoIterator<Item = Formula>) -> Formula {
        formulas
            .into_iter()
            .fold(FALSE, |any, next| self.or(any, next))
    }

    pub(in crate::prove) fn not(&mut self, formula: Formula) -> Formula {
        match (formula, self.node(formula)) {
            (Formula::Known(word), _) => Formula::Known((word == 0).into()),
            (_, Some(Node::Not(inner))) => inner,
            _ => self.make(Node::Not(formula)),
        }
    }

    pub(in crate::prove) fn and(&mut self, left: Formula, right: Formula) -> Formula {
        match (left, right) {
            (FALSE, _) | (_, FALSE) => FALSE,
            (TRUE, other) | (other, TRUE) => other,
            _ if left == right => left,
            _ if self.are_opposite(left, right) => FALSE,
            _ => self.make(Node::And(left, right)),
        }
    }

    pub(in crate::prove) fn or(&mut self, left: Formula, right: Formula) -> Formula {
        match (left, right) {
            (TRUE, _) | (_, TRUE) => TRUE,
            (FALSE, other) | (other, FALSE) => other,
            _ if left == right => left,
            _ if self.are_opposite(left, right) => TRUE,
            _ => self.make(Node::Or(left, right)),
        }
    }

    pub(in crate::prove) fn and_not(&mut self, holds: Formula, fails: Formula) -> Formula {
        let opposite = self.not(fails);
        self.and(holds, opposite)
    }

    /// `formula` as a formula and a constant added to it.
    pub(in crate::prove) fn offset(&self, formula: Formula) -> (Formula, i64) {
        match self.node(formula) {
            Some(Node::Binary(Operator::Add, base, Formula::Known(offset))) => (base, offset),
            _ => (formula, 0),
        }
    }

    /// Constants that are added one after another become one, which keeps counters shallow.
    pub(in crate::prove) fn binary(
        &mut self,
        operator: Operator,
        left: Formula,
        right: Formula,
    ) -> Formula {
        if let (Formula::Known(left), Formula::Known(right)) = (left, right)
            && let Some(result) = operator.apply(left, right)
        {
            return Formula::Known(result);
        }
        let added = match (operator, left, right) {
            (Operator::Add, other, Formula::Known(step))
            | (Operator::Add, Formula::Known(step), other) => Some((other, step)),
            (Operator::Subtract, other, Formula::Known(step)) => {
                step.checked_neg().map(|step| (other, step))
            }
            _ => None,
        };
        let summed = added.and_then(|(other, step)| {
            let (base, offset) = self.offset(other);
            Some((base, offset.checked_add(step)?))
        });
        match summed {
            Some((base, 0)) => base,
            Some((base, offset)) => {
                self.make(Node::Binary(Operator::Add, base, Formula::Known(offset)))
            }
            None => self.make(Node::Binary(operator, left, right)),
        }
    }

    pub(in crate::prove) fn select(&mut self, test: Formula, yes: Formula, no: Formula) -> Formula {
        if yes == no || test == TRUE {
            return yes;
        }
        if test == FALSE {
            return no;
        }
        if !(self.is_truth(yes) && self.is_truth(no)) {
            return self.select_integer(test, yes, no);
        }
        if yes == TRUE {
            return self.or(test, no);
        }
        if no == TRUE {
            let opposite = self.not(test);
            return self.or(opposite, yes);
        }
        let (when_true, when_false) = (self.and(test, yes), self.and_not(no, test));
        self.or(when_true, when_false)
    }

    /// A choice between two steps from one value is a sum. A solver bounds a long sum of those at once,
    /// where it would try each path through nested choices.
    fn select_integer(&mut self, test: Formula, yes: Formula, no: Formula) -> Formula {
        let ((base, first), (other_base, second)) = (self.offset(yes), self.offset(no));
        if base != other_base {
            return self.make(Node::Select(test, yes, no));
        }
        let step = self.make(Node::Select(
            test,
            Formula::Known(first),
            Formula::Known(second),
        ));
        self.make(Node::Binary(Operator::Add, base, step))
    }
}
