//! A document's text as the editor has it and as a language reads it, and the way between the two.
//!
//! A language reads a [`Source`], which has no byte-order mark and only `\n` for line ends, among them
//! U+2028 and its kin, which end no line for an editor. So a place goes by offsets, never by lines.

use std::ops;

use gen_lsp_types::{Position, Range};

use super::buffer::Buffer;
use crate::syntax::{Source, Span};

const BYTE_ORDER_MARK: &str = "\u{feff}";

/// One place, as an offset in each text.
#[derive(Clone, Copy)]
struct Anchor {
    source: usize,
    buffer: usize,
}

pub struct Text {
    buffer: Buffer,
    source: Source,
    /// The source's start, and the end of each line end that is longer in the buffer.
    anchors: Vec<Anchor>,
}

impl Text {
    pub fn new(buffer: Buffer) -> Self {
        let source = Source::new("", buffer.content());
        let mut last = Anchor {
            source: 0,
            buffer: byte_order_mark(&buffer).len(),
        };
        let mut anchors = vec![last];
        for (line_end, _) in source.text().match_indices('\n') {
            let start = last.buffer + (line_end - last.source);
            let length = line_end_length(&buffer.content()[start..]);
            if length > 1 {
                last = Anchor {
                    source: line_end + 1,
                    buffer: start + length,
                };
                anchors.push(last);
            }
        }
        Self {
            buffer,
            source,
            anchors,
        }
    }

    pub fn buffer(&self) -> &Buffer {
        &self.buffer
    }

    /// What the language reads, and its spans refer to.
    pub fn source(&self) -> &str {
        self.source.text()
    }

    /// It is empty if the span is not in the source.
    pub fn at(&self, span: Span) -> &str {
        self.source().get(span.range()).unwrap_or_default()
    }

    /// `piece`, which is in a source's form, with the editor's line ends.
    pub fn with_own_line_ends(&self, piece: &str) -> String {
        piece.replace('\n', self.buffer.usual_line_end())
    }

    /// A whole `source` in the editor's form.
    pub fn in_own_form(&self, source: &str) -> String {
        byte_order_mark(&self.buffer).to_owned() + &self.with_own_line_ends(source)
    }

    pub fn range(&self, span: Span) -> Range {
        self.buffer.range(self.buffer_bytes(span))
    }

    pub fn ranges_by_line(&self, span: Span) -> impl Iterator<Item = Range> {
        self.buffer.ranges_by_line(self.buffer_bytes(span))
    }

    pub fn span(&self, range: Range) -> Span {
        let bytes = self.buffer.bytes(range);
        Span::new(self.source_offset(bytes.start)..self.source_offset(bytes.end))
    }

    /// Where `position` is in the source.
    pub fn offset(&self, position: Position) -> usize {
        self.source_offset(self.buffer.offset(position))
    }

    fn buffer_bytes(&self, span: Span) -> ops::Range<usize> {
        self.buffer_offset(span.range().start)..self.buffer_offset(span.range().end)
    }

    fn buffer_offset(&self, offset: usize) -> usize {
        // A language's span may be anywhere.
        let offset = self.source().floor_char_boundary(offset);
        let passed = self.anchors.partition_point(|each| each.source <= offset);
        let last = self.anchors[passed - 1];
        last.buffer + (offset - last.source)
    }

    fn source_offset(&self, offset: usize) -> usize {
        let passed = self.anchors.partition_point(|each| each.buffer <= offset);
        let last = self.anchors[..passed].last();
        last.map_or(0, |last| last.source + (offset - last.buffer))
    }
}

fn byte_order_mark(buffer: &Buffer) -> &'static str {
    if buffer.content().starts_with(BYTE_ORDER_MARK) {
        BYTE_ORDER_MARK
    } else {
        ""
    }
}

fn line_end_length(from_line_end: &str) -> usize {
    if from_line_end.starts_with("\r\n") {
        2
    } else {
        from_line_end.ceil_char_boundary(1)
    }
}
