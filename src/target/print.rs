//! Prints TargetLang in the thesis's notation, one instruction a line.
//!
//! A listing is flat, so that its size does not grow with nesting: `SEGM L:` heads a segment, set
//! after the code that stores it, and `ENDLABEL L:` stands where that label's code ends.

use std::fmt::{self, Display, Formatter};

use super::{
    Branch, Call, Callee, Cell, Comparison, Instruction, Label, Line, Listing, Operand, Place, Rhs,
    Shape, Target,
};
use crate::monad::deeper;

impl Display for Cell {
    fn fmt(&self, formatter: &mut Formatter<'_>) -> fmt::Result {
        write!(formatter, "<{},{}>", self.level, self.offset)
    }
}

impl Display for Label {
    fn fmt(&self, formatter: &mut Formatter<'_>) -> fmt::Result {
        self.0.fmt(formatter)
    }
}

impl Display for Operand {
    fn fmt(&self, formatter: &mut Formatter<'_>) -> fmt::Result {
        match self {
            Self::Constant(number) => write!(formatter, "#{number}"),
            Self::Cell(cell) => cell.fmt(formatter),
            Self::Sbrs => formatter.write_str("SBRS"),
        }
    }
}

impl Display for Rhs {
    fn fmt(&self, formatter: &mut Formatter<'_>) -> fmt::Result {
        match self {
            Self::Simple(operand) => operand.fmt(formatter),
            Self::Negate(operand, _) => write!(formatter, "-{operand}"),
            Self::Binary(operator, left, right, _) => {
                write!(formatter, "{left}{}{right}", operator.symbol())
            }
            Self::Compare(comparison, left, right) => {
                write!(formatter, "{left} {} {right}", comparison.symbol())
            }
        }
    }
}

impl Display for Branch {
    fn fmt(&self, formatter: &mut Formatter<'_>) -> fmt::Result {
        let test = match self.comparison {
            Comparison::Less => "LT",
            Comparison::Equal => "EQ",
            Comparison::LessOrEqual => "LEQ",
            Comparison::Greater => "GT",
            Comparison::NotEqual => "NEQ",
            Comparison::GreaterOrEqual => "GEQ",
        };
        write!(
            formatter,
            "BR{test} {} {} {} {}",
            self.left, self.right, self.yes, self.no
        )?;
        if self.frees.is_empty() {
            Ok(())
        } else {
            write!(formatter, " pop {{{}}}", listed(&self.frees))
        }
    }
}

/// As an argument. The thesis counts arguments from 1.
impl Display for Callee<Label> {
    fn fmt(&self, formatter: &mut Formatter<'_>) -> fmt::Result {
        match self {
            Self::Declared(label, _) => label.fmt(formatter),
            Self::Argument { level, index } => {
                write!(formatter, "arg {} {level}", u64::from(*index) + 1)
            }
        }
    }
}

impl Display for Call<Label, Operand> {
    fn fmt(&self, formatter: &mut Formatter<'_>) -> fmt::Result {
        match self.callee {
            Callee::Declared(label, level) => write!(formatter, "call {label} {level}")?,
            Callee::Argument { level, index } => {
                write!(formatter, "acall {} {level}", u64::from(index) + 1)?
            }
        }
        if !self.values.is_empty() {
            write!(formatter, " ({})", listed(&self.values))?;
        }
        write!(formatter, " [{}]", listed(&self.routines))
    }
}

pub(super) fn listed(items: &[impl Display]) -> String {
    items
        .iter()
        .map(ToString::to_string)
        .collect::<Vec<_>>()
        .join(", ")
}

/// The instruction's own line; one that holds code shows only its heading.
impl Display for Instruction {
    fn fmt(&self, formatter: &mut Formatter<'_>) -> fmt::Result {
        match self {
            Self::Assign(Place::Cell(cell), rhs) => write!(formatter, "{cell} := {rhs}"),
            Self::Assign(Place::Sbrs, rhs) => write!(formatter, "ldreg SBRS, {rhs}"),
            Self::Assign(Place::Acc, rhs) => write!(formatter, "Acc := {rhs}"),
            Self::Alloc(cell) => write!(formatter, "ALLOC {cell}"),
            Self::Dealloc(cell) => write!(formatter, "DEALLOC {cell}"),
            Self::Abandon(cell) => write!(formatter, "ABANDON {cell}"),
            Self::Jump(label) => write!(formatter, "JUMP {label}"),
            Self::EndLabel(label, _) => write!(formatter, "ENDLABEL {label}:"),
            Self::Segment(label, _) => write!(formatter, "SEGM {label}:"),
            Self::Branch(branch) => branch.fmt(formatter),
            Self::Subroutine(
                label,
                Shape {
                    level,
                    values,
                    routines,
                },
                _,
            ) => {
                write!(
                    formatter,
                    "SEGM {label}: /* subroutine, level {level}, values {values}, arguments {routines} */"
                )
            }
            Self::Call(call, returns_to) => write!(formatter, "{call} {returns_to}"),
            Self::Return => formatter.write_str("return"),
            Self::Print(Line::Number(operand)) => write!(formatter, "PRINT {operand}"),
            Self::Print(Line::Truth(operand)) => write!(formatter, "PRINTBOOL {operand}"),
            Self::Print(Line::Text(text)) => write!(formatter, "PRINT {text:?}"),
            Self::Tick(_) => formatter.write_str("TICK"),
            Self::Try(tag, handler) => write!(formatter, "TRY {tag} {handler}"),
            Self::EndTry => formatter.write_str("ENDTRY"),
            Self::Raise(tag, _) => write!(formatter, "RAISE {tag}"),
            Self::Fail(kind) => write!(formatter, "FAIL {:?}", kind.to_string()),
            Self::Halt => formatter.write_str("halt"),
            Self::Perform(perform) => perform.fmt(formatter),
            Self::Apply(call, returns_to) => write!(formatter, "apply {call} {returns_to}"),
            Self::TailApply(call) => write!(formatter, "tailapply {call}"),
            Self::Fault(failure) => failure.fmt(formatter),
        }
    }
}

impl Instruction {
    /// Whether the next instruction can run after this one.
    pub(crate) fn falls_through(&self) -> bool {
        !matches!(
            self,
            Self::Jump(_)
                | Self::Branch(_)
                | Self::Call(..)
                | Self::Return
                | Self::Raise(..)
                | Self::Fail(_)
                | Self::Halt
                | Self::Apply(..)
                | Self::TailApply(_)
                | Self::Fault(_)
        )
    }
}

impl Listing {
    /// Visits the lines of the flat listing in order. Where the order would make control fall into
    /// a segment, a jump or a halt is put in.
    pub(crate) fn lines<E>(
        &self,
        visit: &mut dyn FnMut(&Instruction) -> Result<(), E>,
    ) -> Result<(), E> {
        self.lines_until(&Instruction::Halt, visit)
    }

    fn lines_until<E>(
        &self,
        end: &Instruction,
        visit: &mut dyn FnMut(&Instruction) -> Result<(), E>,
    ) -> Result<(), E> {
        let (mut stored, mut open) = (Vec::new(), true);
        for instruction in &self.0 {
            match instruction {
                Instruction::Segment(_, code) | Instruction::Subroutine(.., code) => {
                    stored.push((instruction, code));
                    continue;
                }
                Instruction::EndLabel(label, code) => {
                    deeper(|| code.lines_until(&Instruction::Jump(*label), visit))?
                }
                _ => {}
            }
            visit(instruction)?;
            open = instruction.falls_through();
        }
        if open && (!stored.is_empty() || matches!(end, Instruction::Halt)) {
            visit(end)?;
        }
        stored.into_iter().try_for_each(|(heading, code)| {
            visit(heading)?;
            deeper(|| code.lines(visit))
        })
    }
}

impl Display for Listing {
    fn fmt(&self, formatter: &mut Formatter<'_>) -> fmt::Result {
        self.lines(&mut |line| match line {
            Instruction::EndLabel(..) | Instruction::Segment(..) | Instruction::Subroutine(..) => {
                writeln!(formatter, "{line}")
            }
            _ => writeln!(formatter, "    {line}"),
        })
    }
}

impl Display for Target {
    fn fmt(&self, formatter: &mut Formatter<'_>) -> fmt::Result {
        for (cell, variable) in self.interface.cells() {
            writeln!(
                formatter,
                "/* {cell} is {}, at first {} */",
                variable.name,
                variable.sort.read(variable.initial)
            )?;
        }
        self.code.fmt(formatter)
    }
}
