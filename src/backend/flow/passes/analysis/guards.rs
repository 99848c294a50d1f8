//! What the branches that dominate a node say about a routine's variables, whatever else is known.

use crate::backend::flow::passes::conditions::{Condition, Conditions};
use crate::backend::flow::passes::dominators::Dominators;
use crate::backend::flow::passes::graph::{Graph, NodeId, Variable};
use crate::backend::flow::passes::lists::Lists;
use crate::backend::flow::passes::words::Words;

/// So that a long chain of tests of one variable takes linear time.
const MAX_GUARDS: usize = 12;

pub(super) struct Guards {
    dominators: Dominators,
    /// For each variable, some nodes that are entered only if it is among certain words.
    guards: Lists<(NodeId, Words)>,
    /// For each node, that of its branch.
    pub(super) conditions: Vec<Option<Condition>>,
}

impl Guards {
    pub(super) fn of(graph: &Graph) -> Self {
        let (dominators, conditions) = (Dominators::of(graph), Conditions::of(graph));
        let conditions: Vec<_> = graph
            .nodes
            .iter()
            .map(|it| conditions.of_branch(it))
            .collect();
        let mut guards = Lists::new(graph.variables);
        for (node, condition) in graph.nodes.iter().zip(&conditions) {
            let Some(condition) = condition else { continue };
            for (place, edge) in node.edges.iter().enumerate() {
                let target = &graph.nodes[edge.target];
                let uses_nothing =
                    target.edges.is_empty() && target.code.is_empty() && target.operands.is_empty();
                if !uses_nothing
                    && dominators.predecessors[edge.target].len() == 1
                    && guards.iter(condition.subject).count() < MAX_GUARDS
                {
                    guards.push(
                        condition.subject,
                        (edge.target, condition.taking(place, Words::ALL)),
                    );
                }
            }
        }
        Self {
            dominators,
            guards,
            conditions,
        }
    }

    /// All that the variable can be in the node, if a branch says.
    pub(super) fn at(&self, node: NodeId, variable: Variable) -> Option<Words> {
        let guards = self.guards.iter(variable);
        let passed = guards.filter(|&(start, _)| self.dominators.dominates(start, node));
        passed.map(|(_, words)| words).reduce(Words::both)
    }
}
