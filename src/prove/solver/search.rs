//! Deciding a formula by trying every starting state, where the precondition leaves few.
//!
//! Solvers are slow at products of variables, even of variables with a few dozen values.

use std::time::Instant;

use super::Answer;
use crate::prove::logic::{Formula, Formulas, Model, Node, Word, evaluate};

/// The most nodes that a search evaluates.
const MAX_WORK: u128 = 200_000_000;

/// An unknown's node, and the values that it takes.
struct Dial {
    index: usize,
    least: i128,
    greatest: i128,
}

/// Whether `goal` can hold. It cannot where one of the `bounded` unknowns is outside its bounds.
pub(super) fn search(
    formulas: &Formulas,
    goal: Formula,
    bounded: &[Word],
    deadline: Instant,
) -> Answer {
    let (unknowns, needed): (Vec<usize>, Vec<usize>) =
        (formulas.parts_of(goal, |_| true).into_iter())
            .partition(|&index| formulas.nodes[index].is_unknown());
    let dial = |&index: &usize| {
        let (least, greatest) = match bounded
            .iter()
            .find(|word| word.formula == Formula::Node(index))
        {
            Some(word) => (word.least, word.greatest),
            None if matches!(formulas.nodes[index], Node::Boolean(_)) => (0, 1),
            None => return None,
        };
        Some(Dial {
            index,
            least,
            greatest,
        })
    };
    let Some(dials) = unknowns.iter().map(dial).collect::<Option<Vec<_>>>() else {
        return Answer::Unknown;
    };
    let sizes = dials
        .iter()
        .map(|dial| dial.greatest.abs_diff(dial.least) + 1);
    if sizes.fold(needed.len() as u128 + 1, u128::saturating_mul) > MAX_WORK {
        return Answer::Unknown;
    }
    let mut values = vec![None; formulas.nodes.len()];
    dials
        .iter()
        .for_each(|dial| values[dial.index] = Some(dial.least));
    while Instant::now() < deadline {
        for &index in &needed {
            values[index] = evaluate(formulas.nodes[index], |part| value_of(part, &values));
        }
        match value_of(goal, &values) {
            None => break,
            Some(0) => {}
            Some(_) => {
                let given = dials
                    .iter()
                    .filter_map(|dial| Some((dial.index, values[dial.index]?)));
                return Answer::Possible(Model::new(given));
            }
        }
        // Counts as an odometer does.
        let Some(turning) = dials
            .iter()
            .position(|dial| values[dial.index] < Some(dial.greatest))
        else {
            return Answer::Impossible;
        };
        let turned = &mut values[dials[turning].index];
        *turned = turned.map(|value| value + 1);
        dials[..turning]
            .iter()
            .for_each(|dial| values[dial.index] = Some(dial.least));
    }
    Answer::Unknown
}

fn value_of(formula: Formula, values: &[Option<i128>]) -> Option<i128> {
    match formula {
        Formula::Known(word) => Some(word.into()),
        Formula::Node(index) => values[index],
    }
}
