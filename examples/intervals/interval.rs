//! Intervals of 64-bit integers. None is empty: an operation with no result gives `None`.

use std::fmt;

use metacomp::target::{Comparison, Operator};

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Interval {
    pub low: i64,
    pub high: i64,
}

impl Interval {
    pub const ANY: Self = Self {
        low: i64::MIN,
        high: i64::MAX,
    };
    pub const TRUTH: Self = Self { low: 0, high: 1 };

    pub fn point(number: i64) -> Self {
        Self {
            low: number,
            high: number,
        }
    }

    /// The numbers between the bounds that fit in 64 bits. A run that makes another has a fault.
    pub fn between(low: impl Into<i128>, high: impl Into<i128>) -> Option<Self> {
        let low = low.into().max(i64::MIN.into()).try_into().ok()?;
        let high = high.into().min(i64::MAX.into()).try_into().ok()?;
        (low <= high).then_some(Self { low, high })
    }

    fn bounds(self) -> (i128, i128) {
        (self.low.into(), self.high.into())
    }

    pub fn contains(self, number: i64) -> bool {
        (self.low..=self.high).contains(&number)
    }

    pub fn join(self, other: Self) -> Self {
        Self {
            low: self.low.min(other.low),
            high: self.high.max(other.high),
        }
    }

    pub fn meet(self, other: Self) -> Option<Self> {
        Self::between(self.low.max(other.low), self.high.min(other.high))
    }

    /// A join in which a bound that moves jumps to 0 or to the end, so that it moves at most twice.
    pub fn widen(self, next: Self) -> Self {
        let low = if next.low >= 0 { 0 } else { i64::MIN };
        let high = if next.high <= 0 { 0 } else { i64::MAX };
        Self {
            low: if next.low < self.low { low } else { self.low },
            high: if next.high > self.high {
                high
            } else {
                self.high
            },
        }
    }

    /// The results of `self operator right` that are not faults.
    pub fn apply(self, operator: Operator, right: Self) -> Option<Self> {
        let ((low, high), (least, most)) = (self.bounds(), right.bounds());
        match operator {
            Operator::Add => Self::between(low + least, high + most),
            Operator::Subtract => Self::between(low - most, high - least),
            Operator::Multiply => self.corners(right, |left, right| left * right),
            Operator::Divide => {
                let by_sign = [
                    Self::between(least, most.min(-1)),
                    Self::between(least.max(1), most),
                ];
                let divide = |divisor| self.corners(divisor?, |left, right| left / right);
                by_sign.into_iter().filter_map(divide).reduce(Self::join)
            }
            Operator::Remainder if low == high && least == most => {
                operator.apply(self.low, right.low).map(Self::point)
            }
            Operator::Remainder => {
                let largest = least.abs().max(most.abs()) - 1;
                Self::between(low.min(0).max(-largest), high.max(0).min(largest))
            }
            _ => Some(Self::ANY),
        }
    }

    /// For an operation whose extremes are at the bounds of its operands.
    fn corners(self, right: Self, operation: fn(i128, i128) -> i128) -> Option<Self> {
        let ((low, high), (least, most)) = (self.bounds(), right.bounds());
        let mut results = [(low, least), (low, most), (high, least), (high, most)]
            .map(|(left, right)| operation(left, right));
        results.sort_unstable();
        Self::between(results[0], results[3])
    }

    /// What is left of the two operands if comparing them gives `truth`.
    pub fn compared(self, comparison: Comparison, right: Self, truth: bool) -> Option<[Self; 2]> {
        let less = |small: Self, large: Self| {
            let below = Self::between(i64::MIN, large.bounds().1 - 1)?;
            let above = Self::between(small.bounds().0 + 1, i64::MAX)?;
            Some([small.meet(below)?, large.meet(above)?])
        };
        let by_ordering = [
            (-1, less(self, right)),
            (0, self.meet(right).map(|both| [both, both])),
            (1, less(right, self).map(|[right, left]| [left, right])),
        ];
        by_ordering
            .into_iter()
            .filter_map(|(sign, operands)| operands.filter(|_| comparison.holds(sign, 0) == truth))
            .reduce(|first, second| [first[0].join(second[0]), first[1].join(second[1])])
    }
}

impl fmt::Display for Interval {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        let [low, high] = [self.low, self.high].map(|bound| match bound {
            i64::MIN => "min".to_owned(),
            i64::MAX => "max".to_owned(),
            _ => bound.to_string(),
        });
        write!(formatter, "[{low}, {high}]")
    }
}

/// Combines two findings, where `None` stands for no run at all.
pub fn merge<T>(first: Option<T>, second: Option<T>, combine: impl FnOnce(T, T) -> T) -> Option<T> {
    match (first, second) {
        (Some(first), Some(second)) => Some(combine(first, second)),
        (first, second) => first.or(second),
    }
}
