//! Deciding a formula by trying every starting state, where `requires` leaves few.
//!
//! Solvers are slow at products of variables, even of variables with a few dozen values.

use std::time::Instant;

use super::answer::Answer;
use super::formula::{Formula, Formulas, Node};
use super::word::Word;

/// The most nodes that a search evaluates.
const MAX_WORK: u128 = 200_000_000;

/// Whether `goal` holds in some state within the bounds of `start`.
pub(super) fn search(
    formulas: &Formulas,
    goal: Formula,
    start: &[Word],
    deadline: Instant,
) -> Answer {
    let needed = formulas.parts_of(goal, |_| true);
    let cells = needed
        .iter()
        .filter_map(|&index| formulas.nodes[index].cell());
    let mut state: Vec<_> = cells.map(|cell| (cell, start[cell].least)).collect();
    let sizes = state
        .iter()
        .map(|&(cell, least)| u128::from(start[cell].greatest.abs_diff(least)) + 1);
    if sizes.fold(needed.len() as u128, u128::saturating_mul) > MAX_WORK {
        return Answer::Unknown;
    }
    let mut values = vec![0; formulas.nodes.len()];
    while Instant::now() < deadline {
        let mut inputs = state.iter().map(|&(_, word)| word);
        for &index in &needed {
            values[index] = evaluate(formulas.nodes[index], &values)
                .or_else(|| inputs.next())
                .unwrap_or(0);
        }
        if value_of(goal, &values) != 0 {
            return Answer::Possible(state);
        }
        // Counts as an odometer does.
        let Some(turning) = state
            .iter()
            .position(|&(cell, word)| word < start[cell].greatest)
        else {
            return Answer::Impossible;
        };
        state[turning].1 += 1;
        state[..turning]
            .iter_mut()
            .for_each(|(cell, word)| *word = start[*cell].least);
    }
    Answer::Unknown
}

fn value_of(formula: Formula, values: &[i64]) -> i64 {
    match formula {
        Formula::Known(word) => word,
        Formula::Node(index) => values[index],
    }
}

/// The node's value, given those of its parts; `None` for a starting value.
fn evaluate(node: Node, values: &[i64]) -> Option<i64> {
    let word = |part| value_of(part, values);
    Some(match node {
        Node::Integer(_) | Node::Boolean(_) => return None,
        Node::Binary(operator, left, right) => operator.apply(word(left), word(right)).unwrap_or(0),
        Node::Overflows(operator, left, right) => {
            operator.apply(word(left), word(right)).is_none().into()
        }
        Node::Compare(comparison, left, right) => comparison.holds(word(left), word(right)).into(),
        Node::Not(operand) => (word(operand) == 0).into(),
        Node::And(left, right) => (word(left) != 0 && word(right) != 0).into(),
        Node::Or(left, right) => (word(left) != 0 || word(right) != 0).into(),
        Node::Select(test, yes, no) => word(if word(test) != 0 { yes } else { no }),
    })
}
