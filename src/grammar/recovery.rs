//! Which failures of a parser are errors of their own, and which only follow from an earlier one.
//!
//! No repair is guessed. After an error the rest of the text is read as the end of *some* program, so a
//! later failure counts only if no mending of the first could remove it (after Richter's noncorrecting
//! recovery). An error may have lost or gained an opening or a closing word, so the forms that were open
//! at it are *in doubt*. When a list in such a form ends at a closing word, the parser is *adrift*: it may
//! be in the wrong form, and its failures are not reported until a statement certainly starts.
//!
//! Positions are indices of tokens.

use rustc_hash::FxHashSet;

use crate::syntax::{Diagnostic, MAX_ERRORS};

/// More than the lists and closing words of any one form.
const FAILURES_PER_FORM: usize = 8;

/// How sure it is that a statement starts where parsing goes on.
#[derive(Clone, Copy)]
pub(super) enum Start {
    /// At the start of a line, after a separator or a word such as `then`.
    Certain,
    /// After a separator, which may itself be the mistake.
    Separated,
    Likely,
}

#[derive(Debug, Default)]
pub(super) struct Recovery {
    pub(super) errors: Vec<Diagnostic>,
    /// Where the innermost statement that is being read starts.
    pub(super) statement: usize,
    pub(super) is_adrift: bool,
    /// Where a rule failed at a token that closes nothing.
    pub(super) junk: Vec<usize>,
    /// The closing tokens that no form took.
    pub(super) strays: Vec<usize>,
    /// Those of earlier passes. A list skips them where they stand, so the forms around it stay open.
    pub(super) skipped: FxHashSet<usize>,
    /// The statements that start before this are in doubt.
    doubt: usize,
    /// A failure before this is a part of the last error, unless it starts a line.
    quiet_before: usize,
    last_failure: Option<usize>,
    /// How many more failures at that token can be passed over. A rule may loop until it gets an error.
    patience: usize,
}

impl Recovery {
    pub(super) fn skipping(skipped: FxHashSet<usize>) -> Self {
        Self {
            skipped,
            ..Self::default()
        }
    }

    /// Notes a failure under `nesting` forms, and says whether to go on from it.
    pub(super) fn survives(&mut self, position: usize, nesting: usize) -> bool {
        if self.last_failure.replace(position) != Some(position) {
            self.patience = FAILURES_PER_FORM * (nesting + 1);
        }
        // Two tokens that change places can be that far apart in their effects.
        self.quiet_before = position + 3;
        self.patience = self.patience.saturating_sub(1);
        self.patience > 0
    }

    /// Whether a failure is an error of its own. `starts_line` is asked only near the last one.
    pub(super) fn is_news(&self, position: usize, starts_line: impl FnOnce() -> bool) -> bool {
        !self.is_adrift
            && self.last_failure != Some(position)
            && (position >= self.quiet_before || starts_line())
            && self.errors.len() < MAX_ERRORS
    }

    /// Notes that parsing goes on at `position`. The less sure that is, the more must be read before a
    /// failure is news.
    pub(super) fn resume(&mut self, position: usize, start: Start) {
        self.is_adrift = false;
        self.quiet_before = match start {
            Start::Certain if self.last_failure != Some(position) => 0,
            Start::Certain | Start::Separated => self.quiet_before,
            Start::Likely => self.quiet_before.max(position + 2),
        };
    }

    /// Notes that a rule reads a list here. If it has taken its own token since the last failure, it is
    /// likely the right rule.
    pub(super) fn open_list(&mut self, position: usize) {
        if self.is_adrift && self.last_failure < Some(position) {
            self.resume(position, Start::Likely);
        }
    }

    /// Puts in doubt the forms that are open at `position`.
    pub(super) fn doubt(&mut self, position: usize) {
        self.doubt = position + 1;
    }

    pub(super) fn is_in_doubt(&self) -> bool {
        self.statement < self.doubt
    }
}
