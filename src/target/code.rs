//! The syntax of TargetLang: the thesis's Fig 3.1, with more operators, output, fuel, exceptions and values.

use std::fmt;
use std::sync::Arc;

use super::{Application, Comparison, Failure, FaultKind, Interface, Operator, Perform};
use crate::monad::deeper;
use crate::syntax::Span;

/// A display address `<level,offset>`: a cell of the visible activation record at that level.
/// The main program is level 0.
#[doc(alias = "Addr", alias = "SD")]
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Cell {
    /// The nesting depth of the subroutine that owns it.
    pub level: u32,
    /// Its place in that subroutine's record.
    pub offset: u32,
}

impl Cell {
    /// The cell `count` places further on in the same record.
    #[must_use]
    pub fn after(self, count: u32) -> Self {
        Self {
            offset: self.offset + count,
            ..self
        }
    }
}

/// A name for code in the code store.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Label(pub u32);

/// A kind of exception. Faults name it when nothing handles it.
pub type Tag = &'static str;

/// A right-hand side with no operation in it.
#[doc(alias = "SRhs")]
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Operand {
    /// `#c`
    Constant(i64),
    /// `<f,d>`
    Cell(Cell),
    /// The register that carries a subroutine's result, or an exception's value.
    Sbrs,
}

/// A right-hand side. Spans are where faults are reported.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Rhs {
    /// The operand itself.
    Simple(Operand),
    /// Its negation.
    Negate(Operand, Span),
    /// Arithmetic.
    Binary(Operator, Operand, Operand, Span),
    /// 1 if the comparison holds, otherwise 0.
    Compare(Comparison, Operand, Operand),
}

/// What an assignment writes.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Place {
    /// An allocated cell.
    Cell(Cell),
    /// See [`Operand::Sbrs`].
    Sbrs,
    /// The register that holds the program's value when it halts.
    Acc,
}

/// One line of output, where `V` stands for a value.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Line<V> {
    /// The value in decimal.
    Number(V),
    /// `false` for 0, otherwise `true`.
    Truth(V),
    /// The text.
    Text(Arc<str>),
}

impl<V> Line<V> {
    /// The value in it, if any.
    pub fn value(&self) -> Option<&V> {
        match self {
            Self::Number(value) | Self::Truth(value) => Some(value),
            Self::Text(_) => None,
        }
    }

    /// The same line, of another kind of value.
    pub fn map<W>(self, change: impl FnOnce(V) -> W) -> Line<W> {
        match self {
            Self::Number(value) => Line::Number(change(value)),
            Self::Truth(value) => Line::Truth(change(value)),
            Self::Text(text) => Line::Text(text),
        }
    }
}

/// `BRLEQ a b` and its kin, applied to two jumps.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Branch {
    /// The test.
    pub comparison: Comparison,
    /// Its left operand.
    pub left: Operand,
    /// Its right operand.
    pub right: Operand,
    /// Temporaries to free once the operands are read. The thesis's `BRLEQ` frees both operands.
    pub frees: Vec<Cell>,
    /// Where to go if the test holds.
    pub yes: Label,
    /// Where to go otherwise.
    pub no: Label,
}

/// What a subroutine takes, and where its record stands in the display.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Shape {
    /// The level of its own cells: one more than that of the code that declares it.
    pub level: u32,
    /// How many values it takes. The call allocates them as its first cells.
    pub values: u32,
    /// How many subroutines it takes.
    pub routines: u32,
}

/// A subroutine, as a call names or passes it. `R` stands for declared code.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Callee<R> {
    /// This code, which was declared at the given level and sees the display up to it.
    Declared(R, u32),
    /// One of the subroutines that were passed to the visible record at `level`.
    Argument {
        /// The level of the record.
        level: u32,
        /// Which of them, from 0.
        index: u32,
    },
}

/// `call` or `acall`, where `R` stands for declared code and `V` for a value.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Call<R, V> {
    /// What is called.
    pub callee: Callee<R>,
    /// The arguments passed by value.
    pub values: Vec<V>,
    /// The arguments passed as subroutines.
    pub routines: Vec<Callee<R>>,
    /// Where a fault for the depth limit is reported.
    pub at: Span,
}

/// A command of TargetLang.
#[doc(alias = "MachLang")]
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Instruction {
    /// `S := rhs`
    Assign(Place, Rhs),
    /// Allocates a cell of the current record, holding 0.
    Alloc(Cell),
    /// Frees a cell of the current record.
    Dealloc(Cell),
    /// Drops the continuation and runs the code at the label.
    Jump(Label),
    /// Runs the code, with the label naming its end.
    EndLabel(Label, Listing),
    /// Stores the code at the label. Running off its end halts the program.
    Segment(Label, Listing),
    /// Jumps to one of two labels.
    Branch(Box<Branch>),
    /// Stores the code at the label, to be called.
    Subroutine(Label, Shape, Listing),
    /// Pushes an activation record and enters the subroutine, which returns to the label.
    Call(Box<Call<Label, Operand>>, Label),
    /// Pops the record and jumps to its return label.
    Return,
    /// Writes a line of output.
    Print(Line<Operand>),
    /// Spends one unit of fuel.
    Tick(Span),
    /// Installs the code at the label as a handler.
    Try(Tag, Label),
    /// Removes the newest handler.
    EndTry,
    /// Removes handlers up to the newest with this tag, frees the records and cells that are newer
    /// than it, and jumps to its label. SBRS holds the exception's value.
    Raise(Tag, Span),
    /// Stops with a fault.
    Fail(Box<FaultKind>),
    /// Ends the program.
    Halt,
    /// An operation on floats, bits or the heap, or a call of the host.
    Perform(Box<Perform>),
    /// Pushes an activation record and enters a closure's subroutine, which returns to the label.
    Apply(Box<Application>, Label),
    /// Replaces the record of a closure's subroutine, and its handlers, with those of another call.
    TailApply(Box<Application>),
    /// Stops with a fault in the language's own words.
    Fault(Box<Failure<Operand>>),
    /// Lets the cell be allocated again without being freed, because a jump leaves its block. Until
    /// then it keeps its value. Nothing happens if it is free.
    Abandon(Cell),
}

/// Instructions in sequence. The empty one is `NOP`.
#[derive(Default)]
pub struct Listing(pub Vec<Instruction>);

impl Listing {
    /// This code, then `next`.
    #[must_use]
    pub fn then(mut self, next: impl IntoIterator<Item = Instruction>) -> Self {
        self.0.extend(next);
        self
    }
}

impl IntoIterator for Listing {
    type Item = Instruction;
    type IntoIter = std::vec::IntoIter<Instruction>;

    fn into_iter(mut self) -> Self::IntoIter {
        std::mem::take(&mut self.0).into_iter()
    }
}

impl FromIterator<Instruction> for Listing {
    fn from_iter<I: IntoIterator<Item = Instruction>>(instructions: I) -> Self {
        Self(instructions.into_iter().collect())
    }
}

// Listings nest as deeply as programs do, so these are not derived.
impl Clone for Listing {
    fn clone(&self) -> Self {
        deeper(|| Self(self.0.clone()))
    }
}

impl PartialEq for Listing {
    fn eq(&self, other: &Self) -> bool {
        deeper(|| self.0 == other.0)
    }
}

impl Eq for Listing {}

impl fmt::Debug for Listing {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        deeper(|| self.0.fmt(formatter))
    }
}

impl Drop for Listing {
    fn drop(&mut self) {
        if !self.0.is_empty() {
            deeper(|| self.0.clear());
        }
    }
}

/// A whole TargetLang program. Its top-level variables are the first cells of level 0, already
/// allocated.
#[doc(alias = "TargetLang")]
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Target {
    /// Its variables and the sort of its value.
    pub interface: Interface,
    /// Its code.
    pub code: Listing,
    /// The phrase that each instruction, in preorder, came from; an empty span if none.
    pub(crate) places: Vec<Span>,
}

impl Target {
    /// The program with this interface and code.
    pub fn new(interface: Interface, code: Listing) -> Self {
        Self {
            interface,
            code,
            places: Vec::new(),
        }
    }
}
