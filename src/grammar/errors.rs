//! Every independent syntax error of a text that is known to have one.
//!
//! A text is first read by a pass that stops at its first error. So a right program pays nothing for
//! recovery, and no guess of recovery can change what is accepted.

use std::ops::Range;
use std::sync::Arc;

use super::cursor::Cursor;
use super::recovery::Recovery;
use crate::syntax::{Diagnostic, Kind, Lexicon, MAX_ERRORS, Span, Tokens, Unreadable};

/// The `first` error of `text`, and then the others in order. `read` parses and salvages a whole text.
/// `explain` improves an error by the text around it.
pub(crate) fn all_errors<'a, Tree>(
    first: Diagnostic,
    text: &'a str,
    lexicon: &Arc<Lexicon<'static>>,
    read: impl FnOnce(Cursor<'a>) -> (Tree, Cursor<'a>),
    explain: impl Fn(Diagnostic, &str) -> Diagnostic,
) -> Vec<Diagnostic> {
    let Ok(tokens) = Tokens::of(text, lexicon.clone(), Unreadable::Keep) else {
        return vec![first];
    };
    let (_, cursor) = read(Cursor::recovering(tokens, Recovery::default()));
    let unreadable = unreadable_stretches(&cursor);
    let mut errors = cursor.recovery.map_or(Vec::new(), |found| found.errors);
    errors.retain(|error| {
        let mut stretches = unreadable.iter();
        !stretches.any(|(bytes, _)| bytes.contains(&start(error)))
    });
    errors.splice(..0, unreadable.into_iter().map(|(_, error)| error));
    // This pass has met the first error again, though an explanation may have moved it.
    let again = errors.iter().position(|error| error.at == first.at);
    if !errors.is_empty() {
        errors.remove(again.unwrap_or(0));
    }
    errors.sort_by_key(|error| error.at);

    // Each is explained by the text between its neighbours, so that all of them take linear time.
    let mut places: Vec<usize> = errors.iter().chain([&first]).map(start).collect();
    places.sort_unstable();
    let explained = errors.into_iter().map(|error| {
        let Some(at) = error.at.filter(|at| text.get(at.range()).is_some()) else {
            return error;
        };
        let before = places.iter().rfind(|&&place| place < at.range().start);
        let after = places.iter().find(|&&place| place > at.range().end);
        let from = text.floor_char_boundary(before.copied().unwrap_or(0));
        let to = text.floor_char_boundary(after.copied().unwrap_or(text.len()));
        let (bytes, opening) = (at.range(), error.opening);
        let near = Diagnostic {
            at: Some(Span::new(bytes.start - from..bytes.end - from)),
            ..error
        };
        let better = explain(near, &text[from..to]);
        let moved = |at: Span| Span::new(at.range().start + from..at.range().end + from);
        Diagnostic {
            at: better.at.map(moved),
            opening: better.opening.and(opening),
            ..better
        }
    });
    let explained: Vec<_> = explained.collect();
    in_order([first].into_iter().chain(explained).collect())
}

/// The first of `errors`, and then the others in the order of the text, one for each place.
pub(crate) fn in_order(mut errors: Vec<Diagnostic>) -> Vec<Diagnostic> {
    let mut others = errors.split_off(errors.len().min(1));
    others.sort_by_key(|error| error.at);
    others.dedup_by_key(|error| error.at);
    others.retain(|error| error.at != errors[0].at);
    errors.extend(others.into_iter().take(MAX_ERRORS - 1));
    errors
}

fn start(error: &Diagnostic) -> usize {
    error.at.map_or(0, |at| at.range().start)
}

/// The stretches between separators and line ends that hold something unreadable, each with its one error.
fn unreadable_stretches(tokens: &Tokens<'_>) -> Vec<(Range<usize>, Diagnostic)> {
    let all = tokens.all();
    let starts_stretch = |index: usize| {
        let before = all[index - 1].text(tokens.source());
        tokens.lexicon().find(before).is_separator || tokens.starts_line(index)
    };
    let (mut stretches, mut next) = (Vec::new(), 0);
    while stretches.len() < MAX_ERRORS
        && let Some(found) = (next..all.len()).find(|&index| all[index].kind == Kind::Unreadable)
    {
        let first = (1..=found).rfind(|&index| starts_stretch(index));
        let after = (found + 1..all.len()).find(|&index| starts_stretch(index));
        let offset = |index: usize| all[index].span.range().start;
        let bytes = first.map_or(0, offset)..after.map_or(usize::MAX, offset);
        stretches.push((bytes, tokens.unreadable(all[found])));
        next = after.unwrap_or(all.len());
    }
    stretches
}
