//! Tests which function an unknown call has, where only a few can be meant.
//!
//! A short function can then be inlined, and a call of the routine itself is direct, or a loop. The
//! unknown call stays for all others, so a wrong guess costs only a comparison. A closure that is loaded at a
//! constant index, as from a table of methods, is taken for one that the program stores at that index.

use std::mem;

use rustc_hash::FxHashMap;

use super::Consumer;
use super::clean::clean;
use super::graph::{Atom, Atoms, Called, ENTRY, Edge, Ending, Graph, Node, NodeId, Op, Program};
use super::heat::{Heat, heats, repeated_routines};
use crate::backend::flow::RoutineId;
use crate::syntax::Span;
use crate::target::{Comparison, Operation};

/// Nothing is guessed if more functions than this escape with the call's number of values.
const MAX_CANDIDATES: usize = 4;
const MAX_LEAF: usize = 16;
/// A larger routine is left alone but for its loops, so that it is not cut into parts.
const MAX_CALLER: usize = 300;
/// The same limits for the functions that are stored at an index: how many, and how long in a loop and elsewhere.
const MAX_STORED: usize = 2;
const MAX_STORED_IN_LOOP: usize = 64;
const MAX_STORED_ELSEWHERE: usize = 28;
/// How much code those may add to a program.
const MAX_GROWTH: usize = 2500;

#[derive(Clone, Copy)]
struct Candidate {
    function: RoutineId,
    size: usize,
    is_leaf: bool,
}

/// The functions that escape, by their number of values, and by that and an index at which they are stored.
type Candidates = FxHashMap<(usize, Option<i64>), Vec<Candidate>>;

fn candidates(program: &Program) -> Candidates {
    let mut candidates = Candidates::default();
    let mut add = |function: RoutineId, index: Option<i64>| {
        let graph = &program.graphs[function];
        let values = graph.nodes[ENTRY].parameters.len();
        let others = candidates.entry((values, index)).or_default();
        if others.len() <= MAX_CANDIDATES && others.iter().all(|it| it.function != function) {
            let calls = |node: &Node| {
                matches!(node.ending, Ending::TailCall(..))
                    || node.code.iter().any(|step| step.op.is_call())
            };
            let (size, is_leaf) = (graph.size(), !graph.nodes.iter().any(calls));
            others.push(Candidate {
                function,
                size,
                is_leaf,
            });
        }
    };
    for (id, (graph, role)) in program.graphs.iter().zip(&program.roles).enumerate() {
        if role.is_function && !role.is_direct {
            add(id, None);
        }
        let mut functions: Vec<Option<RoutineId>> = vec![None; graph.variables];
        for instruction in graph.instructions() {
            let function = |atom: Atom| functions[atom.variable()?];
            match (&instruction.op, &instruction.operands[..]) {
                (&Op::Close(id), _) if !program.roles[id].is_direct => {
                    functions[instruction.result] = Some(id)
                }
                (Op::Perform(Operation::Store), &[_, Atom::Constant(index), word]) => {
                    function(word)
                        .into_iter()
                        .for_each(|id| add(id, Some(index)));
                }
                _ => functions[instruction.result] = instruction.tagged().and_then(function),
            }
        }
    }
    candidates.retain(|(_, index), it| it.len() <= index.map_or(MAX_CANDIDATES, |_| MAX_STORED));
    candidates
}

/// Whether any call was given a test.
pub(super) fn guess_callees(program: &mut Program, consumer: Consumer) -> bool {
    let (growth_in_loops, growth_elsewhere) = match consumer {
        Consumer::Compiler => (MAX_GROWTH, MAX_GROWTH / 8),
        Consumer::Vm => (MAX_GROWTH, MAX_GROWTH),
        Consumer::C => (4 * MAX_GROWTH, 4 * MAX_GROWTH),
    };
    let (candidates, is_repeated) = (candidates(program), repeated_routines(program));
    let (mut changed, mut growth) = (false, 0);
    // Loops get the budget first.
    let mut order: Vec<RoutineId> = (0..program.graphs.len()).collect();
    order.sort_by_cached_key(|&id| !program.graphs[id].has_loop());
    for id in order {
        let graph = &mut program.graphs[id];
        let mut indices = vec![None; graph.variables];
        for load in graph
            .instructions()
            .filter(|it| it.op == Op::Perform(Operation::Load))
        {
            if let Atom::Constant(index) = load.operands[1] {
                indices[load.result] = Some(index);
            }
        }
        let (before, is_small) = (graph.nodes.len(), graph.size() <= MAX_CALLER);
        for (node, heat) in heats(graph, is_repeated[id]).into_iter().enumerate() {
            let mut guesses = |operands: &[Atom]| {
                let among = |index| candidates.get(&(operands.len(), index));
                let index = operands[0].variable().and_then(|it| indices[it]);
                let stored = index.and_then(|_| among(index));
                let mut guessed = Vec::new();
                for it in stored.or(among(None)).into_iter().flatten() {
                    let is_short = it.is_leaf && it.size <= MAX_LEAF;
                    let limit = match heat {
                        _ if stored.is_none() => 0,
                        Heat::InLoop if growth < growth_in_loops => MAX_STORED_IN_LOOP,
                        Heat::Warm if is_small && growth < growth_elsewhere => MAX_STORED_ELSEWHERE,
                        _ => 0,
                    };
                    if it.function == id {
                        guessed.extend((is_small && consumer != Consumer::Vm).then_some(id));
                    } else if it.size <= limit {
                        growth += it.size + MAX_LEAF;
                        guessed.push(it.function);
                    } else if is_short && is_small && stored.is_none() {
                        guessed.push(it.function);
                    }
                }
                guessed
            };
            let Node { code, ending, .. } = &graph.nodes[node];
            if matches!(ending, Ending::TailCall(Called::Closure, _))
                || code
                    .iter()
                    .any(|it| matches!(it.op, Op::Call(Called::Closure, _)))
            {
                guess_in(graph, node, &mut guesses);
            }
        }
        if graph.nodes.len() > before {
            (changed, graph.is_settled) = (true, false);
            clean(graph);
        }
    }
    changed
}

fn guess_in(
    graph: &mut Graph,
    mut id: NodeId,
    guesses: &mut impl FnMut(&[Atom]) -> Vec<RoutineId>,
) {
    let mut last = mem::take(&mut graph.nodes[id]);
    graph.nodes[id].parameters = mem::take(&mut last.parameters);
    let guarded_call = last
        .code
        .pop_if(|_| matches!(last.ending, Ending::Catch(_)));
    for call in mem::take(&mut last.code) {
        if let Op::Call(Called::Closure, nesting) = call.op
            && let functions @ [_, ..] = &guesses(&call.operands)[..]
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
        && let functions @ [_, ..] = &guesses(&last.operands)[..]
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
