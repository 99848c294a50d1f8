//! Cuts a huge routine into parts, because compilers take superlinear time in a function's size.
//!
//! A part is a child routine. It takes the number of the block to start at, and returns the number
//! of the block to go on with. The routine itself becomes the loop that calls them. A loop stays in one
//! part unless it is huge itself.

use std::collections::HashMap;
use std::mem;

use super::borrow::borrow_registers;
use super::liveness::Liveness;
use super::{
    Block, BlockId, Call, Callee, Exit, Expression, Flow, LINK, Routine, RoutineId, Signature,
    Slot, Step, Value, display, loop_depths, tidy,
};
use crate::target::Comparison;

pub(super) const MAX_WHOLE_SIZE: usize = 2000;
const PART_SIZE: usize = 250;

/// What a part returns when its routine returns, with the result in SBRS, or halts.
const RETURNED: i64 = -2;
const HALTED: i64 = -1;
/// What it returns for its routine's first tail call, which only the routine can make. The others count down.
const FIRST_TAIL_CALL: i64 = -3;

/// A part's slots.
const START: usize = LINK + 1;
const CAUGHT: usize = LINK + 2;

pub(super) fn split_huge_routines(flow: &mut Flow) {
    let whole = flow.routines.len();
    for id in 0..whole {
        if flow.routines[id].size() > MAX_WHOLE_SIZE {
            split(flow, id);
        }
    }
    if flow.routines.len() > whole {
        display::resolve(flow);
        for Routine {
            registers, shared, ..
        } in &mut flow.routines
        {
            registers.retain(|&index| !shared[index]);
        }
    }
}

fn exit_only(exit: Exit) -> Block {
    Block {
        exit,
        ..Block::default()
    }
}

fn add(blocks: &mut Vec<Block>, block: Block) -> BlockId {
    blocks.push(block);
    blocks.len() - 1
}

/// Adds a binary search for the last case whose key is at most `number`, and returns its start.
fn search(blocks: &mut Vec<Block>, number: Slot, cases: &[(i64, BlockId)]) -> BlockId {
    let (below, above) = cases.split_at(cases.len() / 2);
    if below.is_empty() {
        return above[0].1;
    }
    let targets = [search(blocks, number, below), search(blocks, number, above)];
    add(
        blocks,
        exit_only(Exit::Branch(
            Comparison::Less,
            Value::Slot(number),
            Value::Constant(above[0].0),
            targets,
        )),
    )
}

pub(super) fn cut_long_blocks(routine: &mut Routine) {
    for id in 0..routine.blocks.len() {
        while let Some(kept @ 1..) = routine.blocks[id].steps.len().checked_sub(PART_SIZE) {
            let next = routine.blocks.len();
            let block = &mut routine.blocks[id];
            let (steps, exit) = (
                block.steps.split_off(kept),
                mem::replace(&mut block.exit, Exit::Jump(next)),
            );
            routine.blocks.push(Block {
                label: None,
                steps,
                exit,
            });
        }
    }
    tidy::sort_blocks(routine);
}

/// The number of each block's part.
fn parts(blocks: &[Block]) -> Vec<usize> {
    // For each block, whether a jump goes back from it, or from after it, to before it.
    let (mut is_inside, mut head) = (vec![false; blocks.len()], BlockId::MAX);
    for (id, block) in blocks.iter().enumerate().rev() {
        head = block.successors().fold(head, BlockId::min);
        is_inside[id] = head < id;
    }
    let (mut size, mut part, mut parts) = (0, 0, Vec::new());
    let (mut first, mut was_loop) = (0, false);
    for whole in is_inside.chunk_by(|_, &next| next) {
        let whole = &blocks[first..first + whole.len()];
        // A loop is kept apart from long code round it, which would compete for its registers.
        let is_loop = whole.len() > 1 || whole[0].successors().any(|next| next == first);
        let is_huge = whole.iter().map(Block::size).sum::<usize>() > MAX_WHOLE_SIZE;
        for (place, block) in whole.iter().enumerate() {
            let has_no_room = size >= PART_SIZE
                || (is_loop || was_loop) && size.max(block.size()) >= PART_SIZE / 4;
            if size > 0 && has_no_room && place == 0 || is_huge && size >= PART_SIZE {
                (size, part) = (0, part + 1);
            }
            size += block.size();
            parts.push(part);
        }
        (first, was_loop) = (first + whole.len(), is_loop);
    }
    parts
}

fn split(flow: &mut Flow, owner: RoutineId) {
    let acc = flow.acc();
    let routine = &mut flow.routines[owner];
    cut_long_blocks(routine);
    let (liveness, registers) = (
        Liveness::of_registers(owner, routine, acc),
        routine.registers.clone(),
    );
    let (level, sbrs) = (
        routine.level + 1,
        Slot {
            owner,
            index: routine.sbrs,
        },
    );
    let next = Slot {
        owner,
        index: routine.shared.len(),
    };
    routine.shared.push(false);
    // A set of registers is one word, and the loop needs no other.
    routine.registers.truncate(u64::BITS as usize - 1);
    routine.registers.push(next.index);
    let blocks = mem::take(&mut routine.blocks);

    let parts = parts(&blocks);
    let mut is_entrance: Vec<bool> = (0..blocks.len()).map(|id| id == 0).collect();
    for (id, block) in blocks.iter().enumerate() {
        block
            .successors()
            .for_each(|next| is_entrance[next] |= parts[next] != parts[id]);
    }

    let (mut driver, mut cases) = (vec![Block::default(), Block::default()], Vec::new());
    if blocks
        .iter()
        .any(|block| matches!(block.exit, Exit::Return(_)))
    {
        cases.push((
            RETURNED,
            add(&mut driver, exit_only(Exit::Return(Value::Slot(sbrs)))),
        ));
    }
    if blocks.iter().any(|block| matches!(block.exit, Exit::Halt)) {
        cases.push((HALTED, add(&mut driver, exit_only(Exit::Halt))));
    }
    let mut tail_calls = Vec::new();
    let (mut blocks, mut first) = (blocks.into_iter(), 0);
    for length in parts.chunk_by(usize::eq).map(<[usize]>::len) {
        let id = flow.routines.len();
        let own: Vec<Block> = blocks.by_ref().take(length).collect();
        let mut part = make_part(id, own, first, &is_entrance, sbrs, &mut tail_calls);
        (part.level, part.parent) = (level, owner);
        if loop_depths(&part.blocks).iter().any(|&depth| depth > 0) {
            borrow_registers(id, &mut part, &registers, |index, block| {
                liveness.is_live(index, block)
            });
        }
        flow.routines.push(part);
        let arguments = vec![Value::Link(id), Value::Slot(next)];
        let call = Call {
            callee: Callee::Known(id),
            arguments,
            handlers: Vec::new(),
            at: Default::default(),
            nesting: 0,
            roots: Vec::new(),
        };
        let steps = vec![Step::Assign(next, Expression::Call(Box::new(call)))];
        cases.push((
            first as i64,
            add(
                &mut driver,
                Block {
                    label: None,
                    steps,
                    exit: Exit::Jump(1),
                },
            ),
        ));
        first += length;
    }
    for (index, exit) in (0..).zip(tail_calls) {
        cases.push((FIRST_TAIL_CALL - index, add(&mut driver, exit_only(exit))));
    }
    cases.sort_unstable();
    driver[0]
        .steps
        .push(Step::Assign(next, Expression::Copy(Value::Constant(0))));
    driver[0].exit = Exit::Jump(1);
    driver[1].exit = Exit::Jump(search(&mut driver, next, &cases));
    flow.routines[owner].blocks = driver;
    tidy::sort_blocks(&mut flow.routines[owner]);
}

/// The part `id`, whose blocks were numbered from `first` in a routine with this SBRS.
fn make_part(
    id: RoutineId,
    own: Vec<Block>,
    first: BlockId,
    is_entrance: &[bool],
    sbrs: Slot,
    tail_calls: &mut Vec<Exit>,
) -> Routine {
    let range = first..first + own.len();
    let leave = |number: i64| Exit::Return(Value::Constant(number));
    let set_sbrs = |value| Step::Assign(sbrs, Expression::Copy(value));
    // A new entry, then the part's own blocks, then the ones that are added.
    let mut blocks = vec![Block::default(); 1 + own.len()];
    let mut stubs = HashMap::new();
    for (place, mut block) in (1..).zip(own) {
        block.for_each_successor(|next| {
            *next = if range.contains(next) {
                *next - first + 1
            } else {
                *stubs
                    .entry(*next)
                    .or_insert_with(|| add(&mut blocks, exit_only(leave(*next as i64))))
            };
        });
        for step in &mut block.steps {
            let Step::Assign(_, Expression::Call(call)) = step else {
                continue;
            };
            for (_, handler) in &mut call.handlers {
                let steps = vec![set_sbrs(Value::Slot(Slot {
                    owner: id,
                    index: CAUGHT,
                }))];
                *handler = add(
                    &mut blocks,
                    Block {
                        label: None,
                        steps,
                        exit: Exit::Jump(*handler),
                    },
                );
            }
        }
        match block.exit {
            Exit::Return(value) => {
                block.steps.push(set_sbrs(value));
                block.exit = leave(RETURNED);
            }
            Exit::Halt => block.exit = leave(HALTED),
            Exit::TailCall(_) => {
                let number = FIRST_TAIL_CALL - tail_calls.len() as i64;
                tail_calls.push(mem::replace(&mut block.exit, leave(number)));
            }
            _ => {}
        }
        blocks[place] = block;
    }
    let entrances = range
        .filter(|&block| is_entrance[block])
        .map(|block| (block as i64, block - first + 1));
    let start = search(
        &mut blocks,
        Slot {
            owner: id,
            index: START,
        },
        &entrances.collect::<Vec<_>>(),
    );
    blocks[0].exit = Exit::Jump(start);
    let mut part = Routine {
        signature: Signature {
            values: 1,
            routines: 0,
        },
        blocks,
        shared: vec![false; CAUGHT + 1],
        registers: vec![LINK, START, CAUGHT],
        sbrs: CAUGHT,
        is_part: true,
        ..Routine::default()
    };
    tidy::sort_blocks(&mut part);
    part
}
