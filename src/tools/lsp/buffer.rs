//! A text exactly as the editor has it, with the protocol's lines and columns.

use std::ops;

use gen_lsp_types::{Position, Range};

/// What a column counts.
#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub enum ColumnUnit {
    Utf8,
    #[default]
    Utf16,
    Utf32,
}

impl ColumnUnit {
    pub const ALL: [Self; 3] = [Self::Utf8, Self::Utf16, Self::Utf32];

    /// The protocol's name for it.
    pub fn name(self) -> &'static str {
        match self {
            Self::Utf8 => "utf-8",
            Self::Utf16 => "utf-16",
            Self::Utf32 => "utf-32",
        }
    }

    fn width(self, character: char) -> usize {
        match self {
            Self::Utf8 => character.len_utf8(),
            Self::Utf16 => character.len_utf16(),
            Self::Utf32 => 1,
        }
    }
}

/// New text for a range or, without one, for the whole.
pub struct Change {
    pub range: Option<Range>,
    pub new: String,
}

/// One place, counted from the start of the text in both ways.
#[derive(Clone, Copy, Default)]
struct Milestone {
    bytes: usize,
    units: usize,
}

/// Only LF, CRLF and CR end its lines.
pub struct Buffer {
    content: String,
    unit: ColumnUnit,
    line_starts: Vec<usize>,
    /// The start, and the end of each character that has more bytes than units. With these a column
    /// is a binary search, however long its line.
    milestones: Vec<Milestone>,
}

impl Buffer {
    pub fn new(content: String, unit: ColumnUnit) -> Self {
        let mut here = Milestone::default();
        let (mut line_starts, mut milestones) = (vec![0], vec![here]);
        for character in content.chars() {
            let (bytes, units) = (character.len_utf8(), unit.width(character));
            here.bytes += bytes;
            here.units += units;
            if bytes != units {
                milestones.push(here);
            }
            if character == '\n' || character == '\r' && !content[here.bytes..].starts_with('\n') {
                line_starts.push(here.bytes);
            }
        }
        Self {
            content,
            unit,
            line_starts,
            milestones,
        }
    }

    pub fn content(&self) -> &str {
        &self.content
    }

    /// The buffer after `changes`, each of which is to the text that those before it leave.
    pub fn changed(&self, changes: &[Change]) -> Self {
        let mut rest = changes;
        let mut buffer = self.changed_backwards(&mut rest);
        while !rest.is_empty() {
            buffer = buffer.changed_backwards(&mut rest);
        }
        buffer
    }

    /// Takes changes for as long as each is before the last, and so is not moved by it. That is how an
    /// editor sends the thousands of a rename, which thus cost one pass over the text.
    fn changed_backwards(&self, changes: &mut &[Change]) -> Self {
        let (mut pieces, mut untouched) = (Vec::new(), self.content.len());
        while let [change, rest @ ..] = *changes {
            let whole = 0..self.content.len();
            let old = change.range.map_or(whole, |range| self.bytes(range));
            if !pieces.is_empty() && old.end >= untouched {
                break;
            }
            pieces.extend([&self.content[old.end..untouched], &change.new]);
            (untouched, *changes) = (old.start, rest);
        }
        pieces.push(&self.content[..untouched]);
        Self::new(pieces.into_iter().rev().collect(), self.unit)
    }

    /// The line end that most of its lines have.
    pub fn usual_line_end(&self) -> &'static str {
        let [both, returns, feeds] =
            ["\r\n", "\r", "\n"].map(|end| self.content.matches(end).count());
        let ends = [(returns - both, "\r"), (both, "\r\n"), (feeds - both, "\n")];
        let usual = ends.into_iter().max_by_key(|(count, _)| *count);
        usual.map_or("\n", |(_, end)| end)
    }

    pub fn range(&self, bytes: ops::Range<usize>) -> Range {
        Range {
            start: self.position(bytes.start),
            end: self.position(bytes.end),
        }
    }

    /// The part of `bytes` on each line where there is one, without the line's end.
    pub fn ranges_by_line(&self, bytes: ops::Range<usize>) -> impl Iterator<Item = Range> {
        let lines = self.line_of(bytes.start)..=self.line_of(bytes.end);
        lines
            .filter_map(|line| self.line(line))
            .map(move |line| line.start.max(bytes.start)..line.end.min(bytes.end))
            .filter(|part| !part.is_empty())
            .map(|part| self.range(part))
    }

    /// Its ends may come in either order.
    pub fn bytes(&self, range: Range) -> ops::Range<usize> {
        let (start, end) = (self.offset(range.start), self.offset(range.end));
        start.min(end)..start.max(end)
    }

    /// A position past the end of its line, or of the text, is that end. One inside a character is its start.
    pub fn offset(&self, position: Position) -> usize {
        let Some(line) = self.line(position.line as usize) else {
            return self.content.len();
        };
        let line_start = self.units_before(line.start);
        let units = line_start.saturating_add(position.character as usize);
        let passed = self.milestones.partition_point(|each| each.units <= units);
        let last = self.milestones[passed - 1];
        let offset = last.bytes.saturating_add(units - last.units);
        self.content.floor_char_boundary(offset.min(line.end))
    }

    fn position(&self, offset: usize) -> Position {
        let line = self.line_of(offset);
        let column = self.units_before(offset) - self.units_before(self.line_starts[line]);
        let narrow = |count| u32::try_from(count).unwrap_or(u32::MAX);
        Position {
            line: narrow(line),
            character: narrow(column),
        }
    }

    fn line_of(&self, offset: usize) -> usize {
        self.line_starts.partition_point(|&start| start <= offset) - 1
    }

    /// The bytes of a line, without its end.
    fn line(&self, line: usize) -> Option<ops::Range<usize>> {
        let start = *self.line_starts.get(line)?;
        let next = self.line_starts.get(line + 1).copied();
        let whole = &self.content[start..next.unwrap_or(self.content.len())];
        Some(start..start + whole.trim_end_matches(['\r', '\n']).len())
    }

    fn units_before(&self, offset: usize) -> usize {
        let passed = self.milestones.partition_point(|each| each.bytes <= offset);
        let last = self.milestones[passed - 1];
        last.units + (offset - last.bytes)
    }
}
