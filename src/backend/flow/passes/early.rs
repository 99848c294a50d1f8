//! Removes the main program's stores to a cell that are always overwritten before anything can read it.
//!
//! Such a first value is often a mark for "not yet defined", which would hide what the cell really holds.
//! Each instruction of the main program gets a *time*, which never falls during a run: a whole loop has one.
//! A function runs no earlier than a call that can reach it, and an unknown call can only reach a function
//! whose closure has been made.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use super::graph::{Called, Ending, Graph, Node, Op, Program};
use super::lists::Lists;
use crate::backend::flow::{MAIN, RoutineId, Slot};

type Time = usize;
const NEVER: Time = Time::MAX;

pub(super) fn remove_early_stores(program: &mut Program) {
    let main = &program.graphs[MAIN];
    let (times, is_on_every_path) = (times(main), on_every_path(main));
    let starts = earliest_runs(program, &times);
    let mut first_reads = vec![NEVER; main.cells];
    for (id, graph) in program.graphs.iter().enumerate() {
        for (place, instruction) in graph.instructions().enumerate() {
            if let Op::Read(Slot { owner: MAIN, index }) = instruction.op {
                let time = if id == MAIN { times[place] } else { starts[id] };
                first_reads[index] = first_reads[index].min(time);
            }
        }
    }
    // For each cell, the time of the last store that is sure to come before every read.
    let (mut defined, mut clock) = (vec![0; main.cells], times.iter());
    for (node, &is_sure) in main.nodes.iter().zip(&is_on_every_path) {
        for (instruction, &time) in node.code.iter().zip(&mut clock) {
            if let Op::Write(cell) = instruction.op
                && is_sure
                && time < first_reads[cell.index]
                && !program.is_result(cell)
            {
                defined[cell.index] = time;
            }
        }
    }
    let mut clock = times.into_iter();
    for node in &mut program.graphs[MAIN].nodes {
        node.code.retain(|instruction| {
            let time = clock.next().unwrap_or(NEVER);
            !matches!(instruction.op, Op::Write(cell) if time < defined[cell.index])
        });
    }
}

/// For each instruction, in order.
fn times(main: &Graph) -> Vec<Time> {
    let (mut times, mut now) = (Vec::new(), 0);
    for (node, is_in_loop) in main.nodes.iter().zip(main.in_loops()) {
        for _ in &node.code {
            times.push(if is_in_loop { now + 1 } else { now + 2 });
            now += if is_in_loop { 0 } else { 2 };
        }
    }
    times
}

/// For each node, whether no run can go round it and then read a cell or make a call.
fn on_every_path(main: &Graph) -> Vec<bool> {
    let mut is_quiet = vec![false; main.nodes.len()];
    for (id, node) in main.nodes.iter().enumerate().rev() {
        let reads = (node.code.iter()).any(|it| matches!(it.op, Op::Read(_) | Op::Call(..)));
        is_quiet[id] = !reads && node.edges.iter().all(|edge| is_quiet[edge.target]);
    }
    let (mut farthest, mut result) = (0, Vec::new());
    for (id, node) in main.nodes.iter().enumerate() {
        result.push(farthest <= id);
        for edge in node.edges.iter().filter(|edge| !is_quiet[edge.target]) {
            farthest = farthest.max(edge.target);
        }
    }
    result
}

/// Its calls and the closures that it makes, as instructions.
fn for_each_op(node: &Node, mut visit: impl FnMut(&Op)) {
    node.code
        .iter()
        .for_each(|instruction| visit(&instruction.op));
    if let Ending::TailCall(called, _) = node.ending {
        visit(&Op::Call(called, 0));
    }
}

/// For each routine, whether an unknown call may be made while it runs.
fn calling_the_unknown(program: &Program) -> Vec<bool> {
    let (mut callers, mut pending) = (Lists::new(program.graphs.len()), Vec::new());
    for (id, graph) in program.graphs.iter().enumerate() {
        for node in &graph.nodes {
            for_each_op(node, |op| match *op {
                Op::Call(Called::Known(callee), _) => callers.push(callee, id),
                Op::Call(..) => pending.push(id),
                _ => {}
            });
        }
    }
    let mut result = vec![false; program.graphs.len()];
    while let Some(id) = pending.pop() {
        if !std::mem::replace(&mut result[id], true) {
            pending.extend(callers.iter(id));
        }
    }
    result
}

fn earliest_runs(program: &Program, times: &[Time]) -> Vec<Time> {
    let (main, calls_the_unknown) = (&program.graphs[MAIN], calling_the_unknown(program));
    let mut unknown_calls = Vec::new();
    for (instruction, &time) in main.instructions().zip(times) {
        match instruction.op {
            Op::Call(Called::Known(id), _) if !calls_the_unknown[id] => {}
            Op::Call(..) => unknown_calls.push(time),
            _ => {}
        }
    }
    // What may run because of an operation at this time, and when.
    let started = |op: &Op, time: Time| match *op {
        Op::Call(Called::Known(id), _) => Some(Reverse((time, id))),
        Op::Close(id) if !program.roles[id].is_direct => {
            let next = unknown_calls.partition_point(|&call| call < time);
            unknown_calls.get(next).map(|&call| Reverse((call, id)))
        }
        _ => None,
    };
    let mut pending: BinaryHeap<Reverse<(Time, RoutineId)>> = BinaryHeap::new();
    pending.extend(
        main.instructions()
            .zip(times)
            .filter_map(|(it, &time)| started(&it.op, time)),
    );
    for (id, role) in program.roles.iter().enumerate() {
        pending.extend((!role.is_function && !role.is_direct).then_some(Reverse((0, id))));
    }
    let mut starts = vec![NEVER; program.graphs.len()];
    while let Some(Reverse((time, id))) = pending.pop() {
        if starts[id] == NEVER {
            starts[id] = time;
            for node in &program.graphs[id].nodes {
                for_each_op(node, |op| pending.extend(started(op, time)));
            }
        }
    }
    starts
}
