//! Residual code as a graph of basic blocks, whose cells may still be temporaries.

use smallvec::SmallVec;

use super::edges::{Edges, Orders};
use crate::syntax::Span;
use crate::target::{
    Callee, Cell, Instruction, Label, Line, Operand, Operation, Place, Rhs, Shape,
};

/// Offsets from here up number temporaries, across all routines.
const FIRST_TEMPORARY: u32 = 1 << 31;

/// An instruction, and the phrase that it was written for.
pub(super) type Placed = (Instruction, Span);

#[derive(Clone, Default)]
pub(super) struct Block {
    /// When complete, the last one does not fall through.
    pub(super) code: Vec<Placed>,
    /// The innermost handler that is installed while the block runs.
    pub(super) handler: Option<Label>,
    /// The temporary that every path writes just before it comes here, if the block is a join.
    pub(super) result: Option<Cell>,
}

#[derive(Clone, Default)]
pub(super) struct Graph {
    /// Indexed by label.
    pub(super) blocks: Vec<Block>,
    /// Entries and shapes. The first is the main program, whose values are the top-level variables.
    pub(super) routines: Vec<(Label, Shape)>,
    pub(super) temporaries: usize,
    /// Whether any block runs under a handler.
    pub(super) has_handlers: bool,
    /// Whether it has operations on continuations.
    pub(super) has_marks: bool,
}

impl Graph {
    pub(super) fn block(&mut self, label: Label) -> &mut Block {
        &mut self.blocks[label.0 as usize]
    }

    pub(super) fn new_block(&mut self, handler: Option<Label>) -> Label {
        self.has_handlers |= handler.is_some();
        self.blocks.push(Block {
            code: Vec::new(),
            handler,
            result: None,
        });
        Label(self.blocks.len() as u32 - 1)
    }

    pub(super) fn new_temporary(&mut self, level: u32) -> Cell {
        self.temporaries += 1;
        Cell {
            level,
            offset: FIRST_TEMPORARY + self.temporaries as u32 - 1,
        }
    }

    /// Where control can go from the block, within its routine.
    pub(super) fn successors(&mut self, label: Label) -> SmallVec<[Label; 4]> {
        let has_handlers = self.has_handlers;
        let block = self.block(label);
        // Only a `TRY` names a label before the block's end.
        let first = if has_handlers {
            0
        } else {
            block.code.len().saturating_sub(1)
        };
        let mut next = SmallVec::new();
        for (instruction, _) in &mut block.code[first..] {
            for_each_target(instruction, |target| next.push(*target));
        }
        next.extend(block.handler);
        next
    }

    pub(super) fn orders(&mut self) -> Orders {
        Edges::of(self).orders(self)
    }
}

/// The number of the temporary, if the cell is one.
pub(super) fn temporary(cell: Cell) -> Option<usize> {
    cell.offset
        .checked_sub(FIRST_TEMPORARY)
        .map(|number| number as usize)
}

pub(super) fn temporary_in(operand: Operand) -> Option<usize> {
    if let Operand::Cell(cell) = operand {
        temporary(cell)
    } else {
        None
    }
}

pub(super) fn for_each_operand(instruction: &mut Instruction, mut visit: impl FnMut(&mut Operand)) {
    match instruction {
        Instruction::Assign(_, Rhs::Simple(operand) | Rhs::Negate(operand, _))
        | Instruction::Print(Line::Number(operand) | Line::Truth(operand)) => visit(operand),
        Instruction::Assign(_, Rhs::Binary(_, left, right, _) | Rhs::Compare(_, left, right)) => {
            [left, right].into_iter().for_each(visit);
        }
        Instruction::Branch(branch) => [&mut branch.left, &mut branch.right]
            .into_iter()
            .for_each(visit),
        Instruction::Call(call, _) => call.values.iter_mut().for_each(visit),
        Instruction::Perform(perform) => perform.operands.iter_mut().for_each(visit),
        Instruction::Apply(call, _) | Instruction::TailApply(call) => {
            call.values.iter_mut().for_each(visit)
        }
        Instruction::Fault(failure) => failure.values.iter_mut().for_each(visit),
        _ => {}
    }
}

/// What the instruction computes into.
pub(super) fn result_of(instruction: &mut Instruction) -> Option<&mut Place> {
    match instruction {
        Instruction::Assign(place, _) => Some(place),
        Instruction::Perform(perform) => perform.result.as_mut(),
        _ => None,
    }
}

/// Visits the cells that the instruction reads, then the one that it writes.
pub(super) fn for_each_cell(instruction: &mut Instruction, mut visit: impl FnMut(&mut Cell)) {
    for_each_operand(instruction, |operand| {
        if let Operand::Cell(cell) = operand {
            visit(cell);
        }
    });
    if let Some(Place::Cell(cell)) = result_of(instruction) {
        visit(cell);
    }
}

/// Visits the labels of the same routine that the instruction names.
pub(super) fn for_each_target(instruction: &mut Instruction, mut visit: impl FnMut(&mut Label)) {
    match instruction {
        Instruction::Jump(label)
        | Instruction::Call(_, label)
        | Instruction::Apply(_, label)
        | Instruction::Try(_, label) => visit(label),
        Instruction::Branch(branch) => [&mut branch.yes, &mut branch.no]
            .into_iter()
            .for_each(visit),
        _ => {}
    }
}

/// Visits the entries of the subroutines that the instruction calls, passes or makes a closure of.
pub(super) fn for_each_entry(instruction: &mut Instruction, mut visit: impl FnMut(&mut Label)) {
    if let Instruction::Perform(perform) = instruction
        && let Operation::Closure(entry) = &mut perform.operation
    {
        visit(entry);
    }
    let Instruction::Call(call, _) = instruction else {
        return;
    };
    for callee in [&mut call.callee].into_iter().chain(&mut call.routines) {
        if let Callee::Declared(entry, _) = callee {
            visit(entry);
        }
    }
}
