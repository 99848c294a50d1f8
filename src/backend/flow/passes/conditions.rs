//! What a branch asks about one word, seen through the comparisons and shifts that lead to it.

use super::graph::{Atom, Ending, Graph, Instruction, Node, Op, Variable};
use super::range::Range;
use super::words::Words;
use crate::target::{BitOperator, Comparison, Operation};

/// That a variable is inside a range, or outside it.
#[derive(Clone, Copy)]
pub(super) struct Condition {
    pub(super) subject: Variable,
    range: Range,
    is_inside: bool,
}

impl Condition {
    /// Those of the subject's `words` for which the branch takes the edge at `place`.
    pub(super) fn taking(self, place: usize, words: Words) -> Words {
        if self.is_inside == (place == 0) {
            words.both(Words::of(self.range))
        } else {
            words.without(self.range)
        }
    }

    /// The place of the edge that the branch takes for all these words, if there is one.
    pub(super) fn decide(self, words: Words) -> Option<usize> {
        (0..2).find(|place| self.taking(1 - place, words).is_empty())
    }

    fn holds_of(self, word: i64) -> bool {
        self.range.contains(word) == self.is_inside
    }
}

#[derive(Clone, Copy)]
enum Origin {
    Other,
    /// It is 1 if the condition holds, and otherwise 0.
    Truth(Condition),
    ShiftedRight(Variable, i64),
}

/// By variable.
pub(super) struct Conditions(Vec<Origin>);

impl Conditions {
    pub(super) fn of(graph: &Graph) -> Self {
        let mut this = Self(vec![Origin::Other; graph.variables]);
        graph.instructions().for_each(|it| this.note(it));
        this
    }

    pub(super) fn note(&mut self, instruction: &Instruction) {
        let &[Atom::Variable(left), Atom::Constant(right)] = &instruction.operands[..] else {
            return;
        };
        self.0[instruction.result] = match instruction.op {
            Op::Compare(test) => Origin::Truth(self.comparing(test, left, right)),
            Op::Perform(Operation::Bits(BitOperator::Below)) => Origin::Truth(match right {
                ..0 => self.asking(left, Range::new(right, -1), false),
                0 => self.asking(left, Range::ALL, false),
                _ => self.asking(left, Range::new(0, right - 1), true),
            }),
            Op::Perform(Operation::Bits(BitOperator::ShiftRightSigned)) => {
                Origin::ShiftedRight(left, right & 63)
            }
            _ => return,
        };
    }

    /// When the node takes its first edge.
    pub(super) fn of_branch(&self, node: &Node) -> Option<Condition> {
        match (&node.ending, &node.operands[..]) {
            (&Ending::Branch(test), &[Atom::Variable(left), Atom::Constant(right)]) => {
                Some(self.comparing(test, left, right))
            }
            _ => None,
        }
    }

    fn comparing(&self, test: Comparison, left: Variable, right: i64) -> Condition {
        let (range, is_inside) = match test {
            Comparison::Equal => (Range::new(right, right), true),
            Comparison::NotEqual => (Range::new(right, right), false),
            Comparison::LessOrEqual => (Range::new(i64::MIN, right), true),
            Comparison::Greater => (Range::new(i64::MIN, right), false),
            Comparison::GreaterOrEqual => (Range::new(right, i64::MAX), true),
            Comparison::Less => (Range::new(right, i64::MAX), false),
        };
        self.asking(left, range, is_inside)
    }

    fn asking(&self, subject: Variable, range: Range, is_inside: bool) -> Condition {
        let plain = Condition {
            subject,
            range,
            is_inside,
        };
        match self.0[subject] {
            Origin::Truth(inner) if plain.holds_of(0) != plain.holds_of(1) => Condition {
                is_inside: inner.is_inside == plain.holds_of(1),
                ..inner
            },
            Origin::ShiftedRight(subject, count) => {
                let Range { least, greatest } =
                    range.both(Range::new(i64::MIN >> count, i64::MAX >> count));
                if least > greatest {
                    return plain;
                }
                let range = Range::new(least << count, greatest << count | !(-1 << count));
                Condition {
                    subject,
                    range,
                    is_inside,
                }
            }
            _ => plain,
        }
    }
}
