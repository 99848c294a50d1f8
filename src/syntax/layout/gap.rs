//! What stands between two tokens: comments, spaces and line breaks.
//!
//! Of the source's white space only this counts: whether a comment starts its line, whether such a
//! comment ends it, and empty lines. The output keeps all three, so formatting it changes nothing.

use pretty::{Arena, Doc, DocAllocator, DocBuilder};

use crate::syntax::Span;
use crate::syntax::lexer::{Kind, Token, scan};
use crate::syntax::lexicon::Lexicon;

pub(super) type Document<'a> = DocBuilder<'a, Arena<'a>>;

/// How two tokens are separated, unless a comment forces a new line.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Gap {
    /// Before the first token.
    Start,
    Nothing,
    Space,
    /// A new line if the group does not fit, and otherwise nothing.
    TightBreak,
    /// A new line if the group does not fit, and otherwise a space.
    Break,
    /// A [`Break`](Self::Break) that keeps an empty line.
    Paragraph,
    Line,
    /// After the last token.
    End,
}

/// A gap, in two halves that may be indented differently.
pub(super) struct Filled<'a> {
    pub(super) comments: Document<'a>,
    pub(super) separator: Document<'a>,
    pub(super) ends_line: bool,
    /// Whether a comment starts the line that the next token is on.
    pub(super) leads_token: bool,
}

impl<'a> Filled<'a> {
    pub(super) fn whole(self) -> Document<'a> {
        self.comments.append(self.separator)
    }
}

/// Text that does not count towards the width of its line.
pub(super) fn weightless<'a>(arena: &'a Arena<'a>, text: &'a str) -> Document<'a> {
    DocBuilder(
        arena,
        Doc::RenderLen(0, arena.alloc(Doc::BorrowedText(text))).into(),
    )
}

fn has_empty_line(space: &str) -> bool {
    space.matches('\n').nth(1).is_some()
}

/// A line break in place of the white `space`.
fn new_line<'a>(arena: &'a Arena<'a>, space: &str) -> Document<'a> {
    if has_empty_line(space) {
        weightless(arena, "\n").append(arena.hardline())
    } else {
        arena.hardline()
    }
}

/// What stands for the white `space` where no comment has a say.
fn plain<'a>(arena: &'a Arena<'a>, gap: Gap, space: &str) -> Document<'a> {
    match gap {
        Gap::Start | Gap::Nothing => arena.nil(),
        Gap::Space => arena.space(),
        Gap::TightBreak => arena.line_(),
        Gap::Break | Gap::Paragraph => arena.line(),
        Gap::Line => new_line(arena, space),
        Gap::End => arena.hardline(),
    }
}

/// Lays out `written`, the white space and comments between two tokens.
pub(super) fn fill<'a>(
    arena: &'a Arena<'a>,
    written: &'a str,
    gap: Gap,
    lexicon: &Lexicon<'_>,
) -> Filled<'a> {
    // Most gaps have no comment and no line end, and need no scanning.
    if matches!(written, "" | " ") {
        return Filled {
            comments: arena.nil(),
            separator: plain(arena, gap, written),
            ends_line: false,
            leads_token: false,
        };
    }
    // Only the first gap can have a `#!` line, which stays as a comment does.
    let skipped = lexicon.interpreter_line(written);
    let first_line = (skipped > 0).then(|| Token {
        kind: Kind::Comment,
        span: Span::new(0..skipped),
    });
    let (mut comments, mut offset) = (arena.nil(), 0);
    let (mut own_line, mut ends_line) = (false, false);
    for comment in first_line
        .into_iter()
        .chain(scan(written, skipped, lexicon))
    {
        let space = &written[offset..comment.span.range().start];
        let before = if gap == Gap::Start && offset == 0 {
            own_line = true;
            arena.nil()
        } else if ends_line || space.contains('\n') {
            own_line = true;
            new_line(arena, space)
        } else {
            arena.space()
        };
        // What looks like a no-break space may be letters of a legacy encoding.
        let text = comment.text(written).trim_ascii_end();
        let closer = lexicon.comment_at(text).and_then(|kind| kind.close);
        ends_line = closer.is_none() || text.contains('\n');
        let text = if ends_line {
            weightless(arena, text)
        } else {
            arena.text(text)
        };
        (comments, offset) = (
            comments.append(before).append(text),
            comment.span.range().end,
        );
    }
    let space = &written[offset..];
    ends_line |= own_line && space.contains('\n') || gap == Gap::Paragraph && has_empty_line(space);
    let separator = match gap {
        Gap::End => arena.hardline(),
        _ if ends_line => new_line(arena, space),
        _ if own_line => arena.space(),
        Gap::TightBreak if offset > 0 => arena.line(),
        _ => plain(arena, gap, space),
    };
    Filled {
        comments,
        separator,
        ends_line: ends_line || own_line,
        leads_token: own_line && !ends_line,
    }
}
