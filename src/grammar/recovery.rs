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

use crate::syntax::Diagnostic;

/// How many errors of one text are reported.
pub(crate) const MAX_ERRORS: usize = 100;

/// More than the lists and closing words of any one form.
const FAILURES_PER_FORM: usize = 8;

#[derive(Debug, Default)]
pub(super) struct Recovery {
    pub(super) errors: Vec<Diagnostic>,
    /// Where the innermost statement that is being read starts.
    pub(super) statement: usize,
    pub(super) is_adrift: bool,
    /// Tokens that no form took. Another pass can skip them where they stand, and keep the forms open.
    pub(super) strays: FxHashSet<usize>,
    /// The strays of the pass before.
    pub(super) skipped: FxHashSet<usize>,
    /// The statements that start before this are in doubt.
    doubt: usize,
    /// A failure before this, on the line where parsing went on, is a part of the last error.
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

    pub(super) fn keep_quiet_before(&mut self, position: usize) {
        self.quiet_before = position;
    }

    /// Puts in doubt the forms that are open at `position`.
    pub(super) fn doubt(&mut self, position: usize) {
        self.doubt = position + 1;
    }

    pub(super) fn is_in_doubt(&self) -> bool {
        self.statement < self.doubt
    }
}
