//! The parameters of loops that only count up, or only down, and so keep one bound of their first value.

use smallvec::SmallVec;

use super::knowledge::Knowledge;
use crate::backend::flow::passes::graph::{Atom, Graph, Op, Variable};
use crate::backend::flow::passes::range::Range;
use crate::backend::flow::passes::words::Words;
use crate::target::Operator;

/// What an edge that goes back does to a parameter.
#[derive(Clone, Copy)]
enum Change {
    Add(Atom),
    Subtract(Atom),
    Unknown,
}

/// For each variable, its changes.
pub(super) struct Steps(Vec<SmallVec<[Change; 1]>>);

impl Steps {
    pub(super) fn of(graph: &Graph) -> Self {
        // For each sum or difference, its left operand. These never wrap round.
        let mut sums: Vec<Option<(Atom, Change)>> = vec![None; graph.variables];
        for instruction in graph.instructions() {
            if let (Op::Checked(operator) | Op::Fitting(operator), &[left, right]) =
                (&instruction.op, &instruction.operands[..])
            {
                sums[instruction.result] = match operator {
                    Operator::Add => Some((left, Change::Add(right))),
                    Operator::Subtract => Some((left, Change::Subtract(right))),
                    _ => None,
                };
            }
        }
        let mut changes = vec![SmallVec::new(); graph.variables];
        for (id, node) in graph.nodes.iter().enumerate() {
            for edge in node.edges.iter().filter(|edge| edge.target <= id) {
                let parameters = &graph.nodes[edge.target].parameters;
                for (&parameter, &atom) in parameters.iter().zip(&edge.arguments) {
                    let own = Atom::Variable(parameter);
                    changes[parameter].push(match atom.variable().and_then(|it| sums[it]) {
                        _ if atom == own => continue,
                        Some((left, change)) if left == own => change,
                        _ => Change::Unknown,
                    });
                }
            }
        }
        Self(changes)
    }

    /// All that a parameter can be, if it starts among `words`.
    pub(super) fn widen(&self, parameter: Variable, words: Words, known: &Knowledge) -> Words {
        if self.0[parameter].is_empty() {
            return words;
        }
        let mut range: Range = words.range;
        for &change in &self.0[parameter] {
            let (rises, falls) = match change {
                Change::Add(step) => (known.range(step).greatest > 0, known.range(step).least < 0),
                Change::Subtract(step) => {
                    (known.range(step).least < 0, known.range(step).greatest > 0)
                }
                Change::Unknown => (true, true),
            };
            if rises {
                range.greatest = i64::MAX;
            }
            if falls {
                range.least = i64::MIN;
            }
        }
        Words::of(range)
    }
}
