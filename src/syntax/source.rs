//! Source text: decoded from a file's bytes, and quoted in diagnostics.

use std::borrow::Cow;
use std::cell::OnceCell;

use annotate_snippets::{AnnotationKind, Group, Level, Renderer, Snippet};

use super::encoding::Encoding;
use super::lexer::LINE_ENDS;
use super::{Diagnostic, Span};

/// The size of the largest file that is read.
pub const MAX_SOURCE_BYTES: usize = 32 << 20;

/// How many characters of a long line are quoted on each side of a place, and of the place itself.
const QUOTED_CHARACTERS: usize = 120;

/// A program's text, with `\n` line ends, and the name that diagnostics give it.
#[derive(Clone, Debug)]
pub struct Source {
    name: String,
    text: String,
    line_starts: OnceCell<Vec<usize>>,
}

impl Source {
    /// Drops a byte-order mark, and reads CRLF, CR and Unicode's separators as line ends.
    pub fn new(name: impl Into<String>, text: &str) -> Self {
        Self::from_text(name.into(), text.into())
    }

    fn from_text(name: String, mut text: Cow<'_, str>) -> Self {
        if let Some(unmarked) = text.strip_prefix('\u{feff}') {
            text = unmarked.to_owned().into();
        }
        if text.contains('\r') || !text.is_ascii() && text.contains(&LINE_ENDS[2..]) {
            text = text.replace("\r\n", "\n").replace(LINE_ENDS, "\n").into();
        }
        Self {
            name,
            text: text.into_owned(),
            line_starts: OnceCell::new(),
        }
    }

    /// Decodes UTF-8 or UTF-16. Bytes that are neither become U+FFFD, which is an error only
    /// outside comments.
    ///
    /// # Errors
    /// If there are more than [`MAX_SOURCE_BYTES`], or they are UTF-32.
    pub fn decode(name: impl Into<String>, bytes: &[u8]) -> Result<Self, Diagnostic> {
        if bytes.len() > MAX_SOURCE_BYTES {
            let limit = MAX_SOURCE_BYTES >> 20;
            return Err(Diagnostic::unplaced(format!(
                "the file is larger than the limit of {limit} MiB"
            )));
        }
        let text = match (Encoding::of(bytes)?, str::from_utf8(bytes)) {
            (Encoding::Utf8, Ok(text)) => text.into(),
            (encoding, _) => encoding.decode(bytes).0.into(),
        };
        Ok(Self::from_text(name.into(), text))
    }

    /// The bytes of `text`, a reformatting of the file `original`, in that file's encoding and with
    /// its byte-order mark, its usual line end, and the bytes in its comments that are not Unicode.
    ///
    /// # Errors
    /// If those bytes would not [`decode`](Self::decode) to `text`.
    pub fn encode_like(original: &[u8], text: &str) -> Result<Vec<u8>, Diagnostic> {
        let encoding = Encoding::of(original)?;
        let (old, replaced) = encoding.decode(original);
        let [both, returns, feeds] = ["\r\n", "\r", "\n"].map(|end| old.matches(end).count());
        let ends = [(returns - both, "\r"), (both, "\r\n"), (feeds - both, "\n")];
        let line_end = ends
            .into_iter()
            .max_by_key(|(count, _)| *count)
            .map_or("\n", |(_, end)| end);
        let mark = if old.starts_with('\u{feff}') {
            "\u{feff}"
        } else {
            ""
        };
        let bytes = encoding.encode(&[mark, &text.replace('\n', line_end)].concat(), &replaced);
        match Self::decode("", &bytes) {
            Ok(written) if written.text == text => Ok(bytes),
            Ok(_) => Err(Diagnostic::unplaced(
                "the result cannot be written in the file's encoding",
            )
            .with_help("save the file as UTF-8")),
            Err(error) => Err(Diagnostic::unplaced(format!(
                "once formatted, {}",
                error.message
            ))),
        }
    }

    /// The name that diagnostics give it.
    pub fn name(&self) -> &str {
        &self.name
    }

    /// The text that spans refer to.
    pub fn text(&self) -> &str {
        &self.text
    }

    /// The line and the column, in characters, where `span` starts. Both count from 1.
    pub fn position(&self, span: Span) -> (usize, usize) {
        let start = self.text.floor_char_boundary(span.range().start);
        let (line, line_start) = self.line_at(start);
        (line, self.text[line_start..start].chars().count() + 1)
    }

    fn line_at(&self, offset: usize) -> (usize, usize) {
        let starts = self.line_starts.get_or_init(|| {
            [0].into_iter()
                .chain(self.text.match_indices('\n').map(|(end, _)| end + 1))
                .collect()
        });
        let line = starts.partition_point(|&start| start <= offset);
        (line, starts[line - 1])
    }

    /// The diagnostic as the command line shows it: with its source line and the place marked.
    pub fn render(&self, diagnostic: &Diagnostic, colour: bool) -> String {
        let title = match diagnostic.at {
            Some(_) => diagnostic.message.clone(),
            None => format!("{}: {}", self.name, diagnostic.message),
        };
        let mut group = Group::with_title(Level::ERROR.primary_title(title));
        let mut correction = None;
        if let Some(span) = diagnostic.at {
            let (line, column) = self.position(span);
            let (quote, marked) = self.quote(span);
            // The renderer counts columns in the quote, which may start inside a long line.
            let shown = quote[..marked.start].chars().count() + 1;
            correction =
                Some([shown, column].map(|column| format!("{}:{line}:{column}\n", self.name)));
            let snippet = Snippet::source(quote).path(&self.name).line_start(line);
            group = group.element(snippet.annotation(AnnotationKind::Primary.span(marked)));
        }
        if let Some(help) = &diagnostic.help {
            group = group.element(Level::HELP.message(help));
        }
        let renderer = if colour {
            Renderer::styled()
        } else {
            Renderer::plain()
        };
        let text = renderer.term_width(8 * QUOTED_CHARACTERS).render(&[group]);
        correction.into_iter().fold(text, |text, [shown, right]| {
            text.replacen(&shown, &right, 1)
        })
    }

    /// The first line of `span`, shortened if it is long, and the bytes of it to mark.
    fn quote(&self, span: Span) -> (String, std::ops::Range<usize>) {
        let start = self.text.floor_char_boundary(span.range().start);
        let end = self.text.floor_char_boundary(span.range().end);
        let before = &self.text[self.line_at(start).1..start];
        let before = match before.char_indices().nth_back(QUOTED_CHARACTERS) {
            Some((cut, _)) => format!("...{}", &before[cut..]),
            None => before.to_owned(),
        };
        let mut rest = self.text[start..]
            .chars()
            .take_while(|&character| character != '\n');
        let after: String = rest.by_ref().take(2 * QUOTED_CHARACTERS).collect();
        let marked = before.len()..before.len() + after.len().min(end - start);
        (
            format!(
                "{before}{after}{}",
                if rest.next().is_some() { "..." } else { "" }
            ),
            marked,
        )
    }
}
