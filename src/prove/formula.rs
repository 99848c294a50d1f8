//! Formulas over the starting state, shared and simplified as they are built.
//!
//! A truth value is also the integer 0 or 1, as in every dynamic monad.

use std::collections::{BTreeSet, HashMap};

use crate::target::{Comparison, Operator};

/// A constant, or the index of a [`Node`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) enum Formula {
    Known(i64),
    Node(usize),
}

pub(super) const FALSE: Formula = Formula::Known(0);
pub(super) const TRUE: Formula = Formula::Known(1);

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) enum Node {
    /// The starting value of the cell with this index.
    Integer(usize),
    Boolean(usize),
    /// The result where it is defined and fits; anything elsewhere.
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
    pub(super) fn is_truth(self) -> bool {
        !matches!(self, Self::Integer(_) | Self::Binary(..) | Self::Select(..))
    }

    /// The cell whose starting value it is.
    pub(super) fn cell(self) -> Option<usize> {
        if let Self::Integer(cell) | Self::Boolean(cell) = self {
            Some(cell)
        } else {
            None
        }
    }

    fn parts(self) -> Vec<Formula> {
        match self {
            Self::Integer(_) | Self::Boolean(_) => Vec::new(),
            Self::Not(only) => vec![only],
            Self::Binary(_, left, right)
            | Self::Overflows(_, left, right)
            | Self::Compare(_, left, right)
            | Self::And(left, right)
            | Self::Or(left, right) => vec![left, right],
            Self::Select(test, yes, no) => vec![test, yes, no],
        }
    }
}

#[derive(Default)]
pub(super) struct Formulas {
    /// Each comes after its parts.
    pub(super) nodes: Vec<Node>,
    indices: HashMap<Node, usize>,
}

impl Formulas {
    pub(super) fn make(&mut self, node: Node) -> Formula {
        Formula::Node(*self.indices.entry(node).or_insert_with(|| {
            self.nodes.push(node);
            self.nodes.len() - 1
        }))
    }

    pub(super) fn node(&self, formula: Formula) -> Option<Node> {
        if let Formula::Node(index) = formula {
            Some(self.nodes[index])
        } else {
            None
        }
    }

    /// The nodes that `formula` is made of, as far as they are `wanted`, each after its own parts.
    pub(super) fn parts_of(&self, formula: Formula, wanted: impl Fn(usize) -> bool) -> Vec<usize> {
        let (mut found, mut pending) = (BTreeSet::new(), vec![formula]);
        while let Some(next) = pending.pop() {
            if let Formula::Node(index) = next
                && wanted(index)
                && found.insert(index)
            {
                pending.extend(self.nodes[index].parts());
            }
        }
        found.into_iter().collect()
    }

    fn is_truth(&self, formula: Formula) -> bool {
        formula == FALSE || formula == TRUE || self.node(formula).is_some_and(Node::is_truth)
    }

    pub(super) fn not(&mut self, formula: Formula) -> Formula {
        match (formula, self.node(formula)) {
            (Formula::Known(word), _) => Formula::Known((word == 0).into()),
            (_, Some(Node::Not(inner))) => inner,
            _ => self.make(Node::Not(formula)),
        }
    }

    pub(super) fn and(&mut self, left: Formula, right: Formula) -> Formula {
        match (left, right) {
            (FALSE, _) | (_, FALSE) => FALSE,
            (TRUE, other) | (other, TRUE) => other,
            _ if left == right => left,
            _ => self.make(Node::And(left, right)),
        }
    }

    pub(super) fn or(&mut self, left: Formula, right: Formula) -> Formula {
        match (left, right) {
            (TRUE, _) | (_, TRUE) => TRUE,
            (FALSE, other) | (other, FALSE) => other,
            _ if left == right => left,
            _ => self.make(Node::Or(left, right)),
        }
    }

    pub(super) fn and_not(&mut self, holds: Formula, fails: Formula) -> Formula {
        let opposite = self.not(fails);
        self.and(holds, opposite)
    }

    /// `formula` as a formula and a constant added to it.
    pub(super) fn offset(&self, formula: Formula) -> (Formula, i64) {
        match self.node(formula) {
            Some(Node::Binary(Operator::Add, base, Formula::Known(offset))) => (base, offset),
            _ => (formula, 0),
        }
    }

    /// Constants that are added one after another become one, which keeps counters shallow.
    pub(super) fn binary(&mut self, operator: Operator, left: Formula, right: Formula) -> Formula {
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

    pub(super) fn select(&mut self, test: Formula, yes: Formula, no: Formula) -> Formula {
        if yes == no {
            return yes;
        }
        if !(self.is_truth(yes) && self.is_truth(no)) {
            return self.make(Node::Select(test, yes, no));
        }
        if yes == TRUE {
            return self.or(test, no);
        }
        let (when_true, when_false) = (self.and(test, yes), self.and_not(no, test));
        self.or(when_true, when_false)
    }
}
