//! The operations on floats and on bits. Each takes words and gives a word, and none can fault.

use super::Comparison;

/// The float whose bits `word` has.
#[inline]
pub fn as_float(word: i64) -> f64 {
    f64::from_bits(word.cast_unsigned())
}

/// The word that has the bits of `number`.
#[inline]
pub fn from_float(number: f64) -> i64 {
    number.to_bits().cast_signed()
}

/// An operator on two IEEE 754 doubles. Which NaN it gives may differ between modes.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum FloatOperator {
    /// `+.`
    Add,
    /// `-.`
    Subtract,
    /// `*.`
    Multiply,
    /// `/.`
    Divide,
}

impl FloatOperator {
    /// Every operator.
    pub const ALL: &[Self] = &[Self::Add, Self::Subtract, Self::Multiply, Self::Divide];

    /// The result.
    #[inline]
    pub fn apply(self, left: i64, right: i64) -> i64 {
        let (left, right) = (as_float(left), as_float(right));
        from_float(match self {
            Self::Add => left + right,
            Self::Subtract => left - right,
            Self::Multiply => left * right,
            Self::Divide => left / right,
        })
    }

    /// How it is written.
    pub fn symbol(self) -> &'static str {
        match self {
            Self::Add => "+.",
            Self::Subtract => "-.",
            Self::Multiply => "*.",
            Self::Divide => "/.",
        }
    }
}

/// A function of one float, or a conversion. Each is exact or correctly rounded.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum FloatFunction {
    /// With the other sign.
    Negate,
    /// Without its sign.
    Absolute,
    /// The square root.
    SquareRoot,
    /// Rounded down, as a float.
    Floor,
    /// The float that is nearest to an integer.
    FromInteger,
    /// Rounded toward zero, as an integer. One that is too large gives the nearest, and NaN gives 0.
    ToInteger,
}

impl FloatFunction {
    /// Every function.
    pub const ALL: &[Self] = &[
        Self::Negate,
        Self::Absolute,
        Self::SquareRoot,
        Self::Floor,
        Self::FromInteger,
        Self::ToInteger,
    ];

    /// The result.
    #[inline]
    pub fn apply(self, word: i64) -> i64 {
        let number = as_float(word);
        match self {
            Self::Negate => from_float(-number),
            Self::Absolute => from_float(number.abs()),
            Self::SquareRoot => from_float(number.sqrt()),
            Self::Floor => from_float(number.floor()),
            Self::FromInteger => from_float(word as f64),
            Self::ToInteger => number as i64,
        }
    }

    /// Its name in a listing.
    pub fn name(self) -> &'static str {
        match self {
            Self::Negate => "fneg",
            Self::Absolute => "fabs",
            Self::SquareRoot => "sqrt",
            Self::Floor => "floor",
            Self::FromInteger => "float",
            Self::ToInteger => "truncate",
        }
    }
}

impl Comparison {
    /// Whether it holds of the floats in two words. Only `<>` holds of a NaN.
    #[inline]
    pub fn holds_of_floats(self, left: i64, right: i64) -> bool {
        let (left, right) = (as_float(left), as_float(right));
        match self {
            Self::Less => left < right,
            Self::Equal => left == right,
            Self::LessOrEqual => left <= right,
            Self::Greater => left > right,
            Self::NotEqual => left != right,
            Self::GreaterOrEqual => left >= right,
        }
    }
}

/// An operator on the 64 bits of two words. A shift uses only the lowest 6 bits of its count.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum BitOperator {
    /// The bits that both have.
    And,
    /// The bits that either has.
    Or,
    /// The bits that only one has.
    Xor,
    /// Fills with zeros.
    ShiftLeft,
    /// Fills with zeros.
    ShiftRight,
    /// Fills with the sign.
    ShiftRightSigned,
    /// The lowest 64 bits of the sum.
    WrappingAdd,
    /// The lowest 64 bits of the product.
    WrappingMultiply,
    /// 1 if the left is less as an unsigned number, otherwise 0. It checks an index in one test.
    Below,
}

impl BitOperator {
    /// Every operator.
    pub const ALL: &[Self] = &[
        Self::And,
        Self::Or,
        Self::Xor,
        Self::ShiftLeft,
        Self::ShiftRight,
        Self::ShiftRightSigned,
        Self::WrappingAdd,
        Self::WrappingMultiply,
        Self::Below,
    ];

    /// The result.
    #[inline(always)]
    pub fn apply(self, left: i64, right: i64) -> i64 {
        match self {
            Self::And => left & right,
            Self::Or => left | right,
            Self::Xor => left ^ right,
            Self::ShiftLeft => left << (right & 63),
            Self::ShiftRight => (left.cast_unsigned() >> (right & 63)).cast_signed(),
            Self::ShiftRightSigned => left >> (right & 63),
            Self::WrappingAdd => left.wrapping_add(right),
            Self::WrappingMultiply => left.wrapping_mul(right),
            Self::Below => (left.cast_unsigned() < right.cast_unsigned()).into(),
        }
    }

    /// Its name in a listing.
    pub fn name(self) -> &'static str {
        match self {
            Self::And => "and",
            Self::Or => "or",
            Self::Xor => "xor",
            Self::ShiftLeft => "shl",
            Self::ShiftRight => "shr",
            Self::ShiftRightSigned => "sar",
            Self::WrappingAdd => "wadd",
            Self::WrappingMultiply => "wmul",
            Self::Below => "below",
        }
    }
}
