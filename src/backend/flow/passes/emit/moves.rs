//! Puts in order the copies that an edge makes all at once.

use rustc_hash::FxHashMap;

use crate::backend::flow::{Expression, Slot, Step, Value};

/// Adds steps that give each slot what its value was before any of them. `spare` breaks a cycle.
pub(super) fn copy_at_once(mut copies: Vec<(Slot, Value)>, spare: Slot, steps: &mut Vec<Step>) {
    copies.retain(|&(to, from)| from != Value::Slot(to));
    let mut sources: FxHashMap<Slot, Value> = copies.iter().copied().collect();
    let mut readers: FxHashMap<Slot, usize> = FxHashMap::default();
    for &(_, from) in &copies {
        if let Value::Slot(from) = from {
            *readers.entry(from).or_default() += 1;
        }
    }
    let mut copy = |to, from| steps.push(Step::Assign(to, Expression::Copy(from)));
    for &(mut to, _) in &copies {
        // Making a copy may free its source to be written.
        while readers.get(&to).is_none_or(|&count| count == 0)
            && let Some(from) = sources.remove(&to)
        {
            copy(to, from);
            let Value::Slot(from) = from else { break };
            readers.entry(from).and_modify(|count| *count -= 1);
            to = from;
        }
    }
    // Only cycles are left.
    for &(first, _) in &copies {
        if sources.contains_key(&first) {
            copy(spare, Value::Slot(first));
        }
        let mut to = first;
        while let Some(Value::Slot(from)) = sources.remove(&to) {
            copy(to, Value::Slot(if from == first { spare } else { from }));
            to = from;
        }
    }
}
