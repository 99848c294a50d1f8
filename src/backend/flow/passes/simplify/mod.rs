//! Removes from a routine what its dominators have already computed, loaded or checked.
//!
//! Nothing moves, so the faults that are left keep their order. A check goes only if it is sure to pass.

mod available;
mod induction;
mod knowledge;
mod memory;

use std::mem;

use self::available::Available;
use self::induction::Steps;
use self::knowledge::Knowledge;
use self::memory::{EVERYTHING, Memory, Regions, changed_in_loops};
use super::changes::Changes;
use super::conditions::{Condition, Conditions};
use super::dominators::Dominators;
use super::graph::{Atom, Atoms, ENTRY, Edge, Ending, Graph, Instruction, Node, NodeId, Op};
use super::range::{ANY_ORDER, Orderings, Range};
use super::thread::{Shortcut, is_short};
use super::words::Words;
use crate::backend::flow::opposite;
use crate::target::{BitOperator, Comparison, Operation, Operator};

struct Simplifier<'a> {
    knowledge: Knowledge,
    available: Available<'a>,
    conditions: Conditions,
    /// For each result that is removed, what stands for it.
    replacements: Vec<Option<Atom>>,
    /// For each parameter, what the forward edges that have been seen can give it.
    incoming: Vec<Words>,
    /// How many more calls are known to fit within the depth limit.
    room: u32,
}

/// What a node starts from, by the forward edges that have been seen.
#[derive(Clone, Copy)]
struct Inherited {
    memory: Memory,
    /// The regions of memory in which those edges differ.
    differing: Regions,
    /// The last of them, by its source and its place there.
    edge: (NodeId, usize),
}

/// Gives the edges that decide the branch of their target. The graph must be cleaned afterwards.
pub(super) fn simplify(graph: &mut Graph, changes: &Changes) -> Vec<Shortcut> {
    let (dominators, steps) = (Dominators::of(graph), Steps::of(graph));
    let mut this = Simplifier {
        knowledge: Knowledge::new(graph.variables),
        available: Available::new(changes, graph.variables),
        conditions: Conditions::of(graph),
        replacements: vec![None; graph.variables],
        incoming: vec![Words::NONE; graph.variables],
        room: 0,
    };
    let (changed_in_loops, mut shortcuts) = (changed_in_loops(graph), Vec::new());
    let mut inherited: Vec<Option<Inherited>> = vec![None; graph.nodes.len()];
    // The room and the memory after each node on the way down to the current one.
    let mut above = vec![(0, Memory::default())];
    for &(id, depth) in &dominators.preorder {
        let (sources, start) = (&dominators.predecessors[id], inherited[id]);
        // Any other edge that goes back enters a loop from the side.
        let is_regular =
            (sources.iter()).all(|&source| source < id || dominators.dominates(id, source));
        this.knowledge.enter(depth);
        above.truncate(depth + 1);
        this.room = above[depth].0;
        match start.filter(|_| is_regular) {
            Some(start) => {
                let differing = start.differing | start.memory.differences(&above[depth].1);
                this.available
                    .enter(depth, start.memory, differing | changed_in_loops[id]);
                if sources.len() == 1 {
                    this.assume(&graph.nodes[start.edge.0], start.edge.1);
                }
                let parameters = graph.nodes[id].parameters.iter();
                let widened =
                    parameters.map(|&it| (it, steps.widen(it, this.incoming[it], &this.knowledge)));
                for (parameter, words) in widened.collect::<Vec<_>>() {
                    this.knowledge.narrow(Atom::Variable(parameter), words);
                }
            }
            None => this.available.enter(depth, Memory::default(), EVERYTHING),
        }
        this.node(&mut graph.nodes[id]);
        above.push((this.room, this.available.memory));
        if start.is_none() && id != ENTRY && is_regular {
            continue;
        }
        let condition = this.conditions.of_branch(&graph.nodes[id]);
        for (place, edge) in graph.nodes[id].edges.iter().enumerate() {
            let (target, sources) = (
                &graph.nodes[edge.target],
                &dominators.predecessors[edge.target],
            );
            let passed = condition.map(|condition| (condition, place));
            this.leave(
                edge,
                target,
                passed,
                (id, place),
                &mut inherited[edge.target],
            );
            if let [_, .., last] = sources[..]
                && last < edge.target
                && let Some(onward) = this.decided(edge, target, passed)
            {
                shortcuts.push(Shortcut {
                    source: id,
                    place,
                    onward,
                });
            }
        }
    }
    shortcuts
}

/// The condition of a branch, and the place of the edge that it took.
type Passed = Option<(Condition, usize)>;

impl Simplifier<'_> {
    fn replaced(&self, atom: Atom) -> Atom {
        let replacement = atom.variable().and_then(|it| self.replacements[it]);
        replacement.unwrap_or(atom)
    }

    fn resolve(&self, atoms: &mut [Atom]) {
        for atom in atoms {
            *atom = self.replaced(*atom);
            if atom.variable().is_some() {
                *atom = (self.knowledge.range(*atom).only()).map_or(*atom, Atom::Constant);
            }
        }
    }

    fn node(&mut self, node: &mut Node) {
        node.code.retain_mut(|instruction| {
            self.resolve(&mut instruction.operands);
            self.replacements[instruction.result] = self.instruction(instruction);
            self.replacements[instruction.result].is_none()
        });
        // A new cell is zeroed, and then mostly written at once.
        node.code.dedup_by(|next, last| {
            let overwrites = matches!(last.op, Op::Write(_)) && last.op == next.op;
            if overwrites {
                mem::swap(last, next);
            }
            overwrites
        });
        self.resolve(&mut node.operands);
        for atom in node.edges.iter_mut().flat_map(|edge| &mut edge.arguments) {
            *atom = self.replaced(*atom);
        }
        self.branch(node);
    }

    /// What stands for the instruction's result, if the instruction can go.
    fn instruction(&mut self, instruction: &mut Instruction) -> Option<Atom> {
        if let Op::Nest(nesting) | Op::Call(_, nesting) = instruction.op {
            if nesting < self.room && !instruction.op.is_call() {
                return Some(Atom::Constant(0));
            }
            self.room = self.room.max(nesting + 1);
        }
        self.reduce(instruction);
        if let Some(same) = self
            .identity(instruction)
            .or_else(|| self.available.find(instruction))
        {
            return Some(same);
        }
        let Instruction {
            result,
            op,
            operands,
            ..
        } = instruction;
        self.knowledge.define(*result, op, operands);
        match self.knowledge.range(Atom::Variable(*result)).only() {
            Some(number) if !op.has_effect() => return Some(Atom::Constant(number)),
            _ => self.available.note(instruction),
        }
        self.conditions.note(instruction);
        None
    }

    /// Puts a constant on the right, and divides a natural number by a power of two with its bits.
    fn reduce(&self, instruction: &mut Instruction) {
        use BitOperator::{And, Or, ShiftRightSigned, WrappingAdd, WrappingMultiply, Xor};
        let bits = |operator| Op::Perform(Operation::Bits(operator));
        match (&instruction.op, &instruction.operands[..]) {
            (
                Op::Checked(Operator::Add | Operator::Multiply)
                | Op::Perform(Operation::Bits(And | Or | Xor | WrappingAdd | WrappingMultiply)),
                [Atom::Constant(_), _],
            ) => instruction.operands.swap(0, 1),
            (
                &Op::Checked(operator) | &Op::Fitting(operator),
                &[left, Atom::Constant(right @ 2..)],
            ) if right.count_ones() == 1 && self.knowledge.range(left).least >= 0 => {
                (instruction.op, instruction.operands[1]) = match operator {
                    Operator::Divide => {
                        (bits(ShiftRightSigned), Atom::Constant(right.ilog2().into()))
                    }
                    Operator::Remainder => (bits(And), Atom::Constant(right - 1)),
                    _ => return,
                };
            }
            _ => {}
        }
    }

    /// The result, if it is a constant or an operand.
    fn identity(&self, instruction: &Instruction) -> Option<Atom> {
        use Atom::Constant;
        use BitOperator::{And, Or, WrappingAdd, Xor};
        match (&instruction.op, &instruction.operands[..]) {
            (Op::Copy, &[source]) => Some(source),
            (op, &[Constant(only)]) => op.calculate(&[only]).map(Constant),
            (op, &[Constant(left), Constant(right)]) => op.calculate(&[left, right]).map(Constant),
            (Op::Checked(Operator::Add | Operator::Subtract), &[left, Constant(0)])
            | (Op::Checked(Operator::Multiply | Operator::Divide), &[left, Constant(1)])
            | (Op::Perform(Operation::Bits(Or | Xor | WrappingAdd)), &[left, Constant(0)])
            | (Op::Perform(Operation::Bits(And)), &[left, Constant(-1)]) => Some(left),
            (Op::Compare(Comparison::NotEqual), &[left, Constant(0)]) => {
                (self.knowledge.range(left) == Range::TRUTH).then_some(left)
            }
            _ => None,
        }
    }

    fn branch(&mut self, node: &mut Node) {
        while let (&Ending::Branch(test), &[left, right]) = (&node.ending, &node.operands[..]) {
            let by_order = self
                .knowledge
                .decide(test, left, right)
                .map(|holds| usize::from(!holds));
            let by_condition = || {
                let condition = self.conditions.of_branch(node)?;
                condition.decide(self.knowledge.words(Atom::Variable(condition.subject)))
            };
            if let Some(place) = by_order.or_else(by_condition) {
                let edge = node.edges.swap_remove(place);
                return node.jump(edge);
            }
            // A test of a comparison's result is that comparison, or its opposite.
            let (Some((inner, left, other)), Atom::Constant(number)) =
                (self.knowledge.comparison(left), right)
            else {
                return;
            };
            let holds = test.holds(1, number);
            if holds == test.holds(0, number) {
                return;
            }
            node.ending = Ending::Branch(if holds { inner } else { opposite(inner) });
            node.operands = Atoms::from_buf([left, other]);
        }
    }

    /// Notes that `source` was left by the edge at `place`.
    fn assume(&mut self, source: &Node, place: usize) {
        if let (&Ending::Branch(test), &[left, right]) = (&source.ending, &source.operands[..]) {
            let flipped: Orderings = if place == 0 { 0 } else { ANY_ORDER };
            self.knowledge.assume(test as u8 ^ flipped, left, right);
        }
        if let Some(condition) = self.conditions.of_branch(source) {
            let subject = Atom::Variable(condition.subject);
            self.knowledge.narrow(
                subject,
                condition.taking(place, self.knowledge.words(subject)),
            );
        }
    }

    /// What an atom can be on an edge out of the current node.
    fn words_on_edge(&self, atom: Atom, passed: Passed) -> Words {
        let words = self.knowledge.words(atom);
        match passed {
            Some((condition, place)) if atom == Atom::Variable(condition.subject) => {
                condition.taking(place, words)
            }
            _ => words,
        }
    }

    /// Hands what is known at the end of the current node to one that follows it.
    fn leave(
        &mut self,
        edge: &Edge,
        target: &Node,
        passed: Passed,
        from: (NodeId, usize),
        start: &mut Option<Inherited>,
    ) {
        let memory = self.available.memory;
        let differing = start.map_or(0, |it| it.differing | it.memory.differences(&memory));
        *start = Some(Inherited {
            memory,
            differing,
            edge: from,
        });
        for (&parameter, &atom) in target.parameters.iter().zip(&edge.arguments) {
            self.incoming[parameter] =
                self.incoming[parameter].either(self.words_on_edge(atom, passed));
        }
    }

    /// The place of the edge by which a run leaves the join after this edge, if that is known.
    fn decided(&self, edge: &Edge, join: &Node, passed: Passed) -> Option<usize> {
        let condition = self.conditions.of_branch(join).filter(|_| is_short(join))?;
        let subject = match join
            .parameters
            .iter()
            .position(|&it| it == condition.subject)
        {
            Some(place) => edge.arguments[place],
            None => self.replaced(Atom::Variable(condition.subject)),
        };
        condition.decide(self.words_on_edge(subject, passed))
    }
}
