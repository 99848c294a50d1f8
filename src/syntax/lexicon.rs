//! What a language adds to the common tokens: its words, marks, comments and literals.

use std::fmt;
use std::panic::AssertUnwindSafe;
use std::sync::Arc;

use rustc_hash::FxHashMap;

use super::own_tokens::OwnTokens;

/// Unicode's line ends, each of which ends a line comment.
pub(super) const LINE_ENDS: [char; 5] = ['\n', '\r', '\u{85}', '\u{2028}', '\u{2029}'];

/// What a token is.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum TokenClass {
    /// A reserved word.
    Keyword,
    /// Any other word.
    Name,
    /// A number.
    Number,
    /// A string, with its quotes.
    Text,
    /// An operator or a punctuation mark.
    Mark,
    /// A comment, which may cover several lines.
    Comment,
}

/// A way to write comments, for [`Grammar::comments`](crate::grammar::Grammar::comments).
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Comment {
    pub(super) open: &'static str,
    pub(super) close: Option<&'static str>,
    pub(super) nests: bool,
    quoted: Option<Quoted>,
}

/// How many bytes at the start of a comment's rest neither open nor close a comment.
#[derive(Clone, Copy, Debug)]
struct Quoted(fn(&[u8]) -> usize);

impl PartialEq for Quoted {
    fn eq(&self, other: &Self) -> bool {
        std::ptr::fn_addr_eq(self.0, other.0)
    }
}

impl Eq for Quoted {}

pub(super) const NESTED_COMMENT: Comment = Comment::nested("(*", "*)");
const STANDARD_COMMENTS: [Comment; 2] = [Comment::line("//"), NESTED_COMMENT];

impl Comment {
    /// From `open` to the end of the line.
    pub const fn line(open: &'static str) -> Self {
        Self {
            open,
            close: None,
            nests: false,
            quoted: None,
        }
    }

    /// From `open` to the first `close`.
    pub const fn block(open: &'static str, close: &'static str) -> Self {
        Self {
            open,
            close: Some(close),
            nests: false,
            quoted: None,
        }
    }

    /// From `open` to the `close` that matches it, so that a comment can hold another.
    pub const fn nested(open: &'static str, close: &'static str) -> Self {
        Self {
            nests: true,
            ..Self::block(open, close)
        }
    }

    /// Lets a block comment hold text, such as a string, in which its marks mean nothing. `length` is given
    /// the rest of the file from each place in the comment, and says how many bytes are such text, or 0.
    ///
    /// ```
    /// use metacomp::grammar::{Comment, Grammar};
    /// use metacomp::lang::src::Src;
    ///
    /// let comment = Comment::block("/*", "*/").quoting(|rest| match rest {
    ///     [b'\\', _, ..] => 2,
    ///     _ => 0,
    /// });
    /// assert!(Grammar::<Src>::src().comments([comment]).parse(r"1 /* \*/ */").is_ok());
    /// ```
    #[must_use]
    pub const fn quoting(self, length: fn(&[u8]) -> usize) -> Self {
        Self {
            quoted: Some(Quoted(length)),
            ..self
        }
    }

    /// An opening such as `REM` is not the start of a longer word.
    fn starts(self, text: &str) -> bool {
        let in_word = unicode_ident::is_xid_continue;
        text.strip_prefix(self.open)
            .is_some_and(|rest| !(self.open.ends_with(in_word) && rest.starts_with(in_word)))
    }

    /// The length of the comment that `text` starts with, if it is closed.
    pub(super) fn length(self, text: &str) -> Option<usize> {
        let inside = &text[self.open.len()..];
        let length = match self.close {
            None => inside.find(LINE_ENDS).unwrap_or(inside.len()),
            Some(_) => self.length_inside(inside.as_bytes())?,
        };
        Some(self.open.len() + length)
    }

    /// From after a block comment's opening to after its end, if it has one.
    pub(super) fn length_inside(self, inside: &[u8]) -> Option<usize> {
        let (open, close) = (self.open.as_bytes(), self.close?.as_bytes());
        let (mut offset, mut depth) = (0, 1_usize);
        while depth > 0 {
            let rest = inside.get(offset..)?;
            let starts = |mark: &[u8]| mark.first() == rest.first() && rest.starts_with(mark);
            if starts(close) {
                (offset, depth) = (offset + close.len(), depth - 1);
            } else if self.nests && starts(open) {
                (offset, depth) = (offset + open.len(), depth + 1);
            } else {
                let quoted = self.quoted.map_or(0, |Quoted(length)| length(rest));
                offset = offset.saturating_add(quoted.max(1));
            }
        }
        Some(offset)
    }
}

type Length = Arc<dyn Fn(&str) -> Option<usize> + Send + Sync>;

/// A kind of token that a language reads for itself.
pub(crate) struct Literal {
    pub(crate) class: TokenClass,
    /// The length in bytes of the one that a text starts with.
    /// The wrapper keeps `Tokens` unwind safe.
    length: AssertUnwindSafe<Length>,
}

impl Literal {
    pub(crate) fn new(
        class: TokenClass,
        length: impl Fn(&str) -> Option<usize> + Send + Sync + 'static,
    ) -> Self {
        Self {
            class,
            length: AssertUnwindSafe(Arc::new(length)),
        }
    }
}

impl Clone for Literal {
    fn clone(&self) -> Self {
        Self {
            class: self.class,
            length: AssertUnwindSafe(self.length.0.clone()),
        }
    }
}

impl fmt::Debug for Literal {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.class.fmt(formatter)
    }
}

/// What a language knows of a word or a mark. The default is that of one that it does not know.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Known {
    /// Its row in the language's table, from 1.
    pub(crate) row: u32,
    pub(crate) is_reserved: bool,
    pub(crate) is_separator: bool,
    /// Whether a statement always follows it, as one follows `then`.
    pub(crate) leads_statement: bool,
}

/// What starts with one byte.
#[derive(Clone, Copy, Debug, Default)]
struct Initial {
    /// The row of the token that is this byte alone.
    row: u32,
    starts_longer: bool,
    starts_comment: bool,
}

#[derive(Clone, Debug)]
pub(crate) struct Lexicon<'a> {
    rows: FxHashMap<&'a str, u32>,
    /// By row. The first is that of every other token.
    known: Vec<Known>,
    /// Answers most questions about a token from its first byte, with no hashing.
    initials: [Initial; 256],
    /// The length of the longest of them. No longer token is read to look it up.
    pub(super) longest: usize,
    /// The marks that are not among the common ones, such as `**`.
    pub(super) own_marks: Vec<&'a str>,
    /// The longest opening is first.
    pub(super) comments: Vec<Comment>,
    has_standard_comments: bool,
    pub(crate) literals: Vec<Literal>,
    /// The usual mark between statements.
    pub(crate) separator: &'a str,
    /// Words and marks that the language reads without reserving them, so no hint corrects them.
    pub(crate) also_known: &'static [&'static str],
    /// If it has this, it has none of the common tokens.
    pub(crate) own_tokens: Option<OwnTokens>,
}

impl Default for Lexicon<'_> {
    fn default() -> Self {
        let mut lexicon = Self {
            rows: FxHashMap::default(),
            known: vec![Known::default()],
            initials: [Initial::default(); 256],
            longest: 0,
            own_marks: Vec::new(),
            comments: Vec::new(),
            has_standard_comments: true,
            literals: Vec::new(),
            separator: ";",
            also_known: &[],
            own_tokens: None,
        };
        lexicon.set_comments(STANDARD_COMMENTS);
        lexicon
    }
}

impl<'a> Lexicon<'a> {
    /// What is known of `token`, which is reserved if it is new.
    pub(super) fn entry(&mut self, token: &'a str, is_own_mark: fn(&str) -> bool) -> &mut Known {
        let next = u32::try_from(self.known.len()).expect("fewer than 2^32 keywords");
        let row = *self.rows.entry(token).or_insert(next);
        if row == next {
            self.known.push(Known {
                row,
                is_reserved: true,
                ..Known::default()
            });
            self.longest = self.longest.max(token.len());
            self.own_marks.extend(is_own_mark(token).then_some(token));
            match *token.as_bytes() {
                [] => {}
                [only] => self.initials[usize::from(only)].row = row,
                [first, ..] => self.initials[usize::from(first)].starts_longer = true,
            }
        }
        &mut self.known[row as usize]
    }

    #[inline]
    pub(crate) fn find(&self, token: &str) -> Known {
        let initial = |byte: u8| self.initials[usize::from(byte)];
        let row = match *token.as_bytes() {
            [only] => initial(only).row,
            [first, ..] if initial(first).starts_longer && token.len() <= self.longest => {
                self.rows.get(token).copied().unwrap_or(0)
            }
            _ => 0,
        };
        self.known[row as usize]
    }

    pub(crate) fn reserves(&self, token: &str) -> bool {
        self.find(token).is_reserved
    }

    pub(crate) fn reserved(&self) -> impl Iterator<Item = &'a str> + Clone {
        self.rows
            .keys()
            .copied()
            .filter(|token| self.reserves(token))
    }

    pub(crate) fn set_comments(&mut self, comments: impl IntoIterator<Item = Comment>) {
        let is_possible = |comment: &Comment| !comment.open.is_empty() && comment.close != Some("");
        self.comments = comments.into_iter().filter(is_possible).collect();
        self.comments
            .sort_by_key(|comment| std::cmp::Reverse(comment.open.len()));
        self.has_standard_comments = self.comments == STANDARD_COMMENTS;
        for comment in &self.comments {
            self.initials[usize::from(comment.open.as_bytes()[0])].starts_comment = true;
        }
    }

    /// The kind of comment that `text` starts with.
    #[inline]
    pub(crate) fn comment_at(&self, text: &str) -> Option<Comment> {
        let first = *text.as_bytes().first()?;
        if !self.initials[usize::from(first)].starts_comment {
            return None;
        }
        self.comments
            .iter()
            .copied()
            .find(|comment| comment.starts(text))
    }

    /// The index and the length of the longest of the language's literals that `text` starts with.
    pub(crate) fn literal_at(&self, text: &str) -> Option<(usize, usize)> {
        let lengths = self.literals.iter().enumerate();
        lengths
            .filter_map(|(index, literal)| Some((index, (literal.length.0)(text)?)))
            .filter(|&(_, length)| length > 0 && text.is_char_boundary(length))
            .max_by_key(|&(_, length)| length)
    }

    /// Whether its comments and literals are the common ones, which most hints take for granted.
    pub(crate) fn is_standard(&self) -> bool {
        self.literals.is_empty() && self.has_standard_comments && self.own_tokens.is_none()
    }

    /// The length of a first line that starts with `#!`, without its line end. It is 0 if there is none,
    /// or the language could read it.
    pub(super) fn interpreter_line(&self, text: &str) -> usize {
        let is_read = || {
            self.reserves("#")
                || self.own_marks.iter().any(|mark| mark.starts_with("#!"))
                || self.comment_at(text).is_some()
        };
        if text.starts_with("#!") && !is_read() {
            text.find(LINE_ENDS).unwrap_or(text.len())
        } else {
            0
        }
    }
}
