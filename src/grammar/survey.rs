//! What parsing finds in a text that may be broken, for an editor.

use crate::syntax::{Diagnostic, Span, Symbol, TokenClass, Tokens};

pub(crate) struct Survey<Tree> {
    /// With syntax errors, as much as was read, if anything.
    pub(crate) tree: Option<Tree>,
    /// The tokens and the comments.
    pub(crate) tokens: Vec<(Span, TokenClass)>,
    /// Each name that was taken, in order. The tree holds these very allocations, one for each place.
    pub(crate) names: Vec<(Symbol, Span)>,
}

impl<Tree> Survey<Tree> {
    pub(crate) fn of<'a>(
        tokens: Result<Tokens<'a>, Diagnostic>,
        read: impl FnOnce(Tokens<'a>) -> (Option<Tree>, Tokens<'a>),
    ) -> Self {
        let Ok(tokens) = tokens else {
            return Self {
                tree: None,
                tokens: Vec::new(),
                names: Vec::new(),
            };
        };
        let (tree, tokens) = read(tokens.surveying());
        Self {
            tree,
            tokens: tokens.classes(),
            names: tokens.into_occurrences(),
        }
    }
}
