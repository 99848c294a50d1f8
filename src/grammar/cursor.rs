//! What the parser keeps as it reads, whatever the language.

use std::ops::{Deref, DerefMut};
use std::sync::Arc;

use super::recovery::Recovery;
use crate::syntax::{Diagnostic, Layout, Lexicon, MAX_NESTING, Span, Style, Tokens, Unreadable};

/// A node, or a syntax error.
pub type Parsed<Node> = Result<Node, Diagnostic>;

#[derive(Debug)]
pub(crate) struct Cursor<'a> {
    pub(super) tokens: Tokens<'a>,
    pub(super) nesting: usize,
    /// The innermost form that more must follow in.
    pub(super) unclosed: Option<Span>,
    /// `None` in a pass that stops at the first error.
    pub(super) recovery: Option<Box<Recovery>>,
}

impl<'a> Cursor<'a> {
    /// For a pass that stops at the first error.
    pub(crate) fn new(text: &'a str, lexicon: &Arc<Lexicon<'static>>) -> Parsed<Self> {
        Tokens::of(text, lexicon.clone(), Unreadable::Refuse).map(Self::from)
    }

    /// The same, and it records the phrases for [`lay_out`](Self::lay_out).
    pub(crate) fn recording(self, layout: Layout) -> Parsed<Self> {
        self.tokens.recording(layout).map(Self::from)
    }

    /// For a pass from the first token that goes on after errors.
    pub(super) fn recovering(mut tokens: Tokens<'a>, recovery: Recovery) -> Self {
        tokens.rewind();
        Self {
            recovery: Some(Box::new(recovery)),
            ..tokens.into()
        }
    }

    pub(crate) fn is_recovering(&self) -> bool {
        self.recovery.is_some()
    }

    pub(crate) fn into_tokens(self) -> Tokens<'a> {
        self.tokens
    }

    pub(crate) fn lay_out(self, layout: Layout) -> Parsed<String> {
        self.tokens.lay_out(layout, Style::Keywords)
    }

    /// Takes the next token if it separates statements.
    #[inline]
    pub(crate) fn eat_separator(&mut self) -> bool {
        let found = self.known().is_separator;
        if found {
            self.advance();
        }
        found
    }

    /// Notes that a statement or a declaration certainly starts here, so that failures count again.
    pub(crate) fn regain_place(&mut self) {
        if let Some(recovery) = &mut self.recovery {
            recovery.is_adrift = false;
        }
    }

    /// [`regain_place`](Self::regain_place), if the last token is one that a statement always follows.
    #[inline]
    pub(super) fn anchor(&mut self) {
        if self.is_recovering() {
            let last = self.lexicon().find(self.last());
            if last.is_separator || last.leads_statement {
                self.regain_place();
            }
        }
    }

    /// The error of a phrase at `at` that nests too deeply. All that is inside it does too, so the
    /// search for errors ends.
    #[cold]
    pub(super) fn too_deep(&mut self, at: Span) -> Diagnostic {
        let message = format!("phrases nest deeper than the limit of {MAX_NESTING}");
        let error = Diagnostic::new(message, at);
        if let Some(recovery) = &mut self.recovery {
            if !recovery.is_adrift {
                recovery.errors.push(error.clone());
            }
            self.tokens.move_to(usize::MAX);
            recovery.survives(self.tokens.position(), self.nesting);
        }
        error
    }
}

impl<'a> From<Tokens<'a>> for Cursor<'a> {
    fn from(tokens: Tokens<'a>) -> Self {
        Self {
            tokens,
            nesting: 0,
            unclosed: None,
            recovery: None,
        }
    }
}

impl<'a> Deref for Cursor<'a> {
    type Target = Tokens<'a>;

    fn deref(&self) -> &Tokens<'a> {
        &self.tokens
    }
}

impl DerefMut for Cursor<'_> {
    fn deref_mut(&mut self) -> &mut Self::Target {
        &mut self.tokens
    }
}
