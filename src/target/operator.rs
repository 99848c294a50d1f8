//! The primitive operations on 64-bit integers. Truth values are 0 and 1.

use std::fmt;

use super::FaultKind;

/// An arithmetic operator.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Operator {
    /// `+`
    Add,
    /// `-`
    Subtract,
    /// `*`
    Multiply,
    /// `/`, which rounds toward zero.
    Divide,
    /// `%`, which takes the sign of the dividend.
    Remainder,
}

impl Operator {
    /// Every operator.
    pub const ALL: &[Self] = &[
        Self::Add,
        Self::Subtract,
        Self::Multiply,
        Self::Divide,
        Self::Remainder,
    ];

    /// The result, or `None` if it does not fit or the divisor is zero.
    #[inline(always)]
    pub fn apply(self, left: i64, right: i64) -> Option<i64> {
        match self {
            Self::Add => left.checked_add(right),
            Self::Subtract => left.checked_sub(right),
            Self::Multiply => left.checked_mul(right),
            Self::Divide => left.checked_div(right),
            // The least integer modulo -1 is 0, which fits although the quotient does not.
            Self::Remainder => (right != 0).then(|| left.wrapping_rem(right)),
        }
    }

    /// Why [`apply`](Self::apply) gave `None` for this right operand.
    pub fn failure(self, right: i64) -> FaultKind {
        if right == 0 {
            FaultKind::DivisionByZero
        } else {
            FaultKind::Overflow
        }
    }

    /// How it is written.
    pub fn symbol(self) -> &'static str {
        match self {
            Self::Add => "+",
            Self::Subtract => "-",
            Self::Multiply => "*",
            Self::Divide => "/",
            Self::Remainder => "%",
        }
    }
}

/// A comparison of two integers.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
// The discriminant has a bit for each ordering that satisfies it.
pub enum Comparison {
    /// `<`
    Less = 0b001,
    /// `=`
    Equal = 0b010,
    /// `<=`
    LessOrEqual = 0b011,
    /// `>`
    Greater = 0b100,
    /// `<>`
    NotEqual = 0b101,
    /// `>=`
    GreaterOrEqual = 0b110,
}

impl Comparison {
    /// Every comparison.
    pub const ALL: &[Self] = &[
        Self::Less,
        Self::Equal,
        Self::LessOrEqual,
        Self::Greater,
        Self::NotEqual,
        Self::GreaterOrEqual,
    ];

    /// Whether it holds.
    #[inline]
    pub fn holds(self, left: i64, right: i64) -> bool {
        let ordering = u32::from(left >= right) + u32::from(left > right);
        (self as u32 >> ordering) & 1 == 1
    }

    /// How it is written.
    pub fn symbol(self) -> &'static str {
        match self {
            Self::Less => "<",
            Self::Equal => "=",
            Self::LessOrEqual => "<=",
            Self::Greater => ">",
            Self::NotEqual => "<>",
            Self::GreaterOrEqual => ">=",
        }
    }
}

impl fmt::Display for Operator {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.write_str(self.symbol())
    }
}

impl fmt::Display for Comparison {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.write_str(self.symbol())
    }
}
