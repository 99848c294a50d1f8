//! Formulas in the notation of assertions.

use rustc_hash::FxHashMap;

use crate::prove::logic::{Formula, Formulas, Node};
use crate::target::{Comparison, Operator};

/// A deeper formula is of no use to a reader.
const MAX_DEPTH: usize = 7;

/// How tightly a text binds.
#[derive(Clone, Copy, PartialEq, PartialOrd)]
enum Tightness {
    Or,
    And,
    Comparison,
    Sum,
    Product,
    Atom,
}

pub(super) struct Printer<'a> {
    pub(super) formulas: &'a Formulas,
    pub(super) names: &'a FxHashMap<Formula, String>,
}

impl Printer<'_> {
    /// A conjunct's text, unless it is too deep or is about a value that has no name.
    pub(super) fn conjunct(&self, formula: Formula) -> Option<String> {
        self.condition(formula, Tightness::And, MAX_DEPTH)
    }

    fn condition(&self, formula: Formula, least: Tightness, depth: usize) -> Option<String> {
        match formula {
            Formula::Known(0) => Some("False".to_owned()),
            Formula::Known(_) => Some("True".to_owned()),
            Formula::Node(_) => self.operand(formula, least, depth),
        }
    }

    fn operand(&self, formula: Formula, least: Tightness, depth: usize) -> Option<String> {
        let (text, tightness) = match (formula, self.names.get(&formula)) {
            (Formula::Known(number), _) => (number.to_string(), Tightness::Atom),
            (_, Some(name)) => (name.clone(), Tightness::Atom),
            (Formula::Node(index), None) => {
                self.node(self.formulas.nodes[index], depth.checked_sub(1)?)?
            }
        };
        Some(if tightness < least {
            format!("({text})")
        } else {
            text
        })
    }

    fn node(&self, node: Node, depth: usize) -> Option<(String, Tightness)> {
        use Tightness::{And, Atom, Or, Product, Sum};
        let (operand, condition) = (
            |part, least| self.operand(part, least, depth),
            |part, least| self.condition(part, least, depth),
        );
        Some(match node {
            Node::Binary(Operator::Add, left, Formula::Known(step)) if step < 0 => (
                format!("{} - {}", operand(left, Sum)?, step.unsigned_abs()),
                Sum,
            ),
            Node::Binary(operator @ (Operator::Add | Operator::Subtract), left, right) => (
                format!(
                    "{} {operator} {}",
                    operand(left, Sum)?,
                    operand(right, Product)?
                ),
                Sum,
            ),
            Node::Binary(operator, left, right) => (
                format!(
                    "{} {operator} {}",
                    operand(left, Product)?,
                    operand(right, Atom)?
                ),
                Product,
            ),
            Node::Compare(comparison, left, right) => (
                format!(
                    "{} {comparison} {}",
                    operand(left, Sum)?,
                    operand(right, Sum)?
                ),
                Tightness::Comparison,
            ),
            Node::Not(inner) => match self.formulas.node(inner) {
                Some(Node::Compare(comparison, left, right)) => {
                    let is_opposite = |other: &&Comparison| {
                        (-1..=1).all(|sign| other.holds(sign, 0) != comparison.holds(sign, 0))
                    };
                    self.node(
                        Node::Compare(*Comparison::ALL.iter().find(is_opposite)?, left, right),
                        depth,
                    )?
                }
                _ => (
                    format!("~{}", condition(inner, Atom)?),
                    Tightness::Comparison,
                ),
            },
            Node::And(left, right) => (
                format!("{} /\\ {}", condition(left, And)?, condition(right, And)?),
                And,
            ),
            Node::Or(left, right) => (
                format!("{} \\/ {}", condition(left, Or)?, condition(right, Or)?),
                Or,
            ),
            Node::Select(test, yes, no) => (
                format!(
                    "if {} then {} else {} end",
                    condition(test, Or)?,
                    operand(yes, Or)?,
                    operand(no, Or)?
                ),
                Atom,
            ),
            Node::Integer(..) | Node::Boolean(_) | Node::Defined(_) | Node::Overflows(..) => {
                return None;
            }
        })
    }
}
