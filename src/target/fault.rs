//! The ways a run can fail.

use std::{fmt, io};

use super::{Cell, Label, Tag};
use crate::syntax::{Diagnostic, Span};

/// What went wrong in a run.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum FaultKind {
    /// A result does not fit in 64 bits.
    Overflow,
    /// A division or a remainder by zero.
    DivisionByZero,
    /// The fuel is spent.
    OutOfFuel,
    /// A call would make more activation records than this limit.
    DepthLimit(usize),
    /// An exception has no handler.
    Unhandled(Tag),
    /// The output cannot be written.
    Output(io::ErrorKind),
    /// A read, store or free of a cell that is not allocated.
    Unallocated(Cell),
    /// An allocation of a cell that is allocated.
    AlreadyAllocated(Cell),
    /// A jump to a label with no code.
    UndefinedLabel(Label),
    /// A check or a trial run stopped the code, which took more steps than it allows.
    Endless,
    /// Anything else: code that breaks a rule of the machine, or a bad starting value.
    Other(String),
    /// The objects in use need a larger heap than this many bytes.
    HeapLimit(usize),
    /// The input cannot be read.
    Input(io::ErrorKind),
    /// A block misused a value, as by reaching outside an object or calling a number. No program of a right
    /// language does that, so `verify` fails on it.
    Misuse(String),
    /// A fault in a language's own words. [`FaultKind::own`] makes one.
    #[non_exhaustive]
    Own {
        /// What went wrong.
        message: Box<str>,
        /// The exit status.
        status: u8,
    },
    /// No failure: a host function gives this to end the run at once, with this status. An outcome has it as
    /// its [`exit`](super::Outcome::exit), and never as its fault.
    Exit(u8),
}

impl FaultKind {
    /// A fault in a language's own words, with the exit status that it gives.
    pub fn own(message: impl Into<Box<str>>, status: u8) -> Self {
        let message = message.into();
        Self::Own { message, status }
    }

    /// The fault at this place.
    pub fn at(self, at: Span) -> Fault {
        Fault {
            kind: self,
            at: Some(at),
        }
    }

    /// Whether it comes from the settings of a run, and says nothing against the program.
    pub(crate) fn is_limit(&self) -> bool {
        matches!(
            self,
            Self::OutOfFuel | Self::DepthLimit(_) | Self::HeapLimit(_) | Self::Endless
        )
    }

    /// A short name that stays the same across releases.
    pub fn code(&self) -> &'static str {
        match self {
            Self::Overflow => "overflow",
            Self::DivisionByZero => "division-by-zero",
            Self::OutOfFuel => "out-of-fuel",
            Self::DepthLimit(_) => "depth-limit",
            Self::Unhandled(_) => "unhandled",
            Self::Output(_) => "output",
            Self::Unallocated(_) => "unallocated",
            Self::AlreadyAllocated(_) => "already-allocated",
            Self::UndefinedLabel(_) => "undefined-label",
            Self::Endless => "endless",
            Self::Other(_) => "other",
            Self::HeapLimit(_) => "heap-limit",
            Self::Input(_) => "input",
            Self::Misuse(_) => "misuse",
            Self::Own { .. } => "own",
            Self::Exit(_) => "exit",
        }
    }
}

impl fmt::Display for FaultKind {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Overflow => write!(
                formatter,
                "integer overflow: the result does not fit in 64 bits"
            ),
            Self::DivisionByZero => write!(formatter, "division by zero"),
            Self::OutOfFuel => write!(formatter, "out of fuel"),
            Self::DepthLimit(limit) => write!(
                formatter,
                "calls nest deeper than the depth limit of {limit}"
            ),
            Self::Unhandled(tag) => write!(formatter, "nothing handles this `{tag}`"),
            Self::Output(error) => write!(formatter, "cannot write the output: {error}"),
            Self::Unallocated(cell) => write!(formatter, "the cell {cell} is not allocated"),
            Self::AlreadyAllocated(cell) => {
                write!(formatter, "the cell {cell} is already allocated")
            }
            Self::UndefinedLabel(label) => {
                write!(formatter, "there is no code at the label {label}")
            }
            Self::Endless => formatter.write_str("the code does not stop"),
            Self::Other(message) | Self::Misuse(message) => formatter.write_str(message),
            Self::HeapLimit(limit) => {
                write!(formatter, "the heap is full, at its limit of {limit} bytes")
            }
            Self::Input(error) => write!(formatter, "cannot read the input: {error}"),
            Self::Own { message, .. } => formatter.write_str(message),
            Self::Exit(status) => write!(formatter, "the program exits with status {status}"),
        }
    }
}

/// A failure at run time, and its place in the source if it has one.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Fault {
    /// What went wrong.
    pub kind: FaultKind,
    /// Where.
    pub at: Option<Span>,
}

impl Fault {
    pub(crate) const USUAL_STATUS: u8 = 3;

    /// The exit status of a program that ends with it: 3, unless its language says otherwise.
    pub fn status(&self) -> u8 {
        match self.kind {
            FaultKind::Own { status, .. } | FaultKind::Exit(status) => status,
            _ => Self::USUAL_STATUS,
        }
    }

    /// The end of code that was stopped because it loops without spending fuel.
    pub(crate) fn endless() -> Self {
        FaultKind::Endless.into()
    }

    /// What the static part refused, as the end of a run.
    pub(crate) fn refusal(error: Diagnostic) -> Self {
        Self {
            at: error.at,
            ..Self::other(error.message)
        }
    }

    pub(crate) fn other(message: impl Into<String>) -> Self {
        FaultKind::Other(message.into()).into()
    }
}

impl From<FaultKind> for Fault {
    fn from(kind: FaultKind) -> Self {
        Self { kind, at: None }
    }
}

impl From<&Fault> for Diagnostic {
    fn from(fault: &Fault) -> Self {
        Self {
            at: fault.at,
            ..Self::unplaced(fault.kind.to_string())
        }
    }
}

impl fmt::Display for Fault {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.kind.fmt(formatter)
    }
}

impl std::error::Error for Fault {}
impl std::error::Error for FaultKind {}
