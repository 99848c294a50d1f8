//! Source text: decoded from a file's bytes, and quoted in diagnostics.

use std::borrow::Cow;
use std::cell::OnceCell;

use annotate_snippets::{AnnotationKind, Group, Level, Renderer, Snippet};

use super::comments::Comments;
use super::encoding::Encoding;
use super::lexicon::LINE_ENDS;
use super::{Diagnostic, Span};

/// The size of the largest file that is read.
pub const MAX_SOURCE_BYTES: usize = 32 << 20;

/// How many characters of a long line are quoted on each side of a place, and of the place itself.
const QUOTED_CHARACTERS: usize = 120;

/// A program's text, in which `\n` ends a line, and the name that diagnostics give it.
#[derive(Clone, Debug)]
pub struct Source {
    name: String,
    text: String,
    line_starts: OnceCell<Vec<usize>>,
    warnings: Vec<Diagnostic>,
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
        Self::verbatim(name, text.into_owned())
    }

    pub(super) fn verbatim(name: String, text: String) -> Self {
        Self {
            name,
            text,
            line_starts: OnceCell::new(),
            warnings: Vec::new(),
        }
    }

    /// Decodes UTF-8 or UTF-16. Bytes that are neither become U+FFFD, which is an error only
    /// outside comments.
    ///
    /// Letters of a legacy encoding can have the bytes of a Unicode line end. Where the file does not
    /// show which a comment holds, the likelier is taken, with a [warning](Self::warnings). The comments
    /// are taken to be `//` and `(* *)`: for others use [`Grammar::decode`](crate::grammar::Grammar::decode).
    ///
    /// # Errors
    /// If there are more than [`MAX_SOURCE_BYTES`], or they are UTF-32.
    pub fn decode(name: impl Into<String>, bytes: &[u8]) -> Result<Self, Diagnostic> {
        Self::decode_by_key(name, bytes, |_| ())
    }

    /// [`decode`](Self::decode), except that of two possible texts it takes the one with the greater
    /// `merit`, such as the one that parses. On a tie it takes the likelier, as `decode` does. A file
    /// with only one is not judged.
    ///
    /// # Errors
    /// As for `decode`.
    pub fn decode_by_key<K: Ord>(
        name: impl Into<String>,
        bytes: &[u8],
        merit: impl Fn(&str) -> K,
    ) -> Result<Self, Diagnostic> {
        Self::decode_with(name, bytes, Comments::Standard, merit)
    }

    /// [`decode_by_key`](Self::decode_by_key), for a language with these `comments`.
    pub(crate) fn decode_with<K: Ord>(
        name: impl Into<String>,
        bytes: &[u8],
        comments: Comments<'_>,
        merit: impl Fn(&str) -> K,
    ) -> Result<Self, Diagnostic> {
        within_limit(bytes.len())?;
        let (name, encoding) = (name.into(), Encoding::of(bytes)?);
        let read = |bytes: &[u8]| Self::from_text(name.clone(), encoding.decode(bytes));
        let Some(separators) = encoding.separators_in_comments(bytes, comments) else {
            return Ok(read(bytes));
        };
        let (likely, other) = if separators.end_lines {
            (bytes, &*separators.masked)
        } else {
            (&*separators.masked, bytes)
        };
        let Some(doubt) = separators.doubt else {
            return Ok(read(likely));
        };
        let is_swapped = merit(&read(other).text) > merit(&read(likely).text);
        let chosen = if is_swapped { other } else { likely };
        let start = read(&chosen[..doubt]).text.len();
        let warning =
            doubtful_line_end(separators.end_lines != is_swapped, Span::new(start..start));
        Ok(Self {
            warnings: vec![warning],
            ..read(chosen)
        })
    }

    /// The bytes of `text`, a reformatting of the file `original`, in that file's encoding and with
    /// its byte-order mark, its usual line end, and the bytes in its comments that are not Unicode.
    ///
    /// # Errors
    /// If those bytes would not [`decode`](Self::decode) to `text`.
    pub fn encode_like(original: &[u8], text: &str) -> Result<Vec<u8>, Diagnostic> {
        // The text shows whether separators were read as letters of other comments than the standard ones.
        let encoding = Encoding::of(original)?;
        let is_read_by = |comments| masked_as_in(text, original, encoding, comments).is_some();
        let comments = if !is_read_by(Comments::Standard) && is_read_by(Comments::Unknown) {
            Comments::Unknown
        } else {
            Comments::Standard
        };
        Self::encode_with(original, text, comments)
    }

    /// [`encode_like`](Self::encode_like), for a language with these `comments`.
    pub(crate) fn encode_with(
        original: &[u8],
        text: &str,
        comments: Comments<'_>,
    ) -> Result<Vec<u8>, Diagnostic> {
        let once_formatted =
            |error: Diagnostic| Diagnostic::unplaced(format!("once formatted, {}", error.message));
        // U+FFFD can stand for a single byte.
        within_limit(text.chars().count()).map_err(once_formatted)?;
        let encoding = Encoding::of(original)?;
        let masked = masked_as_in(text, original, encoding, comments);
        let read = masked.as_deref().unwrap_or(original);
        let old = encoding.decode(read);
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
        let replaced = encoding.replaced(read).map(|bytes| &original[bytes]);
        let bytes = encoding.encode(&[mark, &text.replace('\n', line_end)].concat(), replaced);
        let written =
            Self::decode_with("", &bytes, comments, |read| read == text).map_err(once_formatted)?;
        if written.text != text {
            return Err(Diagnostic::unplaced(
                "the result cannot be written in the file's encoding",
            )
            .with_help("save the file as UTF-8"));
        }
        Ok(bytes)
    }

    /// What was doubtful in decoding it.
    pub fn warnings(&self) -> &[Diagnostic] {
        &self.warnings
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

    /// The line on which `span` ends, from 1.
    pub fn last_line(&self, span: Span) -> usize {
        self.line_at(span.range().end).0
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
        self.render_as(Level::ERROR, diagnostic, colour)
    }

    /// The same for a warning.
    pub fn render_warning(&self, diagnostic: &Diagnostic, colour: bool) -> String {
        self.render_as(Level::WARNING, diagnostic, colour)
    }

    #[cfg(feature = "cli")]
    pub(crate) fn render_note(&self, diagnostic: &Diagnostic, colour: bool) -> String {
        self.render_as(Level::NOTE, diagnostic, colour)
    }

    fn render_as(&self, level: Level<'_>, diagnostic: &Diagnostic, colour: bool) -> String {
        let title = match diagnostic.at {
            Some(_) => diagnostic.message.clone(),
            None => format!("{}: {}", self.name, diagnostic.message),
        };
        let mut group = Group::with_title(level.primary_title(title));
        let opening = diagnostic.opening.map(|span| {
            let token = self.text.get(span.range()).unwrap_or_default();
            (
                span,
                AnnotationKind::Context,
                Some(format!("this `{token}` is still open")),
            )
        });
        let at = diagnostic
            .at
            .map(|span| (span, AnnotationKind::Primary, None));
        let mut corrections = Vec::new();
        for (span, kind, label) in at.into_iter().chain(opening) {
            let (line, column) = self.position(span);
            let (quote, marked) = self.quote(span);
            // The renderer counts columns in the quote, which may start inside a long line.
            let shown = quote[..marked.start].chars().count() + 1;
            corrections
                .push([shown, column].map(|column| format!("{}:{line}:{column}\n", self.name)));
            let snippet = Snippet::source(quote).path(&self.name).line_start(line);
            group = group.element(snippet.annotation(kind.span(marked).label(label)));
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
        corrections.into_iter().fold(text, |text, [shown, right]| {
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
        let after = after.trim_end_matches('\r');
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

/// The file `original` with the separators in its comments masked, if `text` has a U+FFFD for them.
fn masked_as_in(
    text: &str,
    original: &[u8],
    encoding: Encoding,
    comments: Comments<'_>,
) -> Option<Vec<u8>> {
    let unreadable = |text: &str| text.matches(char::REPLACEMENT_CHARACTER).count();
    let masked = encoding.separators_in_comments(original, comments)?.masked;
    (unreadable(&encoding.decode(&masked)) == unreadable(text)).then_some(masked)
}

pub(super) fn within_limit(length: usize) -> Result<(), Diagnostic> {
    if length > MAX_SOURCE_BYTES {
        let limit = MAX_SOURCE_BYTES >> 20;
        return Err(Diagnostic::unplaced(format!(
            "the file is larger than the limit of {limit} MiB"
        )));
    }
    Ok(())
}

fn doubtful_line_end(ends_line: bool, at: Span) -> Diagnostic {
    let reading = if ends_line {
        "as a line end, so what follows is code"
    } else {
        "as letters, so the comment goes on"
    };
    Diagnostic::new(
        format!("these bytes are a line end in UTF-8 and letters in a legacy encoding: they are read {reading}"),
        at,
    )
    .with_help("if a line ends here, replace them with an ordinary line end; if not, convert the file to UTF-8")
}
