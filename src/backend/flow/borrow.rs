//! Lets a [part](super::split) with a loop keep its routine's registers in registers of its own.
//!
//! It copies them in when it starts, and copies back those that it changed when it returns. Nothing can look
//! in between, since no other routine uses a register and the routine's other parts are not running.

use rustc_hash::FxHashMap;

use super::{BlockId, Exit, Expression, Routine, RoutineId, Slot, Step, Value};

/// `is_live` says whether a register of the routine is still needed at the block that the part goes on with.
pub(super) fn borrow_registers(
    id: RoutineId,
    part: &mut Routine,
    registers: &[usize],
    is_live: impl Fn(usize, BlockId) -> bool,
) {
    let (owner, first) = (part.parent, part.shared.len());
    // Each borrowed register, in the order of their copies, and whether it is written.
    let (mut borrowed, mut places) = (Vec::<(Slot, bool)>::new(), FxHashMap::default());
    let mut rename = |slot: &mut Slot, is_written: bool| {
        let has_room = first + borrowed.len() < u64::BITS as usize || places.contains_key(slot);
        if has_room && slot.owner == owner && registers.binary_search(&slot.index).is_ok() {
            let place = *places.entry(*slot).or_insert_with(|| {
                borrowed.push((*slot, false));
                borrowed.len() - 1
            });
            borrowed[place].1 |= is_written;
            *slot = Slot {
                owner: id,
                index: first + place,
            };
        }
    };
    for block in &mut part.blocks {
        let mut read = |value: &mut Value| {
            if let Value::Slot(slot) = value {
                rename(slot, false);
            }
        };
        block
            .steps
            .iter_mut()
            .for_each(|step| step.for_each_value(&mut read));
        block.exit.for_each_value(read);
        for step in &mut block.steps {
            if let Step::Assign(slot, _) = step {
                rename(slot, true);
            }
        }
    }
    let copy = |to: Slot, from: Slot| Step::Assign(to, Expression::Copy(Value::Slot(from)));
    for (index, (slot, is_written)) in (first..).zip(borrowed) {
        let own = Slot { owner: id, index };
        part.shared.push(false);
        part.registers.push(index);
        part.blocks[0].steps.push(copy(own, slot));
        for block in part.blocks.iter_mut().filter(|_| is_written) {
            // A negative number ends the routine.
            if let Exit::Return(Value::Constant(next)) = block.exit
                && BlockId::try_from(next).map_or(true, |next| is_live(slot.index, next))
            {
                block.steps.push(copy(slot, own));
            }
        }
    }
}
