//! The integers that a word can be.

use crate::target::{BitOperator, Comparison, Operator};

/// A set of the ways in which two numbers can be ordered, with the bits of a [`Comparison`].
pub(super) type Orderings = u8;

pub(super) const LESS: Orderings = Comparison::Less as u8;
pub(super) const EQUAL: Orderings = Comparison::Equal as u8;
pub(super) const GREATER: Orderings = Comparison::Greater as u8;
pub(super) const ANY_ORDER: Orderings = LESS | EQUAL | GREATER;

/// The same orderings, seen from the other number.
pub(super) fn mirrored(orderings: Orderings) -> Orderings {
    (orderings & EQUAL) | (orderings & LESS) << 2 | (orderings & GREATER) >> 2
}

/// Both ends are included. In code that no run reaches it may be anything.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct Range {
    pub(super) least: i64,
    pub(super) greatest: i64,
}

impl Range {
    pub(super) const ALL: Self = Self::new(i64::MIN, i64::MAX);
    pub(super) const TRUTH: Self = Self::new(0, 1);
    pub(super) const BYTE: Self = Self::new(0, 255);

    pub(super) const fn new(least: i64, greatest: i64) -> Self {
        Self { least, greatest }
    }

    pub(super) fn only(self) -> Option<i64> {
        (self.least == self.greatest).then_some(self.least)
    }

    pub(super) fn contains(self, number: i64) -> bool {
        self.least <= number && number <= self.greatest
    }

    pub(super) fn either(self, other: Self) -> Self {
        Self::new(
            self.least.min(other.least),
            self.greatest.max(other.greatest),
        )
    }

    pub(super) fn both(self, other: Self) -> Self {
        Self::new(
            self.least.max(other.least),
            self.greatest.min(other.greatest),
        )
    }

    /// How one of its numbers can compare with one of `other`.
    pub(super) fn orderings(self, other: Self) -> Orderings {
        let common = self.both(other);
        (LESS * u8::from(self.least < other.greatest))
            | (EQUAL * u8::from(common.least <= common.greatest))
            | (GREATER * u8::from(self.greatest > other.least))
    }

    /// Those of its numbers that can compare so with one of `other`.
    pub(super) fn ordered(mut self, orderings: Orderings, other: Self) -> Self {
        let gap = i64::from(orderings & EQUAL == 0);
        if orderings & GREATER == 0 {
            self.greatest = self.greatest.min(other.greatest.saturating_sub(gap));
        }
        if orderings & LESS == 0 {
            self.least = self.least.max(other.least.saturating_add(gap));
        }
        if other.only() == Some(self.least) {
            self.least = self.least.saturating_add(gap);
        } else if other.only() == Some(self.greatest) {
            self.greatest = self.greatest.saturating_sub(gap);
        }
        self
    }

    /// The results of checked arithmetic, and whether it is sure not to fault.
    pub(super) fn checked(self, operator: Operator, right: Self) -> (Self, bool) {
        let apply: fn(i128, i128) -> i128 = match operator {
            Operator::Add => |left, right| left + right,
            Operator::Subtract => |left, right| left - right,
            Operator::Multiply => |left, right| left * right,
            Operator::Divide if right.least > 0 && right.greatest > 0 => |left, right| left / right,
            Operator::Divide => return (Self::ALL, false),
            Operator::Remainder => {
                let divisor = right
                    .least
                    .unsigned_abs()
                    .max(right.greatest.unsigned_abs());
                let most = divisor.saturating_sub(1).cast_signed();
                let signs = self.either(Self::new(0, 0));
                return (signs.both(Self::new(-most, most)), !right.contains(0));
            }
        };
        let (mut least, mut greatest) = (i128::MAX, i128::MIN);
        for left in [self.least, self.greatest] {
            for right in [right.least, right.greatest] {
                let corner = apply(left.into(), right.into());
                (least, greatest) = (least.min(corner), greatest.max(corner));
            }
        }
        let clamp = |end: i128| end.clamp(i64::MIN.into(), i64::MAX.into()) as i64;
        let fits = i64::try_from(least).is_ok() && i64::try_from(greatest).is_ok();
        (Self::new(clamp(least), clamp(greatest)), fits)
    }

    /// The bits that all its numbers have, and those that any may have.
    fn to_bits(self) -> (i64, i64) {
        let shared = (self.least ^ self.greatest).leading_zeros();
        let unknown = u64::MAX.unbounded_shr(shared).cast_signed();
        (self.least & !unknown, self.least | unknown)
    }

    fn between_bits(ones: i64, possible: i64) -> Self {
        if (ones < 0) == (possible < 0) {
            Self::new(ones, possible)
        } else {
            Self::ALL
        }
    }

    pub(super) fn bits(self, operator: BitOperator, right: Self) -> Self {
        let exact = |operator| match self.checked(operator, right) {
            (range, true) => range,
            (_, false) => Self::ALL,
        };
        let masked = |mask: Self| match mask.least {
            0.. => Self::new(0, mask.greatest),
            _ => Self::ALL,
        };
        let ((ones, possible), (other_ones, other_possible)) = (self.to_bits(), right.to_bits());
        match (operator, right.only().map(|count| count & 63)) {
            (BitOperator::Below, _) => Self::TRUTH,
            (BitOperator::And, _) => {
                let bits = Self::between_bits(ones & other_ones, possible & other_possible);
                masked(self).both(masked(right)).both(bits)
            }
            (BitOperator::Or, _) => {
                Self::between_bits(ones | other_ones, possible | other_possible)
            }
            (BitOperator::Xor, _) => {
                let unknown = (ones ^ possible) | (other_ones ^ other_possible);
                Self::between_bits(
                    (ones ^ other_ones) & !unknown,
                    (ones ^ other_ones) | unknown,
                )
            }
            (BitOperator::ShiftLeft, Some(count @ ..63)) => {
                match self.checked(Operator::Multiply, Self::new(1 << count, 1 << count)) {
                    (range, true) => range,
                    (_, false) => Self::ALL,
                }
            }
            (BitOperator::WrappingAdd, _) => exact(Operator::Add),
            (BitOperator::WrappingMultiply, _) => exact(Operator::Multiply),
            (BitOperator::ShiftRight, Some(count @ 1..)) if self.least < 0 => {
                Self::new(0, operator.apply(-1, count))
            }
            (BitOperator::ShiftRight | BitOperator::ShiftRightSigned, Some(count)) => {
                Self::new(self.least >> count, self.greatest >> count)
            }
            _ => Self::ALL,
        }
    }
}
