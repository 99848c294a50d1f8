//! What parsing finds in a text that may be broken, for an editor.

use std::sync::Arc;

use rustc_hash::FxHashSet;

use super::cursor::Cursor;
use super::recovery::Recovery;
use crate::syntax::{Lexicon, Span, Symbol, TokenClass, Tokens, Unreadable};

pub(crate) struct Survey<Tree> {
    /// With syntax errors, as much as was read, if anything.
    pub(crate) tree: Option<Tree>,
    /// The tokens and the comments.
    pub(crate) tokens: Vec<(Span, TokenClass)>,
    /// Each name that was taken, in order. The tree holds these very allocations, one for each place.
    pub(crate) names: Vec<(Symbol, Span)>,
}

impl<Tree> Survey<Tree> {
    /// `read` parses and salvages a whole text.
    pub(crate) fn of<'a>(
        text: &'a str,
        lexicon: &Arc<Lexicon<'static>>,
        read: impl Fn(Cursor<'a>) -> (Option<Tree>, Cursor<'a>),
    ) -> Self {
        let Ok(tokens) = Tokens::of(text, lexicon.clone(), Unreadable::Keep) else {
            return Self {
                tree: None,
                tokens: Vec::new(),
                names: Vec::new(),
            };
        };
        let (mut tree, mut cursor) =
            read(Cursor::recovering(tokens.surveying(), Recovery::default()));
        // A token that no rule takes ends the forms around it, and their scopes, unless it is known in time to
        // be skipped. Junk comes first, since the closers of the forms that it ends only seem stray.
        let mut skipped = FxHashSet::default();
        for with_strays in [false, true] {
            let Some(found) = &cursor.recovery else { break };
            let known = skipped.len();
            skipped.extend(&found.junk);
            skipped.extend(found.strays.iter().filter(|_| with_strays));
            if skipped.len() > known {
                let recovery = Recovery::skipping(skipped.clone());
                (tree, cursor) = read(Cursor::recovering(cursor.tokens, recovery));
            }
        }
        Self {
            tree,
            tokens: cursor.classes(),
            names: cursor.tokens.into_occurrences(),
        }
    }
}
