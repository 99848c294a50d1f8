//! Formulas as SMT-LIB text. Each node is written once, under the name `n` and its index.

use std::fmt::Write;

use crate::prove::logic::{Formula, Formulas, Node};
use crate::target::{Comparison, Operator};

/// How integers are encoded.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Theory {
    /// Integers, with nothing said of 64 bits, which most proofs do not need and solvers stumble on. What
    /// is impossible here is impossible; a model must be checked.
    Loose,
    /// Exact, and good at sums and inequalities.
    Integers,
    /// Slower, but complete for products and quotients. It is exact only if no value outside 64 bits matters.
    BitVectors,
}

pub(super) struct Encoding<'a> {
    pub(super) formulas: &'a Formulas,
    pub(super) theory: Theory,
}

impl Encoding<'_> {
    /// Declares a constant for each of `nodes`, and says what it is.
    pub(super) fn declarations(&self, nodes: &[usize]) -> String {
        let mut text = String::new();
        for &index in nodes {
            self.declare(index, &mut text);
            if let Some(value) = self.value(index) {
                let _ = writeln!(text, "(assert (= n{index} {value}))");
            }
        }
        text
    }

    /// Asserts `goal`, which is made of `nodes`, as one term. The solver can then multiply out its products.
    pub(super) fn as_one_term(&self, nodes: &[usize], goal: Formula) -> String {
        let (mut text, mut term, mut open) = (String::new(), String::new(), 0);
        let mut facts = self.truth(goal);
        for &index in nodes {
            let Some(value) = self.value(index) else {
                self.declare(index, &mut text);
                continue;
            };
            let _ = writeln!(term, "(let ((n{index} {value}))");
            open += 1;
            if let Some(bounds) = self.bounds(index) {
                let _ = write!(facts, " {bounds}");
            }
        }
        let _ = writeln!(
            text,
            "(assert {term}(and true {facts}){})",
            ")".repeat(open)
        );
        text
    }

    fn declare(&self, index: usize, text: &mut String) {
        let sort = match self.theory {
            _ if self.formulas.nodes[index].is_truth() => "Bool",
            Theory::BitVectors => "(_ BitVec 64)",
            Theory::Loose | Theory::Integers => "Int",
        };
        let _ = writeln!(text, "(declare-const n{index} {sort})");
        if let Some(bounds) = self.bounds(index) {
            let _ = writeln!(text, "(assert {bounds})");
        }
    }

    /// What is known of an unknown, or follows for a choice of two constants without trying each.
    fn bounds(&self, index: usize) -> Option<String> {
        let (least, greatest) = match self.formulas.nodes[index] {
            Node::Integer(_, least, greatest) => (least, greatest),
            Node::Select(_, Formula::Known(yes), Formula::Known(no)) => {
                (Some(yes.min(no)), Some(yes.max(no)))
            }
            _ => return None,
        };
        let is_said =
            |bound: &i64| self.theory == Theory::Integers || !matches!(*bound, i64::MIN | i64::MAX);
        let at_most = self.name(["<=", "bvsle"]);
        let above = least
            .filter(is_said)
            .map(|least| format!(" ({at_most} {} n{index})", self.number(least)));
        let below = greatest
            .filter(is_said)
            .map(|greatest| format!(" ({at_most} n{index} {})", self.number(greatest)));
        let said: String = above.into_iter().chain(below).collect();
        (!said.is_empty()).then(|| format!("(and true{said})"))
    }

    /// The first name for integers, and the second for bit vectors.
    fn name(&self, names: [&'static str; 2]) -> &'static str {
        names[usize::from(self.theory == Theory::BitVectors)]
    }

    fn number(&self, number: i64) -> String {
        match self.theory {
            Theory::BitVectors => format!("#x{number:016x}"),
            _ if number < 0 => format!("(- {})", number.unsigned_abs()),
            _ => number.to_string(),
        }
    }

    fn integer(&self, formula: Formula) -> String {
        match formula {
            Formula::Known(number) => self.number(number),
            Formula::Node(index) if self.formulas.nodes[index].is_truth() => {
                format!("(ite n{index} {} {})", self.number(1), self.number(0))
            }
            Formula::Node(index) => format!("n{index}"),
        }
    }

    pub(super) fn truth(&self, formula: Formula) -> String {
        match formula {
            Formula::Known(number) => (number != 0).to_string(),
            Formula::Node(index) if self.formulas.nodes[index].is_truth() => format!("n{index}"),
            Formula::Node(index) => format!("(distinct n{index} {})", self.number(0)),
        }
    }

    /// The node in terms of its parts, unless it is left open.
    fn value(&self, index: usize) -> Option<String> {
        let (integer, truth) = (|part| self.integer(part), |part| self.truth(part));
        Some(match self.formulas.nodes[index] {
            Node::Integer(..) | Node::Boolean(_) => return None,
            Node::Overflows(..) if self.theory == Theory::Loose => return None,
            Node::Defined(meaning) => truth(meaning),
            Node::Binary(operator, left, right) => {
                self.binary(operator, &integer(left), &integer(right))
            }
            Node::Overflows(operator, left, right) => {
                self.overflows(operator, &integer(left), &integer(right))
            }
            Node::Compare(comparison, left, right) => {
                let name = self.name(match comparison {
                    Comparison::Less => ["<", "bvslt"],
                    Comparison::LessOrEqual => ["<=", "bvsle"],
                    Comparison::Greater => [">", "bvsgt"],
                    Comparison::GreaterOrEqual => [">=", "bvsge"],
                    Comparison::Equal => ["="; 2],
                    Comparison::NotEqual => ["distinct"; 2],
                });
                format!("({name} {} {})", integer(left), integer(right))
            }
            Node::Not(operand) => format!("(not {})", truth(operand)),
            Node::And(left, right) => format!("(and {} {})", truth(left), truth(right)),
            Node::Or(left, right) => format!("(or {} {})", truth(left), truth(right)),
            Node::Select(test, yes, no) => {
                format!("(ite {} {} {})", truth(test), integer(yes), integer(no))
            }
        })
    }

    fn binary(&self, operator: Operator, left: &str, right: &str) -> String {
        let name = self.name(match operator {
            Operator::Add => ["+", "bvadd"],
            Operator::Subtract => ["-", "bvsub"],
            Operator::Multiply => ["*", "bvmul"],
            Operator::Divide => ["div", "bvsdiv"],
            Operator::Remainder => ["mod", "bvsrem"],
        });
        let direct = format!("({name} {left} {right})");
        if self.theory == Theory::BitVectors
            || !matches!(operator, Operator::Divide | Operator::Remainder)
        {
            return direct;
        }
        // `div` and `mod` round toward zero only for a dividend that is not negative.
        format!("(ite (>= {left} 0) {direct} (- ({name} (- {left}) {right})))")
    }

    fn overflows(&self, operator: Operator, left: &str, right: &str) -> String {
        let result = self.binary(operator, left, right);
        if self.theory == Theory::Integers {
            return format!("(not (<= {} {result} {}))", self.number(i64::MIN), i64::MAX);
        }
        let bits = if operator == Operator::Multiply {
            64
        } else {
            1
        };
        let wide = |word: &str| format!("((_ sign_extend {bits}) {word})");
        format!(
            "(distinct {} {})",
            self.binary(operator, &wide(left), &wide(right)),
            wide(&result)
        )
    }
}

/// The node and the value in a line of an answer to `get-value`, such as `((n3 (- 5))`. An integer of more than
/// 128 bits is given as the largest that has so few, which is no word either.
pub(super) fn given_value(line: &str) -> Option<(usize, i128)> {
    let (name, value) = line.trim_start_matches('(').split_once(' ')?;
    let text = value.replace(['(', ')', ' '], "");
    let value = match (text.parse::<bool>(), text.strip_prefix("#x")) {
        (Ok(truth), _) => truth.into(),
        (_, Some(digits)) => u64::from_str_radix(digits, 16).ok()?.cast_signed().into(),
        _ => match text.parse::<i128>() {
            Ok(number) => number,
            Err(error) if *error.kind() == std::num::IntErrorKind::PosOverflow => i128::MAX,
            Err(error) if *error.kind() == std::num::IntErrorKind::NegOverflow => -i128::MAX,
            Err(_) => return None,
        },
    };
    Some((name.strip_prefix('n')?.parse().ok()?, value))
}
