//! Reading and writing the files of a language that takes its text as it is.

use super::encoding::Encoding;
use super::source::within_limit;
use super::{Diagnostic, Source, Span, TokenClass};

impl Source {
    /// Decodes UTF-8, with U+FFFD for other bytes, and changes nothing else.
    pub(crate) fn decode_verbatim(name: &str, bytes: &[u8]) -> Result<Self, Diagnostic> {
        within_limit(bytes.len())?;
        let text = Encoding::Utf8.decode(bytes).into_owned();
        Ok(Self::verbatim(name.into(), text))
    }

    /// The bytes of `text`, a reformatting of this source, which was decoded from `original`. Between its
    /// `tokens` it has the line end that is usual there in the original.
    pub(crate) fn encode_verbatim(
        &self,
        original: &[u8],
        text: &str,
        tokens: impl Fn(&str) -> Vec<(Span, TokenClass)>,
    ) -> Result<Vec<u8>, Diagnostic> {
        let has_returns = self.text().contains("\r\n") && {
            let feeds = feeds_between(self.text(), &tokens(self.text()));
            let is_paired = |&&feed: &&usize| self.text()[..feed].ends_with('\r');
            2 * feeds.iter().filter(is_paired).count() > feeds.len()
        };
        let (mut ended, mut start) = (String::new(), 0);
        if has_returns {
            for feed in feeds_between(text, &tokens(text)) {
                ended.push_str(text[start..feed].trim_end_matches('\r'));
                ended.push('\r');
                start = feed;
            }
        }
        ended.push_str(&text[start..]);
        let replaced = Encoding::Utf8.replaced(original);
        let bytes = Encoding::Utf8.encode(&ended, replaced.map(|bytes| &original[bytes]));
        within_limit(bytes.len())
            .map_err(|error| Diagnostic::unplaced(format!("once formatted, {}", error.message)))?;
        Ok(bytes)
    }
}

/// The offset of each LF that is in no token. If the tokens are not known, any may be in a string.
fn feeds_between(text: &str, tokens: &[(Span, TokenClass)]) -> Vec<usize> {
    let is_between = |&feed: &usize| {
        let next = tokens.partition_point(|(at, _)| at.range().end <= feed);
        !tokens.is_empty()
            && tokens
                .get(next)
                .is_none_or(|(at, _)| at.range().start > feed)
    };
    let feeds = text.match_indices('\n').map(|(feed, _)| feed);
    feeds.filter(is_between).collect()
}
