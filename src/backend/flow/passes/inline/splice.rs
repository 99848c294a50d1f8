//! Puts a function's body into its caller's graph.

use std::mem;

use crate::backend::flow::passes::graph::{
    Atom, Atoms, Edge, Ending, Graph, Node, NodeId, Op, Variable,
};
use crate::target::{Comparison, Tag};

/// Where the body of a call that is not a tail call goes when it ends.
pub(super) struct Continuation {
    /// It takes the result. If the call has handlers, it also takes the number of the edge to go on by.
    pub(super) node: NodeId,
    tags: Vec<Tag>,
    nesting: u32,
}

impl Continuation {
    /// Moves the ending of the node `id` to a new one, which gets the result of a call in it.
    pub(super) fn after(
        graph: &mut Graph,
        id: NodeId,
        result: Variable,
        nesting: u32,
        is_last: bool,
    ) -> Self {
        let caller = &mut graph.nodes[id];
        let mut rest = Node {
            parameters: vec![result],
            code: Vec::new(),
            ending: mem::take(&mut caller.ending),
            operands: mem::take(&mut caller.operands),
            edges: mem::take(&mut caller.edges),
        };
        let mut tags = Vec::new();
        if let (Ending::Catch(handled), true) = (&mut rest.ending, is_last) {
            tags = mem::take(handled);
            let (way, mut edges) = (graph.new_variable(), mem::take(&mut rest.edges));
            let mut otherwise = edges.remove(0);
            for (number, edge) in (1..).zip(edges) {
                let test = graph.add(Node {
                    ending: Ending::Branch(Comparison::NotEqual),
                    operands: Atoms::from_buf([Atom::Variable(way), Atom::Constant(number)]),
                    edges: vec![otherwise, edge],
                    ..Node::default()
                });
                otherwise = Edge::to(test, &[]);
            }
            rest.parameters.push(way);
            rest.jump(otherwise);
        }
        Self {
            node: graph.add(rest),
            tags,
            nesting,
        }
    }

    fn edge(&self, value: Atom, way: usize) -> Edge {
        let arguments = [value, Atom::Constant(way as i64)];
        Edge::to(
            self.node,
            &arguments[..1 + usize::from(!self.tags.is_empty())],
        )
    }

    /// Makes a node of the body count the inlined call, and leave by this continuation.
    fn adopt(&self, graph: &mut Graph, node: &mut Node) {
        for instruction in &mut node.code {
            if let Op::Call(_, nesting) | Op::Nest(nesting) = &mut instruction.op {
                *nesting += self.nesting + 1;
            }
        }
        match node.ending {
            Ending::Return => node.jump(self.edge(node.operands[0], 0)),
            // It takes the place of the inlined call, at the same depth.
            Ending::TailCall(called, at) => {
                let call = graph.instruction(Op::Call(called, self.nesting), &node.operands, at);
                node.jump(self.edge(Atom::Variable(call.result), 0));
                node.code.push(call);
            }
            Ending::Raise(tag, _) if let Some(way) = self.tags.iter().position(|&it| it == tag) => {
                node.jump(self.edge(node.operands[0], 1 + way));
            }
            _ => {}
        }
    }

    /// Gives each call in the node the handlers of the inlined call, after its own.
    fn guard(&self, graph: &mut Graph, mut id: NodeId) {
        let mut code = mem::take(&mut graph.nodes[id].code).into_iter();
        while let Some(instruction) = code.next() {
            let (is_call, result) = (instruction.op.is_call(), Atom::Variable(instruction.result));
            let (next, node) = (graph.nodes.len(), &mut graph.nodes[id]);
            node.code.push(instruction);
            if !is_call {
                continue;
            }
            let has_handlers = code.len() == 0 && matches!(node.ending, Ending::Catch(_));
            let rest = (!has_handlers).then(|| Node {
                ending: mem::replace(&mut node.ending, Ending::Catch(Vec::new())),
                operands: mem::take(&mut node.operands),
                edges: mem::replace(&mut node.edges, vec![Edge::to(next, &[])]),
                ..Node::default()
            });
            for (way, &tag) in (1..).zip(&self.tags) {
                if let Ending::Catch(own) = &mut node.ending
                    && !own.contains(&tag)
                {
                    own.push(tag);
                    node.edges.push(self.edge(result, way));
                }
            }
            id = rest.map_or(id, |rest| graph.add(rest));
        }
    }
}

/// Adds the nodes of `body` after all others, and gives the first. With no continuation it ends the routine.
pub(super) fn splice(
    graph: &mut Graph,
    body: Graph,
    continuation: Option<&Continuation>,
) -> NodeId {
    let (entry, first_variable) = (graph.nodes.len(), graph.variables);
    graph.variables += body.variables;
    for mut node in body.nodes {
        node.rename(|variable| first_variable + variable);
        node.edges.iter_mut().for_each(|edge| edge.target += entry);
        if let Some(continuation) = continuation {
            continuation.adopt(graph, &mut node);
        }
        graph.nodes.push(node);
    }
    if let Some(continuation) = continuation.filter(|it| !it.tags.is_empty()) {
        (entry..graph.nodes.len()).for_each(|id| continuation.guard(graph, id));
    }
    entry
}
