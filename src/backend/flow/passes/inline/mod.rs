//! Replaces a known call with the function's body, and a tail call to itself with a jump.
//!
//! The depth is counted as before. An inlined call leaves its check behind as an [`Op::Nest`], and the calls
//! in the body count it in their nesting. A tail call has no check and takes no depth, so inlining it needs
//! neither. Callers go first, and a function that is called once is moved, so the work is linear.

mod splice;

use std::{iter, mem};

use self::splice::{Continuation, splice};
use super::clean::clean;
use super::graph::{Atom, Called, ENTRY, Edge, Ending, Graph, Node, NodeId, Op, Program};
use super::heat::{Heat, heats, repeated_routines};
use crate::backend::flow::{MAIN, RoutineId};

/// A function of this size is no more than its call.
const TRIVIAL: usize = 3;
/// A function of this size is hardly more than its call.
const TINY: usize = 10;
const SMALL: usize = 40;
/// A function with more calls than this is shared for a reason, and is copied only if it is shorter still.
const MANY_CALLS: usize = 12;
/// The limit for a call in a loop.
const IN_LOOP: usize = 80;
/// The limit for a function that is given a closure made by its caller, whose calls then become known.
const HIGHER_ORDER: usize = 150;
/// The limit for a function that is inlined in itself.
const UNROLLED: usize = 20;
/// A routine takes in only tiny functions beyond this size, so that it is not cut into parts.
const MAX_CALLER: usize = 1200;
/// Beyond this it takes in nothing but in its loops, which are not cut.
const FULL: usize = 1500;

pub(super) fn loop_tail_calls(id: RoutineId, graph: &mut Graph) {
    let is_own = |node: &Node| matches!(node.ending, Ending::TailCall(called, _) if called == Called::Known(id));
    if !graph.nodes.iter().any(is_own) {
        return;
    }
    let body = mem::take(&mut graph.nodes[ENTRY]);
    let parameters: Vec<_> = body
        .parameters
        .iter()
        .map(|_| graph.new_variable())
        .collect();
    let arguments: Vec<_> = parameters.iter().copied().map(Atom::Variable).collect();
    let head = graph.add(body);
    graph.nodes[ENTRY].parameters = parameters;
    graph.nodes[ENTRY].jump(Edge::to(head, &arguments));
    for node in graph.nodes.iter_mut().filter(|node| is_own(node)) {
        node.jump(Edge::to(head, &node.operands));
    }
    clean(graph);
    graph.is_settled = false;
}

/// How much more code may be copied.
pub(super) struct Budget {
    pub(super) in_all: usize,
    /// Of that, only to save a call that is in no loop. Tiny functions do not count.
    pub(super) outside_loops: usize,
}

/// What decides whether a function is inlined.
#[derive(Clone, Copy, Default)]
struct Summary {
    size: usize,
    /// How many known calls of it there are.
    calls: usize,
    is_recursive: bool,
    has_loop: bool,
    /// Whether it is a function with no record that others see, so that its body can stand anywhere.
    is_movable: bool,
}

struct Inliner<'a> {
    program: &'a mut Program,
    summaries: Vec<Summary>,
    is_repeated: Vec<bool>,
    budget: &'a mut Budget,
    changed: bool,
}

/// Whether anything was inlined.
pub(super) fn inline(program: &mut Program, budget: &mut Budget) -> bool {
    let (mut inliner, order) = Inliner::new(program, budget);
    for id in order {
        inliner.routine(id, None);
    }
    inliner.changed
}

/// Inlines each small recursive function once in itself, which halves its calls.
pub(super) fn unroll(program: &mut Program, budget: &mut Budget) -> bool {
    let (mut inliner, order) = Inliner::new(program, budget);
    for id in order {
        let summary = inliner.summaries[id];
        if summary.is_recursive && summary.is_movable && summary.size <= UNROLLED {
            let body = inliner.program.graphs[id].clone();
            inliner.routine(id, Some(&body));
        }
    }
    inliner.changed
}

impl<'a> Inliner<'a> {
    /// With the routines, each after one that calls it.
    fn new(program: &'a mut Program, budget: &'a mut Budget) -> (Self, Vec<RoutineId>) {
        let mut summaries = vec![Summary::default(); program.graphs.len()];
        let is_root = |&id: &RoutineId| id == MAIN || !program.roles[id].is_direct;
        let mut order: Vec<RoutineId> = (0..summaries.len()).filter(is_root).collect();
        let mut next = 0;
        while let Some(&id) = order.get(next) {
            next += 1;
            let (graph, role) = (&mut program.graphs[id], program.roles[id]);
            let has_cells = graph.instructions().any(
                |step| matches!(step.op, Op::Read(cell) | Op::Write(cell) if cell.owner == id),
            );
            summaries[id].size = graph.size();
            summaries[id].has_loop = graph.has_loop();
            summaries[id].is_movable = role.is_function && !role.has_children && !has_cells;
            for (callee, _) in graph.nodes.iter_mut().flat_map(Node::known_calls) {
                summaries[callee].calls += 1;
                summaries[callee].is_recursive |= callee == id;
                if summaries[callee].calls == 1 && program.roles[callee].is_direct {
                    order.push(callee);
                }
            }
        }
        let inliner = Self {
            is_repeated: repeated_routines(program),
            program,
            summaries,
            budget,
            changed: false,
        };
        (inliner, order)
    }

    /// Inlines the calls that are worth it, or with `own_body`, only those of the routine itself.
    fn routine(&mut self, id: RoutineId, own_body: Option<&Graph>) {
        let mut graph = mem::take(&mut self.program.graphs[id]);
        let mut is_closure = vec![false; graph.variables];
        for instruction in graph.instructions() {
            let untagged = instruction.tagged().and_then(Atom::variable);
            is_closure[instruction.result] =
                matches!(instruction.op, Op::Close(_)) || untagged.is_some_and(|it| is_closure[it]);
        }
        let before = graph.nodes.len();
        let mut pending: Vec<(NodeId, Heat)> =
            (0..).zip(heats(&graph, self.is_repeated[id])).collect();
        // The hottest calls get the budget first.
        pending.sort_by_key(|&(_, heat)| heat);
        while let Some((node, heat)) = pending.pop() {
            let mut body_for = |callee: RoutineId, arguments: &[Atom]| {
                let mut variables = arguments.iter().filter_map(|atom| atom.variable());
                let gets_closure = variables.any(|it| is_closure.get(it) == Some(&true));
                match own_body {
                    Some(body) if callee == id => self.copy(id, body.clone()),
                    Some(_) => None,
                    None => self.body(id, callee, heat, gets_closure),
                }
            };
            inline_in(&mut graph, (node, heat), &mut body_for, &mut pending);
        }
        if graph.nodes.len() > before {
            (self.changed, graph.is_settled) = (true, false);
            clean(&mut graph);
            self.summaries[id].is_recursive = (graph.nodes.iter_mut().flat_map(Node::known_calls))
                .any(|(callee, _)| callee == id);
        }
        self.program.graphs[id] = graph;
    }

    fn body(
        &mut self,
        caller: RoutineId,
        callee: RoutineId,
        heat: Heat,
        gets_closure: bool,
    ) -> Option<Body> {
        let summary = self.summaries[callee];
        let has_room = self.summaries[caller].size + summary.size <= MAX_CALLER;
        if heat == Heat::Rare || callee == caller || summary.is_recursive || !summary.is_movable {
            return None;
        }
        if summary.calls == 1 && self.program.roles[callee].is_direct && has_room {
            let graph = self.program.graphs[callee].clone();
            self.program.graphs[callee].clear();
            self.summaries[callee] = Summary::default();
            self.summaries[caller].size += summary.size;
            return Some(Body {
                graph,
                is_moved: true,
            });
        }
        let limit = match heat {
            Heat::InLoop if !has_room => SMALL,
            _ if self.summaries[caller].size > FULL => 0,
            _ if has_room && gets_closure => HIGHER_ORDER,
            Heat::Cold if !summary.has_loop => TRIVIAL,
            _ if !has_room => TINY,
            Heat::Cold | Heat::Warm if summary.calls > MANY_CALLS => 2 * TINY,
            Heat::InLoop if !summary.has_loop => IN_LOOP,
            _ => SMALL,
        };
        if summary.size > limit || summary.size > self.budget.in_all {
            return None;
        }
        if heat != Heat::InLoop && !gets_closure && summary.size > TINY {
            self.budget.outside_loops = self.budget.outside_loops.checked_sub(summary.size)?;
        }
        self.summaries[callee].calls -= 1;
        self.copy(caller, self.program.graphs[callee].clone())
    }

    fn copy(&mut self, caller: RoutineId, mut graph: Graph) -> Option<Body> {
        self.budget.in_all = self.budget.in_all.checked_sub(graph.size())?;
        self.summaries[caller].size += graph.size();
        for (callee, _) in graph.nodes.iter_mut().flat_map(Node::known_calls) {
            self.summaries[callee].calls += 1;
        }
        Some(Body {
            graph,
            is_moved: false,
        })
    }
}

struct Body {
    graph: Graph,
    /// Whether it is no copy. Only then are the calls in it inlined at once, which must come to an end.
    is_moved: bool,
}

/// Inlines each call in the node for which `body_for` gives a body, and adds to the nodes that are `pending`.
fn inline_in(
    graph: &mut Graph,
    (mut id, heat): (NodeId, Heat),
    body_for: &mut impl FnMut(RoutineId, &[Atom]) -> Option<Body>,
    pending: &mut Vec<(NodeId, Heat)>,
) {
    let mut enter = |graph: &mut Graph, body: Body, continuation: Option<&Continuation>| {
        let inner = heats(&body.graph, heat >= Heat::Warm);
        let entry = splice(graph, body.graph, continuation);
        if body.is_moved {
            let inner = inner
                .into_iter()
                .map(|it| if it == Heat::Rare { it } else { it.max(heat) });
            pending.extend((entry..graph.nodes.len()).zip(inner.chain(iter::repeat(heat))));
        }
        entry
    };
    if graph.nodes[id].known_calls().next().is_none() {
        return;
    }
    let mut code = mem::take(&mut graph.nodes[id].code).into_iter();
    while let Some(call) = code.next() {
        if let Op::Call(Called::Known(callee), nesting) = call.op
            && let Some(body) = body_for(callee, &call.operands)
        {
            let is_last = code.len() == 0;
            let continuation = Continuation::after(graph, id, call.result, nesting, is_last);
            let entry = enter(graph, body, Some(&continuation));
            let check = graph.instruction(Op::Nest(nesting), &[], call.at);
            graph.nodes[id].code.push(check);
            graph.nodes[id].jump(Edge::to(entry, &call.operands));
            id = continuation.node;
        } else {
            graph.nodes[id].code.push(call);
        }
    }
    if let Ending::TailCall(Called::Known(callee), _) = graph.nodes[id].ending
        && let Some(body) = body_for(callee, &graph.nodes[id].operands)
    {
        let entry = enter(graph, body, None);
        let edge = Edge::to(entry, &graph.nodes[id].operands);
        graph.nodes[id].jump(edge);
    }
}
