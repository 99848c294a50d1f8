//! Program text that remembers which of its parts were typed, and where.

use std::ops::Range;

use crate::syntax::Span;

/// Text for a [`Frame`](super::Frame). It remembers where each part of it was typed, so that a message
/// never points at text that a language has added.
///
/// Make one from a `&str` to add text.
#[derive(Clone, Debug, Default)]
pub struct Passage {
    text: String,
    /// In the order of the text.
    quotations: Vec<Quotation>,
}

/// Bytes of a passage that were typed.
#[derive(Clone, Debug)]
struct Quotation {
    bytes: Range<usize>,
    /// Where they start in all that was typed.
    origin: usize,
}

impl Quotation {
    /// The part that is within `bytes`, if any.
    fn within(&self, bytes: &Range<usize>) -> Option<Self> {
        let shared = self.bytes.start.max(bytes.start)..self.bytes.end.min(bytes.end);
        (!shared.is_empty()).then(|| Self {
            origin: self.origin + (shared.start - self.bytes.start),
            bytes: shared,
        })
    }
}

impl Passage {
    /// Its text.
    pub fn text(&self) -> &str {
        &self.text
    }

    /// This passage, and `next` after it.
    #[must_use]
    pub fn then(mut self, next: impl Into<Self>) -> Self {
        let (next, shift) = (next.into(), self.text.len());
        self.text.push_str(&next.text);
        for Quotation { bytes, origin } in next.quotations {
            let bytes = bytes.start + shift..bytes.end + shift;
            self.quotations.push(Quotation { bytes, origin });
        }
        self
    }

    /// What stands before the byte at `offset`, and the rest. An offset inside a character counts as
    /// its start, and one past the end as the end.
    pub fn split_at(&self, offset: usize) -> (Self, Self) {
        let offset = self.text.floor_char_boundary(offset);
        (self.part(0..offset), self.part(offset..self.text.len()))
    }

    fn part(&self, part: Range<usize>) -> Self {
        let quotations = self.quotations.iter().filter_map(|quotation| {
            let Quotation { bytes, origin } = quotation.within(&part)?;
            let bytes = bytes.start - part.start..bytes.end - part.start;
            Some(Quotation { bytes, origin })
        });
        Self {
            quotations: quotations.collect(),
            text: self.text[part].to_owned(),
        }
    }

    /// The end of `transcript`, which is all that was typed, from the byte at `origin`.
    pub(crate) fn typed(transcript: &str, origin: usize) -> Self {
        let text = transcript[origin..].to_owned();
        let bytes = 0..text.len();
        Self {
            text,
            quotations: vec![Quotation { bytes, origin }],
        }
    }

    /// The place in the transcript of the first typed part of `span`.
    pub(crate) fn origin_of(&self, span: Span) -> Option<Span> {
        let bytes = span.range();
        let occupied = bytes.start..bytes.end.max(bytes.start + 1);
        let mut quotations = self.quotations.iter();
        let shared = quotations.find_map(|quotation| quotation.within(&occupied))?;
        let length = shared.bytes.len().min(bytes.len());
        Some(Span::new(shared.origin..shared.origin + length))
    }

    /// Where the byte at `offset` is in the transcript, if it was typed.
    pub(crate) fn origin_at(&self, offset: usize) -> Option<usize> {
        let quotations = &self.quotations;
        let index = quotations.partition_point(|each| each.bytes.end <= offset);
        let Quotation { bytes, origin } = quotations.get(index)?;
        Some(origin + offset.checked_sub(bytes.start)?)
    }

    /// Its text up to the end of what was typed last.
    pub(crate) fn as_far_as_typed(&self) -> &str {
        let latest = self.quotations.iter().max_by_key(|each| each.origin);
        &self.text[..latest.map_or(0, |latest| latest.bytes.end)]
    }
}

impl From<&str> for Passage {
    fn from(added: &str) -> Self {
        Self {
            text: added.to_owned(),
            quotations: Vec::new(),
        }
    }
}

impl From<&Self> for Passage {
    fn from(passage: &Self) -> Self {
        passage.clone()
    }
}
