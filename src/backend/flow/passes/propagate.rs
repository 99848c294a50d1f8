//! Writes the [facts](Facts) into the program: constants, known calls, branches that go one way, and the
//! function of each closure that is read. Code that no run reaches goes. An instruction stays even if its
//! result is known, since it may have an effect.

use super::analysis::{Facts, Place};
use super::clean::clean;
use super::graph::{Atom, Called, ENTRY, Ending, Node, Op, Program};
use crate::backend::flow::RoutineId;

pub(super) fn propagate(program: &mut Program) {
    let facts = Facts::of(program);
    let graphs = program.graphs.iter();
    let arities: Vec<usize> = graphs.map(|it| it.nodes[ENTRY].parameters.len()).collect();
    for (routine, graph) in program.graphs.iter_mut().enumerate() {
        program.roles[routine].is_direct |= !facts.escapes[routine];
        if !facts.reached[routine][ENTRY].node {
            graph.clear();
            continue;
        }
        let mut rewriting = Rewriting {
            facts: &facts,
            arities: &arities,
            place: (routine, ENTRY),
            has_cut: false,
            has_folded: false,
        };
        for (id, node) in graph.nodes.iter_mut().enumerate() {
            rewriting.place.1 = id;
            if facts.reached[routine][id].node {
                rewriting.node(node);
            } else {
                rewriting.cut(node, 0);
            }
        }
        if rewriting.has_cut {
            clean(graph);
        }
        graph.is_settled &= !rewriting.has_cut && !rewriting.has_folded;
    }
}

struct Rewriting<'a> {
    facts: &'a Facts,
    arities: &'a [usize],
    place: Place,
    /// Whether the routine has lost an edge, and whether it has gained a constant.
    has_cut: bool,
    has_folded: bool,
}

impl Rewriting<'_> {
    /// Ends the node after so many instructions.
    fn cut(&mut self, node: &mut Node, kept: usize) {
        self.has_cut = true;
        node.code.truncate(kept);
        node.ending = Ending::Unreachable;
        node.operands.clear();
        node.edges.clear();
    }

    fn function(&self, closure: Atom) -> Option<RoutineId> {
        self.facts.about(self.place, closure).function()
    }

    fn name_callee(&self, called: &mut Called, operands: &[Atom]) {
        if *called == Called::Closure
            && let Some(function) = self.function(operands[0])
            && self.arities[function] == operands.len()
        {
            *called = Called::Known(function);
        }
    }

    fn node(&mut self, node: &mut Node) {
        let (facts, (routine, id)) = (self.facts, self.place);
        let words = |atom: Atom| facts.anywhere(routine, atom).words;
        let waits = |atoms: &[Atom]| {
            atoms
                .iter()
                .any(|&atom| atom.variable().is_some() && words(atom).is_empty())
        };
        if let Some(place) = node.code.iter().position(|step| waits(&step.operands)) {
            self.cut(node, place);
        } else if waits(&node.operands) {
            self.cut(node, node.code.len());
        }
        for instruction in &mut node.code {
            match &mut instruction.op {
                Op::Call(called, _) => self.name_callee(called, &instruction.operands),
                Op::Captured(function @ None, _) | Op::Tie(function @ None, _) => {
                    *function = self.function(instruction.operands[0]);
                }
                _ => {}
            }
        }
        node.for_each_use(|atom| {
            if atom.variable().is_some()
                && let Some(number) = words(*atom).range.only()
            {
                (*atom, self.has_folded) = (Atom::Constant(number), true);
            }
        });
        match (&mut node.ending, facts.reached[routine][id].edges) {
            (Ending::TailCall(called, _), _) => self.name_callee(called, &node.operands),
            (Ending::Branch(_), [false, false]) => self.cut(node, node.code.len()),
            (Ending::Branch(_), [first, second]) if first != second => {
                let edge = node.edges.swap_remove(usize::from(second));
                node.jump(edge);
                self.has_cut = true;
            }
            _ => {}
        }
    }
}
