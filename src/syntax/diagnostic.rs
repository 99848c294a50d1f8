//! Places in source text, and messages about them.

use std::fmt;
use std::ops::Range;
use std::rc::Rc;

/// A name in a program.
pub type Symbol = Rc<str>;

/// How many errors of one text are reported.
pub(crate) const MAX_ERRORS: usize = 100;

/// The help for `=` where an assignment belongs.
pub(crate) const ASSIGN_HINT: &str = "`=` compares; to assign, write `:=`";

/// A range of bytes in source text. The default is the empty range at its start.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Span {
    start: u32,
    end: u32,
}

impl Span {
    /// The default, which is also the place of code that has none in the text.
    pub const NOWHERE: Self = Self { start: 0, end: 0 };

    /// The span of these bytes.
    pub fn new(bytes: Range<usize>) -> Self {
        let offset = |byte| u32::try_from(byte).unwrap_or(u32::MAX);
        Self {
            start: offset(bytes.start),
            end: offset(bytes.end.max(bytes.start)),
        }
    }

    /// The bytes it covers.
    pub fn range(self) -> Range<usize> {
        self.start as usize..self.end as usize
    }

    /// The smallest span that covers both.
    #[must_use]
    pub fn to(self, other: Self) -> Self {
        Self {
            start: self.start.min(other.start),
            end: self.end.max(other.end),
        }
    }
}

/// Why a program was rejected, and where.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Diagnostic {
    /// What is wrong.
    pub message: String,
    /// The place, if there is one.
    pub at: Option<Span>,
    /// What to do about it.
    pub help: Option<String>,
    /// The keyword or bracket that is still open at that place, if the error is that it is not closed.
    pub opening: Option<Span>,
    /// Whether it is that a comment is never closed, which more text could mend.
    pub(crate) is_open_comment: bool,
    /// A token that a language must have for the help to hold.
    pub(crate) help_needs: Option<&'static str>,
}

impl Diagnostic {
    /// A message about a place.
    pub fn new(message: impl Into<String>, at: Span) -> Self {
        Self {
            at: Some(at),
            ..Self::unplaced(message)
        }
    }

    /// A message about the program as a whole.
    pub fn unplaced(message: impl Into<String>) -> Self {
        Self {
            message: message.into(),
            at: None,
            help: None,
            opening: None,
            is_open_comment: false,
            help_needs: None,
        }
    }

    /// Adds advice.
    #[must_use]
    pub fn with_help(self, help: impl Into<String>) -> Self {
        Self {
            help: Some(help.into()),
            help_needs: None,
            ..self
        }
    }

    /// Notes that the help is in a notation that has this token. A block does not know its syntax.
    pub(crate) fn needing(self, token: &'static str) -> Self {
        Self {
            help_needs: Some(token),
            ..self
        }
    }
}

impl fmt::Display for Diagnostic {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.write_str(&self.message)?;
        self.help
            .iter()
            .try_for_each(|help| write!(formatter, " ({help})"))
    }
}

impl std::error::Error for Diagnostic {}

/// The one of `all` that displays as `name`, in any letter case.
pub(crate) fn by_name<T: Copy + fmt::Display>(all: &[T], name: &str) -> Result<T, Diagnostic> {
    let names: Vec<_> = all.iter().map(T::to_string).collect();
    let index = names
        .iter()
        .position(|known| known.eq_ignore_ascii_case(name));
    let unknown = || Diagnostic::unplaced(format!("`{name}` is not one of {}", names.join(", ")));
    index.map(|index| all[index]).ok_or_else(unknown)
}
