//! Writes the [facts](Facts) into the program: constants, known calls, and the function of each closure
//! that is read. Code that no run reaches goes. An instruction stays even if its result is known, since
//! it may have an effect.

use super::analysis::{Fact, Facts};
use super::clean::clean;
use super::graph::{Atom, Called, ENTRY, Ending, Node, Op, Program};
use crate::backend::flow::RoutineId;

pub(super) fn propagate(program: &mut Program) {
    let facts = Facts::of(program);
    let graphs = program.graphs.iter();
    let arities: Vec<usize> = graphs.map(|it| it.nodes[ENTRY].parameters.len()).collect();
    for (routine, graph) in program.graphs.iter_mut().enumerate() {
        program.roles[routine].is_direct |= !facts.escapes[routine];
        let rewriting = Rewriting {
            facts: &facts,
            arities: &arities,
            routine,
        };
        for (node, &is_reached) in graph.nodes.iter_mut().zip(&facts.is_reached[routine]) {
            if is_reached {
                rewriting.node(node);
            } else {
                cut(node, 0);
            }
        }
        clean(graph);
    }
}

/// Ends the node after so many instructions.
fn cut(node: &mut Node, kept: usize) {
    node.code.truncate(kept);
    node.ending = Ending::Unreachable;
    node.operands.clear();
    node.edges.clear();
}

struct Rewriting<'a> {
    facts: &'a Facts,
    arities: &'a [usize],
    routine: RoutineId,
}

impl Rewriting<'_> {
    fn about(&self, atom: Atom) -> Fact {
        self.facts.about(self.routine, atom)
    }

    fn function(&self, closure: Atom) -> Option<RoutineId> {
        match self.about(closure) {
            Fact::Closure(function) => Some(function),
            _ => None,
        }
    }

    fn name_callee(&self, called: &mut Called, operands: &[Atom]) {
        if *called == Called::Closure
            && let Some(function) = self.function(operands[0])
            && self.arities[function] == operands.len()
        {
            *called = Called::Known(function);
        }
    }

    fn node(&self, node: &mut Node) {
        let waits = |atoms: &[Atom]| atoms.iter().any(|&atom| self.about(atom) == Fact::Never);
        if let Some(place) = node.code.iter().position(|step| waits(&step.operands)) {
            cut(node, place);
        } else if waits(&node.operands) {
            cut(node, node.code.len());
        }
        for instruction in &mut node.code {
            let result = self.about(Atom::Variable(instruction.result));
            match (&mut instruction.op, result) {
                (Op::Call(called, _), _) => self.name_callee(called, &instruction.operands),
                (Op::Captured(function @ None, _) | Op::Tie(function @ None, _), _) => {
                    *function = self.function(instruction.operands[0]);
                }
                (Op::Checked(_), Fact::Constant(number)) => {
                    instruction.become_copy(Atom::Constant(number));
                }
                _ => {}
            }
        }
        node.for_each_use(|atom| {
            if let Fact::Constant(number) = self.about(*atom) {
                *atom = Atom::Constant(number);
            }
        });
        match (&mut node.ending, &node.operands[..]) {
            (Ending::TailCall(called, _), operands) => self.name_callee(called, operands),
            (Ending::Branch(test), &[Atom::Constant(left), Atom::Constant(right)]) => {
                let taken = usize::from(!test.holds(left, right));
                let edge = node.edges.swap_remove(taken);
                node.jump(edge);
            }
            _ => {}
        }
    }
}
