//! Refuses a text whose trees would not fit in memory, before they are built.

use super::{Diagnostic, Tokens};
use crate::monad::can_reserve;

/// Less than this is not worth asking the system for.
const NEGLIGIBLE_BYTES: usize = 32 << 20;

impl Tokens<'_> {
    /// Checks that the process may take `bytes_per_token` for each token and comment.
    ///
    /// # Errors
    /// If the system would refuse that much, as it does beyond a cap on the address space.
    pub fn check_memory(&self, bytes_per_token: usize) -> Result<(), Diagnostic> {
        let openings = self.lexicon.comments.iter().map(|comment| comment.open);
        let comments: usize = openings.map(|open| self.text.matches(open).count()).sum();
        let needed = (self.tokens.len() + comments).saturating_mul(bytes_per_token);
        if needed < NEGLIGIBLE_BYTES || can_reserve(needed) {
            return Ok(());
        }
        Err(Diagnostic::unplaced(format!(
            "its {} tokens may need {} MiB, which is over the limit on this process's memory (`ulimit -v`, or the machine's)",
            self.tokens.len() - 1,
            needed >> 20
        )))
    }
}
