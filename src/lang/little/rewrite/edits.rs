//! A rule applied at an editor's selection, as an edit of that phrase's text alone.
//!
//! The parts of the phrase that the rule keeps are copied as they were written, with their comments.
//! An edit is offered only if the edited text parses to the tree that [`Rewrite::apply_at`] gives.

use super::{Rewrite, slots};
use crate::frontend::Options;
use crate::lang::little::{Phylum, Tree, WellTyped, parser};
use crate::syntax::{Layout, Span, TokenClass, assertion_places};

/// Each edit is checked by reading the whole text again, so only the innermost places get one.
const MAX_PLACES: usize = 4;

/// The edits of the phrases around `selection` that `rule` applies to, the innermost first.
pub(super) fn edits(rule: &Rewrite, text: &str, selection: Span) -> Vec<(Span, String)> {
    let (Ok(program), Some(selection)) = (
        WellTyped::load(text, &Options::default()),
        trimmed(text, selection),
    ) else {
        return Vec::new();
    };
    let (mut phrase, mut path, mut depths) = (program.tree(), Vec::new(), Vec::new());
    let mut slot = Phylum::Program;
    while contains(phrase.span(), selection) {
        if rule.apply_here(phrase, slot).is_some() {
            depths.push(path.len());
        }
        let mut parts = slots(phrase).enumerate();
        let Some((index, part)) = parts.find(|(_, (part, _))| contains(part.span(), selection))
        else {
            break;
        };
        path.push(index);
        (phrase, slot) = part;
    }
    let innermost = depths.into_iter().rev().take(MAX_PLACES);
    innermost
        .filter_map(|depth| edit_at(rule, text, program.tree(), &path[..depth]))
        .collect()
}

/// Without the indentation and the `;` that come with selecting whole lines. A cursor in a line's
/// indentation stands for one at its first token.
fn trimmed(text: &str, selection: Span) -> Option<Span> {
    let bytes = selection.range();
    let start = text.len() - text.get(bytes.start..)?.trim_start().len();
    let is_padding = |character: char| character.is_whitespace() || character == ';';
    let end = text.get(..bytes.end)?.trim_end_matches(is_padding).len();
    let is_after_token = bytes.is_empty() && end == bytes.end;
    Some(if is_after_token {
        selection
    } else {
        Span::new(start..end)
    })
}

fn contains(outer: Span, inner: Span) -> bool {
    outer.to(inner) == outer
}

fn edit_at(rule: &Rewrite, text: &str, program: &Tree, path: &[usize]) -> Option<(Span, String)> {
    let rewritten = WellTyped::check(rule.apply_at(program, path)?).ok()?;
    let (old, new) = (program.at(path)?, rewritten.tree().at(path)?);
    if old == new {
        return None;
    }
    let hole = Hole {
        before: text.get(..old.span().range().start)?,
        after: text.get(old.span().range().end..)?,
        program: rewritten.tree(),
    };
    let draft = hole.fit(&written_from(text, old, new)?)?;
    let laid_out = hole.lay_out(&draft, path)?;
    Some((old.span(), hole.fit(&laid_out)?))
}

/// The text of `new`, in which each part that comes from `old` is as `text` has it. There is none if a
/// comment or an assertion of `old` is in no such part.
fn written_from(text: &str, old: &Tree, new: &Tree) -> Option<String> {
    let printed = new.to_string();
    let reread = Tree::parse(new.operator().phylum(), &printed).ok()?;
    let (mut written, mut copied, mut kept) = (String::new(), 0, Vec::new());
    let mut pending = vec![(new, &reread)];
    while let Some((part, printed_part)) = pending.pop() {
        // What a rule makes has the place of the whole phrase.
        if part.span() == old.span() && part != old {
            pending.extend(part.children().iter().zip(printed_part.children()).rev());
            continue;
        }
        let place = printed_part.span().range();
        written += printed.get(copied..place.start)?;
        written += text.get(part.span().range())?;
        copied = place.end;
        kept.push(part.span());
    }
    kept.sort_unstable();
    // Kept parts do not nest, unless one is the whole phrase.
    let is_kept = |comment: Span| {
        let earlier = &kept[..kept.partition_point(|part| *part < comment)];
        earlier.last().is_some_and(|part| contains(*part, comment))
    };
    let is_any_lost = || {
        let tokens = parser::survey(text).tokens.into_iter();
        let comments =
            tokens.filter_map(|(at, class)| (class == TokenClass::Comment).then_some(at));
        (comments.chain(assertion_places(text))).any(|at| contains(old.span(), at) && !is_kept(at))
    };
    let is_whole = kept.contains(&old.span()) || !is_any_lost();
    is_whole.then_some(written + printed.get(copied..)?)
}

/// A text without one phrase, and the tree that it is to have once that is filled in.
struct Hole<'a> {
    before: &'a str,
    after: &'a str,
    program: &'a Tree,
}

impl Hole<'_> {
    fn filled(&self, phrase: &str) -> String {
        [self.before, phrase, self.after].concat()
    }

    /// `phrase`, with the spaces or the parentheses that it needs here.
    fn fit(&self, phrase: &str) -> Option<String> {
        let in_word =
            |character: char| character == '\'' || unicode_ident::is_xid_continue(character);
        let gap = |left: &str, right: &str| {
            let would_fuse = left.ends_with(in_word) && right.starts_with(in_word);
            if would_fuse { " " } else { "" }
        };
        let spaced = [gap(self.before, phrase), phrase, gap(phrase, self.after)].concat();
        [spaced, format!("({phrase})")].into_iter().find(|tried| {
            Tree::parse(Phylum::Program, &self.filled(tried))
                .is_ok_and(|tree| tree == *self.program)
        })
    }

    /// `phrase`, which is at `path`, as the formatter has it there, but with this line's indentation.
    fn lay_out(&self, phrase: &str, path: &[usize]) -> Option<String> {
        let formatted = parser::format(&self.filled(phrase), Layout::default()).ok()?;
        let tree = Tree::parse(Phylum::Program, &formatted).ok()?;
        let place = tree.at(path)?.span().range();
        let [from, to] = [formatted.get(..place.start)?, self.before].map(last_indentation);
        let mut lines = formatted.get(place)?.split('\n');
        let mut moved = lines.next()?.to_owned();
        for line in lines {
            match line.strip_prefix(from) {
                Some(rest) if !rest.is_empty() => moved.extend(["\n", to, rest]),
                _ => moved.extend(["\n", line]),
            }
        }
        Some(moved)
    }
}

/// The white space that the last line starts with.
fn last_indentation(text: &str) -> &str {
    let line = text.rsplit('\n').next().unwrap_or_default();
    &line[..line.len() - line.trim_start().len()]
}
