//! Short ways to add code to a finished graph.

use super::super::graph::Graph;
use crate::syntax::Span;
use crate::target::{
    Application, Branch, Cell, Comparison, Failure, Instruction, Label, Operand, Operation,
    Perform, Place, Rhs,
};

/// Writes code for one phrase, under the program's handler there.
pub(super) struct Writer<'a> {
    graph: &'a mut Graph,
    handler: Option<Label>,
    at: Span,
}

impl<'a> Writer<'a> {
    /// For code that belongs to no phrase.
    pub(super) fn new(graph: &'a mut Graph) -> Self {
        Self {
            graph,
            handler: None,
            at: Span::default(),
        }
    }

    /// Removes the call that `block` ends with. Gives it, and where it returns: to `block`, if nowhere.
    pub(super) fn replacing_call(graph: &'a mut Graph, block: Label) -> (Self, Application, Label) {
        let (call, back, at) = match graph.block(block).code.pop() {
            Some((Instruction::Apply(call, back), at)) => (call, back, at),
            Some((Instruction::TailApply(call), at)) => (call, block, at),
            _ => unreachable!("the block was chosen for its call"),
        };
        let handler = graph.block(block).handler;
        (Self { graph, handler, at }, *call, back)
    }

    pub(super) fn block(&mut self, code: impl IntoIterator<Item = Instruction>) -> Label {
        let label = self.graph.new_block(self.handler);
        self.append(label, code);
        label
    }

    pub(super) fn append(&mut self, block: Label, code: impl IntoIterator<Item = Instruction>) {
        let placed = code.into_iter().map(|instruction| (instruction, self.at));
        self.graph.block(block).code.extend(placed);
    }

    pub(super) fn prepend(&mut self, block: Label, code: impl IntoIterator<Item = Instruction>) {
        let placed = code.into_iter().map(|instruction| (instruction, self.at));
        self.graph.block(block).code.splice(..0, placed);
    }

    /// Adds `code` just before the block's last instruction.
    pub(super) fn before_end(&mut self, block: Label, code: impl IntoIterator<Item = Instruction>) {
        let last = self.graph.block(block).code.pop();
        self.append(block, code);
        self.graph.block(block).code.extend(last);
    }
}

pub(super) fn number(word: i64) -> Operand {
    Operand::Constant(word)
}

pub(super) fn read(cell: Cell) -> Operand {
    Operand::Cell(cell)
}

pub(super) fn set(cell: Cell, value: Operand) -> Instruction {
    Instruction::Assign(Place::Cell(cell), Rhs::Simple(value))
}

pub(super) fn set_sbrs(value: Operand) -> Instruction {
    Instruction::Assign(Place::Sbrs, Rhs::Simple(value))
}

pub(super) fn compute(
    cell: Cell,
    operation: Operation,
    operands: Vec<Operand>,
    at: Span,
) -> Instruction {
    let perform = Perform::new(Some(Place::Cell(cell)), operation, operands, at);
    Instruction::Perform(Box::new(perform))
}

pub(super) fn effect(operation: Operation, operands: Vec<Operand>) -> Instruction {
    let perform = Perform::new(None, operation, operands, Span::default());
    Instruction::Perform(Box::new(perform))
}

/// Reads the word at `index` of a frame.
pub(super) fn field(cell: Cell, frame: Operand, index: u32) -> Instruction {
    compute(
        cell,
        Operation::Captured(index),
        vec![frame],
        Span::default(),
    )
}

pub(super) fn test(
    cell: Cell,
    comparison: Comparison,
    word: i64,
    [yes, no]: [Label; 2],
) -> Instruction {
    Instruction::Branch(Box::new(Branch {
        comparison,
        left: read(cell),
        right: number(word),
        frees: Vec::new(),
        yes,
        no,
    }))
}

pub(super) fn misuse(message: &str, at: Span) -> Instruction {
    Instruction::Fault(Box::new(Failure::new(message, at)))
}
