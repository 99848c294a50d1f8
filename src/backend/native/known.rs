//! What is known of the registers at a point of a function, and where paths meet.

use cranelift_codegen::ir;
use cranelift_frontend::Variable;

/// What holds at a point of a function.
#[derive(Clone, Default)]
pub(super) struct Known {
    /// The registers whose values are in their homes.
    pub(super) saved: Vec<Variable>,
    /// Those of them whose values are nowhere else.
    pub(super) unloaded: Vec<Variable>,
    /// The registers whose values are best read as floats.
    pub(super) floats: Vec<Variable>,
    /// The heap's address, if it has been read since the last call.
    pub(super) base: Option<ir::Value>,
    /// At least so many more calls may nest.
    pub(super) room: u32,
    /// Whether the stack has been found to have room for a call.
    pub(super) has_stack: bool,
}

/// How control enters a block.
pub(super) enum Entrance {
    /// By one edge, so it starts with all that is known there.
    Only(Known),
    /// Each edge so far, with a block for its code if it may need any.
    Open(Vec<(Known, Option<ir::Block>)>),
    /// What it starts with, and the registers that are live then.
    Settled(Known, Vec<Variable>),
}

impl Known {
    pub(super) fn meet(&mut self, other: &Self) {
        self.saved.retain(|register| other.saved.contains(register));
        for &register in &other.unloaded {
            include(&mut self.unloaded, register);
        }
        self.unloaded
            .retain(|register| self.saved.contains(register));
        self.base = self.base.filter(|_| self.base == other.base);
        self.room = self.room.min(other.room);
        self.has_stack &= other.has_stack;
    }

    /// The register has a new value.
    pub(super) fn forget(&mut self, register: Variable) {
        for registers in [&mut self.saved, &mut self.unloaded, &mut self.floats] {
            registers.retain(|&other| other != register);
        }
    }
}

/// Whether it was missing.
pub(super) fn include(registers: &mut Vec<Variable>, register: Variable) -> bool {
    let is_new = !registers.contains(&register);
    registers.extend(is_new.then_some(register));
    is_new
}
