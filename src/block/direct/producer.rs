//! Code that produces a value (the thesis's section 3.1).

use crate::target::{Branch, Cell, Comparison, Instruction, Label, Listing, Operand, Place, Rhs};

/// Run `code`, evaluate `rhs`, then free the `temporaries`.
///
/// Every phrase compiles to one. A boolean's `rhs` gives 0 or 1, and a command's is `#0`. Whoever
/// takes one must evaluate its `rhs` before any other effect.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct IntProducer {
    /// What prepares the right-hand side.
    pub code: Listing,
    /// The value.
    pub rhs: Rhs,
    /// The cells that `code` leaves allocated for `rhs`.
    pub temporaries: Vec<Cell>,
}

impl IntProducer {
    /// A value that needs no code.
    pub fn simple(operand: Operand) -> Self {
        Self {
            code: Listing::default(),
            rhs: Rhs::Simple(operand),
            temporaries: Vec::new(),
        }
    }

    /// A command.
    pub fn command(code: Listing) -> Self {
        Self {
            code,
            ..Self::simple(Operand::Constant(0))
        }
    }

    /// Code that leaves its value in `cell`, which it allocates.
    pub fn in_cell(code: Listing, cell: Cell) -> Self {
        Self {
            code,
            rhs: Rhs::Simple(Operand::Cell(cell)),
            temporaries: vec![cell],
        }
    }

    /// The same, after `first`.
    #[must_use]
    pub fn after(self, first: Listing) -> Self {
        if first.0.is_empty() {
            self
        } else {
            Self {
                code: first.then(self.code),
                ..self
            }
        }
    }

    /// The same, with `cell` freed at the end.
    #[must_use]
    pub fn freeing(mut self, cell: Cell) -> Self {
        match self.rhs {
            Rhs::Simple(Operand::Constant(_)) => self.code.0.push(Instruction::Dealloc(cell)),
            _ => self.temporaries.push(cell),
        }
        self
    }

    /// The code of a command.
    pub fn discarded(self) -> Listing {
        self.code.then(pop(self.temporaries))
    }

    /// `π; place := rhs; pop tmps`
    pub fn assigned_to(self, place: Place) -> Listing {
        self.code
            .then([Instruction::Assign(place, self.rhs)])
            .then(pop(self.temporaries))
    }

    /// `π; ALLOC cell; cell := rhs; pop tmps`. If `cell` is one of the temporaries, it is reused.
    pub fn held_in(mut self, cell: Cell) -> Listing {
        match self
            .temporaries
            .iter()
            .position(|&temporary| temporary == cell)
        {
            Some(index) => _ = self.temporaries.remove(index),
            None => self.code.0.push(Instruction::Alloc(cell)),
        }
        if self.rhs == Rhs::Simple(Operand::Cell(cell)) {
            self.discarded()
        } else {
            self.assigned_to(Place::Cell(cell))
        }
    }

    /// `π ⋄ ⟨JUMP yes, JUMP no⟩`, for a boolean, whose `rhs` is a comparison or simple.
    pub fn branching(self, yes: Label, no: Label) -> Listing {
        let Self {
            mut code,
            rhs,
            temporaries: frees,
        } = self;
        let (comparison, left, right) = match rhs {
            Rhs::Compare(comparison, left, right) => (comparison, left, right),
            Rhs::Simple(truth) => (Comparison::NotEqual, truth, Operand::Constant(0)),
            arithmetic => {
                code.0.push(Instruction::Assign(Place::Sbrs, arithmetic));
                (Comparison::NotEqual, Operand::Sbrs, Operand::Constant(0))
            }
        };
        code.then([Instruction::Branch(Box::new(Branch {
            comparison,
            left,
            right,
            frees,
            yes,
            no,
        }))])
    }

    /// The number, if that is all there is to it.
    pub(super) fn constant(&self) -> Option<i64> {
        let Rhs::Simple(Operand::Constant(number)) = self.rhs else {
            return None;
        };
        self.code.0.is_empty().then_some(number)
    }
}

pub(super) fn pop(temporaries: Vec<Cell>) -> impl Iterator<Item = Instruction> {
    temporaries.into_iter().map(Instruction::Dealloc)
}

/// The producer's code and temporaries, and its value as an operand. That is the right-hand side
/// itself if it is simple and may be `left_as_is`; otherwise `cell` holds it.
pub(super) fn as_operand(
    producer: IntProducer,
    cell: Cell,
    left_as_is: bool,
) -> (IntProducer, Operand) {
    match producer.rhs {
        Rhs::Simple(operand) if left_as_is => (producer, operand),
        _ => (
            IntProducer::in_cell(producer.held_in(cell), cell),
            Operand::Cell(cell),
        ),
    }
}
