//! Guesses which code runs often enough to be worth more code.

use super::graph::{Ending, Graph, Node, Op, Program};
use crate::backend::flow::MAIN;
use crate::target::Operation;

/// A routine that runs no more often than this is cold.
const FEW_RUNS: usize = 16;

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Heat {
    /// It can only end in a fault, or is the slow way to do what the other arm of its branch does in place.
    Rare,
    Cold,
    /// In a routine that may run often.
    Warm,
    InLoop,
}

/// For each routine: whether it escapes, or is reached from a loop, from a recursion or in many ways.
pub(super) fn repeated_routines(program: &mut Program) -> Vec<bool> {
    let count = program.graphs.len();
    let (mut calls, mut waiting) = (vec![Vec::new(); count], vec![0_usize; count]);
    for (id, graph) in program.graphs.iter_mut().enumerate() {
        let in_loops = graph.in_loops();
        for (node, is_in_loop) in graph.nodes.iter_mut().zip(in_loops) {
            for (callee, _) in node.known_calls() {
                waiting[callee] += 1;
                calls[id].extend((!is_in_loop).then_some(callee));
            }
        }
    }
    // A routine is counted once all its calls are, which never happens in a cycle.
    let (mut runs, mut is_repeated, mut pending) = (vec![0; count], vec![true; count], vec![MAIN]);
    runs[MAIN] = 1;
    while let Some(id) = pending.pop() {
        is_repeated[id] = false;
        for &callee in &calls[id] {
            runs[callee] += runs[id];
            waiting[callee] -= 1;
            if waiting[callee] == 0 && runs[callee] <= FEW_RUNS && program.roles[callee].is_direct {
                pending.push(callee);
            }
        }
    }
    is_repeated
}

/// For each node.
pub(super) fn heats(graph: &Graph, is_repeated: bool) -> Vec<Heat> {
    let usual = if is_repeated { Heat::Warm } else { Heat::Cold };
    let in_loops = graph.in_loops().into_iter();
    let mut heats: Vec<Heat> = in_loops
        .map(|it| if it { Heat::InLoop } else { usual })
        .collect();
    for (id, Node { ending, edges, .. }) in graph.nodes.iter().enumerate().rev() {
        let is_doomed = match ending {
            Ending::Fault(_) | Ending::Fail(_) | Ending::Unreachable => true,
            Ending::Jump | Ending::Branch(_) => {
                edges.iter().all(|it| heats[it.target] == Heat::Rare)
            }
            _ => false,
        };
        if is_doomed {
            heats[id] = Heat::Rare;
        }
    }
    for node in &graph.nodes {
        if let (Ending::Branch(_), [first, second]) = (&node.ending, &node.edges[..]) {
            for [fast, slow] in [[first.target, second.target], [second.target, first.target]] {
                if is_slow_way(&graph.nodes[slow], &graph.nodes[fast]) {
                    heats[slow] = Heat::Rare;
                }
            }
        }
    }
    heats
}

/// Whether one arm is a call that is given the word which the other only stores.
fn is_slow_way(slow: &Node, fast: &Node) -> bool {
    let ([.., call], [store]) = (&slow.code[..], &fast.code[..]) else {
        return false;
    };
    call.op.is_call()
        && store.op == Op::Perform(Operation::Store)
        && call.operands.contains(&store.operands[2])
}
