//! What the test before a block says about a register, so that `i + 1` after `i < n` needs no check.

use crate::backend::flow::{Block, Exit, Routine, RoutineId, Slot, Value, opposite};
use crate::target::Comparison;

#[derive(Clone, Copy)]
pub(super) struct Bounds {
    pub(super) slot: Slot,
    least: i64,
    greatest: i64,
}

impl Bounds {
    /// Whether adding `number` to `value` is sure to fit.
    pub(super) fn has_room(self, value: Value, number: i128) -> bool {
        let fits = |end: i64| i64::try_from(i128::from(end) + number).is_ok();
        value == Value::Slot(self.slot) && fits(self.least) && fits(self.greatest)
    }

    fn either(self, other: Self) -> Option<Self> {
        let (least, greatest) = (
            self.least.min(other.least),
            self.greatest.max(other.greatest),
        );
        (self.slot == other.slot).then_some(Self {
            slot: self.slot,
            least,
            greatest,
        })
    }

    /// Of a `slot` that passed the comparison with `right`.
    fn after(slot: Slot, comparison: Comparison, right: Value) -> Self {
        let (low, high) = if let Value::Constant(number) = right {
            (number, number)
        } else {
            (i64::MIN, i64::MAX)
        };
        let (least, greatest) = match comparison {
            Comparison::Less => (i64::MIN, high.saturating_sub(1)),
            Comparison::LessOrEqual => (i64::MIN, high),
            Comparison::Greater => (low.saturating_add(1), i64::MAX),
            Comparison::GreaterOrEqual => (low, i64::MAX),
            Comparison::Equal => (low, high),
            Comparison::NotEqual => (i64::MIN, i64::MAX),
        };
        Self {
            slot,
            least,
            greatest,
        }
    }
}

/// For each block, what holds however it is entered. No call can change a slot that is not shared.
pub(super) fn on_entry(id: RoutineId, routine: &Routine) -> Vec<Option<Bounds>> {
    let tested = |block: &Block, edge: usize| match block.exit {
        Exit::Branch(comparison, Value::Slot(slot), right, _)
            if edge < 2 && slot.owner == id && !routine.shared[slot.index] =>
        {
            Some(Bounds::after(
                slot,
                if edge == 0 {
                    comparison
                } else {
                    opposite(comparison)
                },
                right,
            ))
        }
        _ => None,
    };
    let mut known: Vec<Option<Option<Bounds>>> = vec![None; routine.blocks.len()];
    for block in &routine.blocks {
        for (edge, next) in block.successors().enumerate() {
            let here = tested(block, edge);
            known[next] = Some(known[next].map_or(here, |others| others?.either(here?)));
        }
    }
    known.into_iter().map(Option::flatten).collect()
}
