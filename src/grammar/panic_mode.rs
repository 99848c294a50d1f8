//! The errors of a parser that goes on: after one, the others are dropped until it finds its place again.
//!
//! Unreadable text is reported as if a lexer had met it while looking for the next token. Nothing but an
//! error or a synchronisation changes the mode, so it is enough to [`catch_up`](Errors::catch_up) before those.

use std::iter::Peekable;
use std::vec::IntoIter;

use crate::syntax::{Diagnostic, Span, Token, Tokens};

pub(super) struct Errors {
    found: Vec<Diagnostic>,
    is_panicking: bool,
    /// Nothing more is reported.
    has_given_up: bool,
    /// What is unreadable and still ahead, each with the index of the token after it.
    unreadable: Peekable<IntoIter<(usize, Token)>>,
}

impl Errors {
    /// Takes what is unreadable out of `tokens`.
    pub(super) fn new(tokens: &mut Tokens<'_>) -> Self {
        Self {
            found: Vec::new(),
            is_panicking: false,
            has_given_up: false,
            unreadable: tokens.set_aside_unreadable().into_iter().peekable(),
        }
    }

    pub(super) fn report(&mut self, message: &str, at: Span, tokens: &Tokens<'_>) {
        self.catch_up(tokens);
        self.add(|| Diagnostic::new(message, at));
    }

    /// Reports the last error, even in panic mode.
    pub(super) fn give_up(&mut self, error: Diagnostic, tokens: &Tokens<'_>) {
        self.calm_down(tokens);
        self.add(|| error);
        self.has_given_up = true;
    }

    /// Leaves panic mode, and says whether it was on.
    pub(super) fn calm_down(&mut self, tokens: &Tokens<'_>) -> bool {
        self.catch_up(tokens);
        std::mem::take(&mut self.is_panicking)
    }

    pub(super) fn finish(mut self, tokens: &Tokens<'_>) -> Vec<Diagnostic> {
        self.catch_up(tokens);
        self.found
    }

    fn add(&mut self, error: impl FnOnce() -> Diagnostic) {
        if !std::mem::replace(&mut self.is_panicking, true) && !self.has_given_up {
            self.found.push(error());
        }
    }

    fn catch_up(&mut self, tokens: &Tokens<'_>) {
        let is_passed = |&(next, _): &(usize, Token)| next <= tokens.position();
        while let Some((_, token)) = self.unreadable.next_if(is_passed) {
            self.add(|| refusal(token, tokens));
        }
    }
}

fn refusal(token: Token, tokens: &Tokens<'_>) -> Diagnostic {
    let (start, lexicon) = (token.span.range().start, tokens.lexicon());
    let rest = &tokens.source()[start..];
    match lexicon.own_tokens {
        // The library has the words for a literal that is not UTF-8, and for a comment that is not closed.
        Some(own) if lexicon.literal_at(rest).is_none() && lexicon.comment_at(rest).is_none() => {
            let (length, message) = own.refusal(rest);
            Diagnostic::new(message, Span::new(start..start + length))
        }
        _ => tokens.unreadable(token),
    }
}
