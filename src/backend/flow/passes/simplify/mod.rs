//! Removes from a routine what its dominators have already computed, loaded or checked.
//!
//! Nothing moves, so the faults that are left keep their order. A check goes only if it is sure to pass.

mod available;
mod induction;
mod knowledge;
mod range;

use std::mem;

use rustc_hash::FxHashSet;

use self::available::{Available, Memory};
use self::induction::Steps;
use self::knowledge::Knowledge;
use self::range::{ANY_ORDER, Orderings, Range};
use super::clean::clean;
use super::dominators::Dominators;
use super::graph::{Atom, Atoms, Ending, Graph, Instruction, Node, NodeId, Op, Program};
use crate::backend::flow::{RoutineId, opposite};
use crate::target::{BitOperator, Comparison, Operation, Operator};

/// The captured values that may be tied, by function and index.
pub(super) type Tied = FxHashSet<(Option<RoutineId>, u32)>;

pub(super) fn tied(program: &Program) -> Tied {
    let instructions = program.graphs.iter().flat_map(|graph| graph.instructions());
    let tied = instructions.filter_map(|instruction| match instruction.op {
        Op::Tie(function, index) => Some((function, index)),
        _ => None,
    });
    tied.collect()
}

struct Simplifier<'a> {
    knowledge: Knowledge,
    available: Available<'a>,
    /// For each result that is removed, what stands for it.
    replacements: Vec<Option<Atom>>,
    /// For each parameter, what the forward edges that have been seen can give it.
    incoming: Vec<Option<Range>>,
    /// How many more calls are known to fit within the depth limit.
    room: u32,
}

/// What a node with one edge into it starts from.
#[derive(Clone, Copy)]
struct Inherited {
    memory: Memory,
    test: Option<(Orderings, Atom, Atom)>,
}

pub(super) fn simplify(graph: &mut Graph, tied: &Tied) {
    let (dominators, steps) = (Dominators::of(graph), Steps::of(graph));
    let mut this = Simplifier {
        knowledge: Knowledge::new(graph.variables),
        available: Available::new(tied),
        replacements: vec![None; graph.variables],
        incoming: vec![None; graph.variables],
        room: 0,
    };
    let mut inherited: Vec<Option<Inherited>> = vec![None; graph.nodes.len()];
    // The room after each node on the way down to the current one.
    let mut rooms = vec![0];
    for &(id, depth) in &dominators.preorder {
        let sources = &dominators.predecessors[id];
        let start = inherited[id].filter(|_| sources.len() == 1);
        this.knowledge.enter(depth);
        this.available.enter(depth, start.map(|start| start.memory));
        rooms.truncate(depth + 1);
        this.room = rooms[depth];
        if let Some((orderings, left, right)) = start.and_then(|start| start.test) {
            this.knowledge.assume(orderings, left, right);
        }
        // Any other edge that goes back enters a loop from the side.
        if (sources.iter()).all(|&source| source < id || dominators.dominates(id, source)) {
            let parameters = graph.nodes[id].parameters.iter();
            let ranges = parameters.filter_map(|&parameter| {
                let range = steps.widen(parameter, this.incoming[parameter]?, &this.knowledge);
                Some((Atom::Variable(parameter), range))
            });
            for (parameter, range) in ranges.collect::<Vec<_>>() {
                this.knowledge.limit(parameter, range);
            }
        }
        this.node(&mut graph.nodes[id]);
        rooms.push(this.room);
        this.leave(graph, id, &mut inherited);
    }
    clean(graph);
}

impl Simplifier<'_> {
    fn replaced(&self, atom: Atom) -> Atom {
        let replacement = atom.variable().and_then(|it| self.replacements[it]);
        replacement.unwrap_or(atom)
    }

    fn resolve(&self, atoms: &mut [Atom]) {
        for atom in atoms {
            *atom = self.replaced(*atom);
            *atom = (self.knowledge.range(*atom).only()).map_or(*atom, Atom::Constant);
        }
    }

    fn node(&mut self, node: &mut Node) {
        let mut code: Vec<Instruction> = Vec::with_capacity(node.code.len());
        for mut instruction in mem::take(&mut node.code) {
            self.resolve(&mut instruction.operands);
            if let Some(same) = self.instruction(&mut instruction) {
                self.replacements[instruction.result] = Some(same);
                continue;
            }
            // A new cell is zeroed, and then mostly written at once.
            code.pop_if(|last| matches!(last.op, Op::Write(_)) && last.op == instruction.op);
            code.push(instruction);
        }
        node.code = code;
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
            if let Some(holds) = self.knowledge.decide(test, left, right) {
                let edge = node.edges.swap_remove(usize::from(!holds));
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

    /// Hands what is known at the end of a node to those that follow it.
    fn leave(&mut self, graph: &Graph, id: NodeId, inherited: &mut [Option<Inherited>]) {
        let node = &graph.nodes[id];
        for (place, edge) in node.edges.iter().enumerate() {
            let test = match (&node.ending, &node.operands[..]) {
                (&Ending::Branch(test), &[left, right]) => {
                    let flipped = if place == 0 { 0 } else { ANY_ORDER };
                    Some((test as u8 ^ flipped, left, right))
                }
                _ => None,
            };
            let memory = self.available.memory;
            inherited[edge.target] = Some(Inherited { memory, test });
            for (&parameter, &atom) in graph.nodes[edge.target]
                .parameters
                .iter()
                .zip(&edge.arguments)
            {
                let (range, others) = (self.knowledge.range(atom), self.incoming[parameter]);
                self.incoming[parameter] = Some(others.map_or(range, |it| it.either(range)));
            }
        }
    }
}
