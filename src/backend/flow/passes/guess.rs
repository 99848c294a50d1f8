//! Tests which function an unknown call has, where only a few can be meant.
//!
//! A short function can then be inlined, and a call of the routine itself is direct, or a loop. The
//! unknown call stays for all others, so a wrong guess costs only a comparison.

use std::mem;

use rustc_hash::FxHashMap;

use super::clean::clean;
use super::graph::{Atom, Atoms, Called, ENTRY, Edge, Ending, Graph, Node, NodeId, Op, Program};
use crate::backend::flow::RoutineId;
use crate::syntax::Span;
use crate::target::{Comparison, Operation};

/// Nothing is guessed if more functions than this escape with the call's number of values.
const MAX_CANDIDATES: usize = 4;
const MAX_LEAF: usize = 16;
/// A larger routine is left alone, so that it is not cut into parts.
const MAX_CALLER: usize = 300;

/// Whether any call was given a test.
pub(super) fn guess_callees(program: &mut Program) -> bool {
    // By their number of values, the functions that escape, and whether each is short and calls nothing.
    let mut candidates: FxHashMap<usize, Vec<(RoutineId, bool)>> = FxHashMap::default();
    for (id, (graph, role)) in program.graphs.iter().zip(&program.roles).enumerate() {
        if role.is_function && !role.is_direct {
            let calls = |node: &Node| {
                matches!(node.ending, Ending::TailCall(..))
                    || node.code.iter().any(|step| step.op.is_call())
            };
            let is_leaf = graph.size() <= MAX_LEAF && !graph.nodes.iter().any(calls);
            let values = graph.nodes[ENTRY].parameters.len();
            candidates.entry(values).or_default().push((id, is_leaf));
        }
    }
    candidates.retain(|_, functions| functions.len() <= MAX_CANDIDATES);
    let mut changed = false;
    for (id, graph) in program.graphs.iter_mut().enumerate() {
        let guesses = |values: usize| {
            let functions = candidates.get(&values).into_iter().flatten();
            let worthwhile = functions.filter(|&&(function, is_leaf)| is_leaf || function == id);
            worthwhile.map(|&(function, _)| function).collect()
        };
        let before = graph.nodes.len();
        if graph.size() <= MAX_CALLER {
            (0..before).for_each(|node| guess_in(graph, node, &guesses));
        }
        if graph.nodes.len() > before {
            changed = true;
            clean(graph);
        }
    }
    changed
}

fn guess_in(graph: &mut Graph, mut id: NodeId, guesses: &impl Fn(usize) -> Vec<RoutineId>) {
    let mut last = mem::take(&mut graph.nodes[id]);
    graph.nodes[id].parameters = mem::take(&mut last.parameters);
    let guarded_call = last
        .code
        .pop_if(|_| matches!(last.ending, Ending::Catch(_)));
    for call in mem::take(&mut last.code) {
        if let Op::Call(Called::Closure, nesting) = call.op
            && let functions @ [_, ..] = &guesses(call.operands.len())[..]
        {
            let join = graph.add(Node {
                parameters: vec![call.result],
                ..Node::default()
            });
            for (case, called) in cases(graph, id, call.operands[0], functions) {
                let call = graph.instruction(Op::Call(called, nesting), &call.operands, call.at);
                graph.nodes[case].jump(Edge::to(join, &[Atom::Variable(call.result)]));
                graph.nodes[case].code.push(call);
            }
            id = join;
        } else {
            graph.nodes[id].code.push(call);
        }
    }
    if let Ending::TailCall(Called::Closure, at) = last.ending
        && let functions @ [_, ..] = &guesses(last.operands.len())[..]
    {
        for (case, called) in cases(graph, id, last.operands[0], functions) {
            let node = &mut graph.nodes[case];
            (node.ending, node.operands) = (Ending::TailCall(called, at), last.operands.clone());
        }
    } else {
        let node = &mut graph.nodes[id];
        node.code.extend(guarded_call);
        (node.ending, node.operands, node.edges) = (last.ending, last.operands, last.edges);
    }
}

/// Ends a node with a test for each function, and gives an empty node for each outcome.
fn cases(
    graph: &mut Graph,
    mut id: NodeId,
    closure: Atom,
    functions: &[RoutineId],
) -> Vec<(NodeId, Called)> {
    let first_word = [closure, Atom::Constant(0)];
    let load = graph.instruction(Op::Perform(Operation::Load), &first_word, Span::default());
    let (code, mut cases) = (Atom::Variable(load.result), Vec::new());
    graph.nodes[id].code.push(load);
    for &function in functions {
        let [yes, no] = [(); 2].map(|()| graph.add(Node::default()));
        let node = &mut graph.nodes[id];
        node.ending = Ending::Branch(Comparison::Equal);
        node.operands = Atoms::from_buf([code, Atom::Code(function)]);
        node.edges = vec![Edge::to(yes, &[]), Edge::to(no, &[])];
        cases.push((yes, Called::Known(function)));
        id = no;
    }
    cases.push((id, Called::Closure));
    cases
}
