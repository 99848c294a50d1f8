//! What TargetLang has beyond the thesis: operations on values, calls of closures, and a language's own faults.

use std::fmt::{self, Display, Formatter};
use std::sync::Arc;

use super::print::listed;
use super::{
    BitOperator, Comparison, Fault, FaultKind, FloatFunction, FloatOperator, HostFunction, Label,
    Operand, Place,
};
use crate::syntax::Span;

/// An operation on words. Its operands are given here in brackets.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Operation {
    /// (left, right)
    Float(FloatOperator),
    /// (value)
    FloatFunction(FloatFunction),
    /// (left, right)
    CompareFloats(Comparison),
    /// (left, right)
    Bits(BitOperator),
    /// (words..): a new object that holds them.
    Record,
    /// (count, word): a new object of so many copies.
    Words,
    /// (count): a new object of so many zero bytes.
    Bytes,
    /// (): a new object of these bytes.
    Text(Arc<[u8]>),
    /// (object): how many words or bytes it has.
    Length,
    /// (object, index)
    Load,
    /// (object, index, word)
    Store,
    /// (object, index)
    LoadByte,
    /// (object, index, byte)
    StoreByte,
    /// (captured..): a new closure of the subroutine at the label. That is of level 1, takes the closure and
    /// then values only, and is reached in no other way.
    Closure(Label),
    /// (closure): this one of the values that it captured.
    Captured(u32),
    /// (closure, word): sets a captured value, once, before anything reads it.
    Tie(u32),
    /// (arguments..)
    Host(&'static HostFunction),
}

impl Operation {
    /// Whether it can have this many operands.
    pub(crate) fn takes(&self, operands: usize) -> bool {
        operands
            == match self {
                Self::Record | Self::Closure(_) => return true,
                Self::Host(function) => function.arity(),
                Self::Text(_) => 0,
                Self::FloatFunction(_) | Self::Bytes | Self::Length | Self::Captured(_) => 1,
                Self::Float(_) | Self::CompareFloats(_) | Self::Bits(_) => 2,
                Self::Words | Self::Load | Self::LoadByte | Self::Tie(_) => 2,
                Self::Store | Self::StoreByte => 3,
            }
    }

    /// The fault of an instruction whose operands it does not [take](Self::takes).
    pub(crate) fn misused(&self, operands: usize, at: Span) -> Fault {
        FaultKind::Misuse(format!("`{self}` cannot take {operands} operands")).at(at)
    }

    /// Its result, if that depends on nothing but the operands.
    #[inline]
    pub(crate) fn calculate(&self, operands: &[i64]) -> Option<i64> {
        Some(match (self, operands) {
            (Self::Float(operator), &[left, right]) => operator.apply(left, right),
            (Self::FloatFunction(function), &[value]) => function.apply(value),
            (Self::CompareFloats(test), &[left, right]) => test.holds_of_floats(left, right).into(),
            (Self::Bits(operator), &[left, right]) => operator.apply(left, right),
            _ => return None,
        })
    }

    /// Whether right code may leave it out when nothing uses its result.
    pub(crate) fn is_only_a_result(&self) -> bool {
        !matches!(
            self,
            Self::Words
                | Self::Bytes
                | Self::Store
                | Self::StoreByte
                | Self::Tie(_)
                | Self::Host(_)
        )
    }

    /// Whether it takes or gives a float.
    pub(crate) fn is_on_floats(&self) -> bool {
        matches!(
            self,
            Self::Float(_) | Self::FloatFunction(_) | Self::CompareFloats(_)
        )
    }

    /// Whether the collector may run during it.
    pub(crate) fn may_collect(&self) -> bool {
        matches!(
            self,
            Self::Record
                | Self::Words
                | Self::Bytes
                | Self::Text(_)
                | Self::Closure(_)
                | Self::Host(_)
        )
    }
}

/// `place := operation(operands)`
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Perform {
    /// Where its result goes, if anywhere.
    pub result: Option<Place>,
    /// What it does.
    pub operation: Operation,
    /// To what.
    pub operands: Vec<Operand>,
    /// Where a fault is reported.
    pub at: Span,
}

impl Perform {
    /// The instruction with these parts.
    pub fn new(
        result: Option<Place>,
        operation: Operation,
        operands: Vec<Operand>,
        at: Span,
    ) -> Self {
        Self {
            result,
            operation,
            operands,
            at,
        }
    }
}

/// A call of a closure.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Application {
    /// The closure, then its arguments. They become the first cells of its subroutine's record.
    pub values: Vec<Operand>,
    /// Where a fault is reported.
    pub at: Span,
}

impl Application {
    /// The call of `closure` with `arguments`.
    pub fn new(closure: Operand, arguments: impl IntoIterator<Item = Operand>, at: Span) -> Self {
        let values = [closure].into_iter().chain(arguments).collect();
        Self { values, at }
    }
}

/// A fault in a language's own words, where `V` stands for a value.
///
/// ```
/// use metacomp::{syntax::Span, target::Failure};
///
/// let fault = Failure::new("no element {} among {}", Span::default()).with([7, 3]).status(70).fault();
/// assert_eq!((fault.to_string().as_str(), fault.status()), ("no element 7 among 3", 70));
/// ```
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Failure<V> {
    /// Its first `{}`s stand for the values, in decimal.
    pub message: Arc<str>,
    /// The integers to show.
    pub values: Vec<V>,
    /// The exit status.
    pub status: u8,
    /// Its place.
    pub at: Span,
}

impl<V> Failure<V> {
    /// The fault with this message and place, and the exit status 3.
    pub fn new(message: impl Into<Arc<str>>, at: Span) -> Self {
        Self {
            message: message.into(),
            values: Vec::new(),
            status: Fault::USUAL_STATUS,
            at,
        }
    }

    /// The same, with more integers for the `{}`s of its message.
    #[must_use]
    pub fn with(mut self, values: impl IntoIterator<Item = V>) -> Self {
        self.values.extend(values);
        self
    }

    /// The same, with another exit status.
    #[must_use]
    pub fn status(self, status: u8) -> Self {
        Self { status, ..self }
    }

    /// The same, with these in place of its values.
    pub(crate) fn of<W>(&self, values: Vec<W>) -> Failure<W> {
        Failure {
            message: self.message.clone(),
            values,
            status: self.status,
            at: self.at,
        }
    }

    /// The text around the values that are shown: one piece more than there are of them.
    pub(crate) fn pieces(&self) -> impl Iterator<Item = &str> {
        self.message.splitn(self.values.len() + 1, "{}")
    }
}

impl Failure<i64> {
    /// The fault, with its message filled in.
    pub fn fault(&self) -> Fault {
        let mut pieces = self.pieces();
        let mut message = pieces.next().unwrap_or_default().to_owned();
        for (value, piece) in self.values.iter().zip(pieces) {
            message += &format!("{value}{piece}");
        }
        FaultKind::own(message, self.status).at(self.at)
    }
}

impl Display for Operation {
    fn fmt(&self, formatter: &mut Formatter<'_>) -> fmt::Result {
        formatter.write_str(match self {
            Self::Float(operator) => operator.symbol(),
            Self::FloatFunction(function) => function.name(),
            Self::CompareFloats(comparison) => return write!(formatter, "{comparison}."),
            Self::Bits(operator) => operator.name(),
            Self::Record => "record",
            Self::Words => "words",
            Self::Bytes => "bytes",
            Self::Text(text) => return write!(formatter, "text \"{}\"", text.escape_ascii()),
            Self::Length => "length",
            Self::Load => "load",
            Self::Store => "store",
            Self::LoadByte => "loadbyte",
            Self::StoreByte => "storebyte",
            Self::Closure(label) => return write!(formatter, "closure {label}"),
            Self::Captured(index) => return write!(formatter, "captured {index}"),
            Self::Tie(index) => return write!(formatter, "tie {index}"),
            Self::Host(function) => return write!(formatter, "host {}", function.name()),
        })
    }
}

impl Display for Perform {
    fn fmt(&self, formatter: &mut Formatter<'_>) -> fmt::Result {
        match self.result {
            Some(Place::Cell(cell)) => write!(formatter, "{cell} := ")?,
            Some(Place::Sbrs) => formatter.write_str("ldreg SBRS, ")?,
            Some(Place::Acc) => formatter.write_str("Acc := ")?,
            None => {}
        }
        let operation = &self.operation;
        match (operation, &self.operands[..]) {
            (Operation::Float(_) | Operation::CompareFloats(_), [left, right]) => {
                write!(formatter, "{} {operation} {}", Float(*left), Float(*right))
            }
            (_, []) => operation.fmt(formatter),
            (_, operands) => write!(formatter, "{operation} ({})", listed(operands)),
        }
    }
}

/// An operand that is known to be a float.
struct Float(Operand);

impl Display for Float {
    fn fmt(&self, formatter: &mut Formatter<'_>) -> fmt::Result {
        match self.0 {
            Operand::Constant(word) => write!(formatter, "#{:?}", super::as_float(word)),
            other => other.fmt(formatter),
        }
    }
}

impl Display for Application {
    fn fmt(&self, formatter: &mut Formatter<'_>) -> fmt::Result {
        match self.values.split_first() {
            Some((closure, arguments)) => write!(formatter, "{closure} ({})", listed(arguments)),
            None => formatter.write_str("()"),
        }
    }
}

impl Display for Failure<Operand> {
    fn fmt(&self, formatter: &mut Formatter<'_>) -> fmt::Result {
        let Self {
            message,
            values,
            status,
            ..
        } = self;
        write!(formatter, "FAULT {status} {message:?} ({})", listed(values))
    }
}
