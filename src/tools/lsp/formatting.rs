//! Formatting, with the result that `fmt --write` has.

use gen_lsp_types::{DocumentFormattingParams, TextEdit};

use super::buffer::Buffer;
use super::document::Document;
use super::message::Refusal;
use crate::syntax::MAX_SOURCE_BYTES;

pub fn format(
    document: &Document<'_>,
    _: DocumentFormattingParams,
) -> Result<Option<Vec<TextEdit>>, Refusal> {
    let text = &document.text;
    if text.source().len() > MAX_SOURCE_BYTES {
        return Ok(None);
    }
    let layout = document.setup.layout;
    match document.language.format(text.source(), layout) {
        Ok(formatted) => {
            let edit = difference(text.buffer(), &text.in_own_form(&formatted));
            Ok(Some(edit.into_iter().collect()))
        }
        // The editor shows the error already, and may ask this at every save.
        Err(_) if !document.analysis().errors.is_empty() => Ok(None),
        Err(error) => Err(Refusal::failed(error.to_string())),
    }
}

/// Replaces the lines from the first that differs to the last, so that the editor keeps its marks on the rest.
fn difference(buffer: &Buffer, new: &str) -> Option<TextEdit> {
    fn lines(text: &str) -> impl DoubleEndedIterator<Item = &str> {
        text.split_inclusive('\n')
    }
    let old = buffer.content();
    let head = common_length(lines(old), lines(new));
    let tail = common_length(lines(&old[head..]).rev(), lines(&new[head..]).rev());
    (old != new).then(|| TextEdit {
        range: buffer.range(head..old.len() - tail),
        new_text: new[head..new.len() - tail].to_owned(),
    })
}

/// The bytes in the lines that both start with.
fn common_length<'a>(
    old: impl Iterator<Item = &'a str>,
    new: impl Iterator<Item = &'a str>,
) -> usize {
    let common = old.zip(new).take_while(|(old, new)| old == new);
    common.map(|(line, _)| line.len()).sum()
}
