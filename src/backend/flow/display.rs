//! Finds the slots that escape and the routines that need a link, so that the others pay nothing.

use super::{Exit, Flow, LINK, MAIN, RoutineId, Value};

pub(super) fn resolve(flow: &mut Flow) {
    // Pairs of a routine and an ancestor whose record it reaches.
    let mut reaches: Vec<(RoutineId, RoutineId)> = Vec::new();
    // For each routine, those that make its link.
    let mut namers = vec![Vec::new(); flow.routines.len()];
    let mut halts_in_a_call = false;
    for user in 0..flow.routines.len() {
        let mut blocks = std::mem::take(&mut flow.routines[user].blocks);
        for block in &mut blocks {
            halts_in_a_call |= user != MAIN && matches!(block.exit, Exit::Halt);
            block.for_each_mention(|value| match value {
                Value::Slot(slot) if slot.owner != user => {
                    flow.routines[slot.owner].shared[slot.index] = true;
                    reaches.push((user, slot.owner));
                }
                Value::Link(callee) => namers[callee].push(user),
                _ => {}
            });
        }
        flow.routines[user].blocks = blocks;
    }
    if halts_in_a_call {
        let acc = flow.acc();
        flow.routines[MAIN].shared[..=acc].fill(true);
    }
    follow_links(flow, reaches, namers);
    drop_unused_links(flow);
}

/// The main program's record is at a fixed address, so reaching it takes no link.
fn follow_links(
    flow: &mut Flow,
    mut reaches: Vec<(RoutineId, RoutineId)>,
    mut namers: Vec<Vec<RoutineId>>,
) {
    // The outermost ancestor that each routine is known to reach. An ancestor has a lower id.
    let mut farthest: Vec<RoutineId> = (0..flow.routines.len()).collect();
    reaches.sort_unstable_by_key(|&(_, owner)| std::cmp::Reverse(owner));
    while let Some((mut user, owner)) = reaches.pop() {
        while owner != MAIN && farthest[user] > owner {
            farthest[user] = owner;
            flow.routines[user].linked = true;
            let parent = flow.routines[user].parent;
            reaches.extend(namers[user].drain(..).map(|namer| (namer, parent)));
            flow.routines[parent].shared[LINK] |= parent != owner;
            user = parent;
        }
    }
}

fn drop_unused_links(flow: &mut Flow) {
    let linked: Vec<bool> = flow.routines.iter().map(|routine| routine.linked).collect();
    let blocks = flow
        .routines
        .iter_mut()
        .flat_map(|routine| &mut routine.blocks);
    for step in blocks.flat_map(|block| &mut block.steps) {
        step.for_each_value(|value| {
            if matches!(*value, Value::Link(callee) if !linked[callee]) {
                *value = Value::Constant(0);
            }
        });
    }
}
