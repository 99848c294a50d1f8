//! How tightly forms bind, and which way operators group.

use std::cmp::Ordering;

/// How tightly a form binds, from the loosest to the tightest.
///
/// The names are only a guide: any form may have any level. Levels compare in the order listed.
// A level's number is older than its neighbours', so it does not give the order.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Level {
    /// `new`, `:=`, `print`
    Statement = 0,
    /// An assignment that is an expression, as in C.
    Assignment = 9,
    /// `a, b`
    Tuple = 10,
    /// `or`
    Or = 1,
    /// `and`
    And = 2,
    /// `not`
    Not = 3,
    /// `==`, where it is looser than `<`, as in C.
    Equality = 11,
    /// `<=` and its kin, which do not associate.
    Comparison = 4,
    /// `++`, `::`
    Append = 12,
    /// `+`, `-`
    Sum = 5,
    /// `*`, `/`, `%`
    Product = 6,
    /// `**`
    Power = 13,
    /// `-e`
    Unary = 7,
    /// `f x`
    Application = 14,
    /// `a.b`, `a[i]`
    Postfix = 15,
    /// Literals, names, and forms that end with a keyword or a bracket.
    Atom = 8,
}

impl Level {
    const fn rank(self) -> u8 {
        match self {
            Self::Statement => 0,
            Self::Assignment => 1,
            Self::Tuple => 2,
            Self::Or => 3,
            Self::And => 4,
            Self::Not => 5,
            Self::Equality => 6,
            Self::Comparison => 7,
            Self::Append => 8,
            Self::Sum => 9,
            Self::Product => 10,
            Self::Power => 11,
            Self::Unary => 12,
            Self::Application => 13,
            Self::Postfix => 14,
            Self::Atom => 15,
        }
    }
}

impl Ord for Level {
    #[inline]
    fn cmp(&self, other: &Self) -> Ordering {
        self.rank().cmp(&other.rank())
    }
}

impl PartialOrd for Level {
    #[inline]
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

/// How a run of operators of one level groups.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Associativity {
    /// `a - b - c` is `(a - b) - c`.
    Left,
    /// `a ** b ** c` is `a ** (b ** c)`.
    Right,
    /// `a < b < c` is an error.
    None,
}

/// The loosest level that a place admits.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Least(u8);

impl Least {
    pub(super) fn above(level: Level) -> Self {
        Self(level.rank() + 1)
    }

    #[inline]
    pub(crate) fn admits(self, level: Level) -> bool {
        level.rank() >= self.0
    }
}

impl From<Level> for Least {
    #[inline]
    fn from(level: Level) -> Self {
        Self(level.rank())
    }
}
