//! Sets of words, fine enough to follow a language's tags.
//!
//! A range alone cannot say "a float or -1", so all words are also divided into a few *zones*: the
//! references, what lies on either side of them, and each of the numbers next to 0.

use super::graph::Op;
use super::range::{EQUAL, Orderings, Range};
use crate::target::heap::REFERENCE;
use crate::target::{BitOperator, FloatFunction, Operation};

/// The bits of a reference that are the language's to use.
pub(super) const TAG_BITS: i64 = 0xFFFF << 32;
/// No object is longer, since offsets in the heap have 32 bits.
pub(super) const LENGTHS: Range = Range::new(0, 1 << 32);

const LAST_REFERENCE: i64 = REFERENCE + (1 << 48) - 1;
/// The least word of each zone.
const ZONES: [i64; 15] = [
    i64::MIN,
    REFERENCE,
    LAST_REFERENCE + 1,
    -8,
    -7,
    -6,
    -5,
    -4,
    -3,
    -2,
    -1,
    0,
    1,
    2,
    LENGTHS.greatest + 1,
];
const REFERENCES: u16 = 1 << 1;
const NO_TAGS: [u16; 2] = [u16::MAX, 0];

/// The words that are in the range and in one of the zones, and have one of the tags if they are references.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct Words {
    pub(super) range: Range,
    zones: u16,
    /// The least and the greatest.
    tags: [u16; 2],
}

fn zone_of(word: i64) -> u32 {
    match word {
        ..REFERENCE => 0,
        REFERENCE..=LAST_REFERENCE => 1,
        -8..=1 => (word + 11) as u32,
        _ if word < 0 => 2,
        _ => 13 + u32::from(word > LENGTHS.greatest),
    }
}

fn tag_of(word: i64) -> u16 {
    (word.clamp(REFERENCE, LAST_REFERENCE) >> 32) as u16
}

impl Words {
    pub(super) const ALL: Self = Self {
        range: Range::ALL,
        zones: (1 << ZONES.len()) - 1,
        tags: [0, u16::MAX],
    };
    pub(super) const NONE: Self = Self {
        range: Range::new(i64::MAX, i64::MIN),
        zones: 0,
        tags: NO_TAGS,
    };
    pub(super) const ANY_REFERENCE: Self = Self {
        range: Range::new(REFERENCE, LAST_REFERENCE),
        zones: REFERENCES,
        tags: [0, u16::MAX],
    };
    pub(super) const NEW_OBJECT: Self = Self {
        range: Range::new(REFERENCE, REFERENCE + u32::MAX as i64),
        zones: REFERENCES,
        tags: [0, 0],
    };
    /// What is below every reference as an unsigned number.
    const FLOATS: Self = Self {
        range: Range::ALL,
        zones: 0b111_1000_0000_0001,
        tags: NO_TAGS,
    };

    pub(super) fn of(range: Range) -> Self {
        if range.least > range.greatest {
            return Self::NONE;
        }
        let zones = (2 << zone_of(range.greatest)) - (1 << zone_of(range.least));
        let tags = match zones & REFERENCES {
            0 => NO_TAGS,
            _ => [tag_of(range.least), tag_of(range.greatest)],
        };
        Self { range, zones, tags }
    }

    pub(super) fn just(word: i64) -> Self {
        Self::of(Range::new(word, word))
    }

    /// Of a test whose outcome may be known.
    pub(super) fn truth(holds: Option<bool>) -> Self {
        holds.map_or(Self::of(Range::TRUTH), |it| Self::just(it.into()))
    }

    pub(super) fn is_empty(self) -> bool {
        self.zones == 0
    }

    pub(super) fn has_references(self) -> bool {
        self.zones & REFERENCES != 0
    }

    pub(super) fn has_only_references(self) -> bool {
        self.zones == REFERENCES
    }

    pub(super) fn either(self, other: Self) -> Self {
        Self {
            range: self.range.either(other.range),
            zones: self.zones | other.zones,
            tags: [
                self.tags[0].min(other.tags[0]),
                self.tags[1].max(other.tags[1]),
            ],
        }
    }

    pub(super) fn both(self, other: Self) -> Self {
        let mut common = Self::of(self.range.both(other.range));
        common.zones &= self.zones & other.zones;
        common.tags = [
            common.tags[0].max(self.tags[0]).max(other.tags[0]),
            common.tags[1].min(self.tags[1]).min(other.tags[1]),
        ];
        if common.tags[0] > common.tags[1] {
            (common.zones, common.tags) = (common.zones & !REFERENCES, NO_TAGS);
        }
        if common.is_empty() {
            return Self::NONE;
        }
        common.range = common.range.both(common.hull());
        common
    }

    pub(super) fn without(self, range: Range) -> Self {
        let part = |range: Range| self.both(Self::of(range));
        let below = (range.least.checked_sub(1)).map(|last| part(Range::new(i64::MIN, last)));
        let above = (range.greatest.checked_add(1)).map(|first| part(Range::new(first, i64::MAX)));
        below
            .unwrap_or(Self::NONE)
            .either(above.unwrap_or(Self::NONE))
    }

    /// The range of its zones and tags, of which it must have some.
    fn hull(self) -> Range {
        let tagged = |tag: u16| REFERENCE + (i64::from(tag) << 32);
        let least = match self.zones.trailing_zeros() as usize {
            1 => tagged(self.tags[0]),
            zone => ZONES[zone],
        };
        let greatest = match self.zones.ilog2() as usize {
            1 => tagged(self.tags[1]) + i64::from(u32::MAX),
            zone => ZONES.get(zone + 1).map_or(i64::MAX, |next| next - 1),
        };
        Range::new(least, greatest)
    }

    /// A set that has it, from among so few that a growing set soon stops.
    pub(super) fn widened(mut self) -> Self {
        if self.has_references() {
            let free = u16::MAX.unbounded_shr((self.tags[0] ^ self.tags[1]).leading_zeros());
            self.tags = [self.tags[0] & !free, self.tags[1] | free];
        }
        self.range = self.hull();
        self
    }

    /// Whether the left is less as an unsigned number, if that is known.
    fn below(self, right: Self) -> Option<bool> {
        let unsigned = |words: Self| {
            let natural = words.both(Self::of(Range::new(0, i64::MAX)));
            let negative = words.both(Self::of(Range::new(i64::MIN, -1)));
            let first = if natural.is_empty() {
                negative
            } else {
                natural
            };
            let last = if negative.is_empty() {
                natural
            } else {
                negative
            };
            (
                first.range.least.cast_unsigned(),
                last.range.greatest.cast_unsigned(),
            )
        };
        let (left, right) = (unsigned(self), unsigned(right));
        (left.1 < right.0 || left.0 >= right.1).then_some(left.1 < right.0)
    }

    /// How one of its words can compare with one of `right`.
    pub(super) fn orderings(self, right: Self) -> Orderings {
        match self.range.orderings(right.range) {
            possible if possible & EQUAL != 0 && self.both(right).is_empty() => possible & !EQUAL,
            possible => possible,
        }
    }

    /// Whether the two are in one of these orders, if that is known.
    pub(super) fn compare(self, orderings: Orderings, right: Self) -> Option<bool> {
        let possible = self.orderings(right);
        match possible & orderings {
            0 => Some(false),
            holding => (holding == possible).then_some(true),
        }
    }

    /// What an instruction can give, if its first two operands are among these.
    pub(super) fn result(op: &Op, left: Self, right: Self) -> Self {
        let is_float = |words: Self| words.zones & !Self::FLOATS.zones == 0;
        let operation = match *op {
            Op::Checked(operator) | Op::Fitting(operator) => {
                return Self::of(left.range.checked(operator, right.range).0);
            }
            Op::Compare(test) => return Self::truth(left.compare(test as u8, right)),
            Op::Close(_) => return Self::NEW_OBJECT,
            Op::Perform(ref operation) => operation,
            _ => return Self::ALL,
        };
        match *operation {
            Operation::Bits(BitOperator::Below) => Self::truth(left.below(right)),
            Operation::Bits(operator) => Self::of(left.range.bits(operator, right.range)),
            Operation::Float(_) if is_float(left) && is_float(right) => Self::FLOATS,
            Operation::FloatFunction(FloatFunction::ToInteger) => Self::ALL,
            Operation::FloatFunction(FloatFunction::FromInteger) => Self::FLOATS,
            Operation::FloatFunction(_) if is_float(left) => Self::FLOATS,
            Operation::CompareFloats(_) => Self::truth(None),
            Operation::LoadByte => Self::of(Range::BYTE),
            Operation::Length => Self::of(LENGTHS),
            Operation::Record | Operation::Words | Operation::Bytes | Operation::Text(_) => {
                Self::NEW_OBJECT
            }
            _ => Self::ALL,
        }
    }
}
