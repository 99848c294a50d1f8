//! What a user chooses about formatting.

/// How a program is formatted.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Layout {
    pub(super) width: usize,
    pub(super) detail: usize,
}

impl Default for Layout {
    fn default() -> Self {
        Self {
            width: Self::DEFAULT_WIDTH,
            detail: usize::MAX,
        }
    }
}

impl Layout {
    /// The width of a line, unless [`width`](Self::width) says otherwise.
    pub const DEFAULT_WIDTH: usize = 80;

    /// The greatest width. Choosing a break looks this far ahead, so the bound keeps the time linear.
    pub const MAX_WIDTH: usize = 1000;

    /// Breaks lines to fit this many columns, where they can be broken.
    #[must_use]
    pub fn width(self, width: usize) -> Self {
        Self {
            width: width.min(Self::MAX_WIDTH),
            ..self
        }
    }

    /// Shows this many levels of phrases, and `...` for each deeper one. The result is an outline,
    /// not a program.
    #[must_use]
    pub fn detail(self, detail: usize) -> Self {
        Self { detail, ..self }
    }

    /// A bound on the memory that formatting takes for a token: its share of the syntax tree, the
    /// outline and the document, and an indented line in a buffer that doubles.
    pub(super) fn bytes_per_token(self) -> usize {
        600 + self.width
    }
}
