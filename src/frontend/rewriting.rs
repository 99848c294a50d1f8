//! Named rules that change a program's text.

use super::options::LoadError;
use crate::syntax::{Layout, Span};
#[cfg(feature = "verify")]
use crate::verify::{Report, Trials};

/// A rule that rewrites phrases of a language, which `opt` applies and an editor offers.
pub trait RewriteRule {
    /// The name that it is chosen by.
    fn name(&self) -> &str;

    /// The program after rewriting: everywhere, or only the phrase that `path` leads to. Each step of a
    /// path is the index of a part, from 0.
    ///
    /// # Errors
    /// If the program or the result is rejected, or the rule does not apply at `path`.
    fn apply(
        &self,
        text: &str,
        path: Option<&[usize]>,
        layout: Layout,
    ) -> Result<String, LoadError>;

    /// Each way to apply it once at the `selection` of an editor: a place and its new text. By default
    /// there is none.
    fn edits(&self, _text: &str, _selection: Span) -> Vec<(Span, String)> {
        Vec::new()
    }

    /// Tests on generated programs that it keeps their results, if it can be tested.
    #[cfg(feature = "verify")]
    fn test(&self, _trials: &Trials) -> Option<Report<String>> {
        None
    }
}
