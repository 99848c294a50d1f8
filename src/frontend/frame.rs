//! How a phrase that was typed at the REPL becomes a whole program.

use std::ops::Range;

use super::passage::Passage;
use crate::target::Sort;

/// A whole program around a phrase that was typed at the REPL.
/// [`Frontend::frames`](super::Frontend::frames) has an example.
///
/// The text before the phrase holds the declarations that were kept. They are not evaluated again: the
/// phrase finds the variables as the last run left them. The text after the phrase is never run.
#[derive(Clone, Debug)]
pub struct Frame {
    pub(crate) program: Passage,
    /// The bytes of the program that are to be run.
    pub(crate) phrase: Range<usize>,
    /// If the phrase is a declaration, the offset of the placeholder that it ends with.
    pub(crate) placeholder: Option<usize>,
    pub(crate) shown: Option<Sort>,
    pub(crate) kept: Option<Passage>,
}

impl Frame {
    /// Runs `phrase`, which is one term of the program, and shows its value if the program has one.
    pub fn phrase(
        before: impl Into<Passage>,
        phrase: impl Into<Passage>,
        after: impl Into<Passage>,
    ) -> Self {
        let before: Passage = before.into();
        let start = before.text().len();
        let through_phrase = before.then(phrase);
        Self {
            phrase: start..through_phrase.text().len(),
            program: through_phrase.then(after),
            placeholder: None,
            shown: None,
            kept: None,
        }
    }

    /// Runs `declaration`, such as `let x = 1 in `, as far as its body, and keeps it. The body is
    /// `placeholder`: any term that makes the program valid.
    pub fn declaration(
        before: impl Into<Passage>,
        declaration: impl Into<Passage>,
        placeholder: &str,
        after: impl Into<Passage>,
    ) -> Self {
        let declaration: Passage = declaration.into();
        let frame = Self::phrase(before, declaration.clone().then(placeholder), after);
        Self {
            placeholder: Some(frame.phrase.end - placeholder.len()),
            ..frame.keeping(declaration)
        }
    }

    /// Shows the phrase's value as one of this sort, whatever the program's value is. This is for a
    /// language whose programs are commands.
    #[must_use]
    pub fn showing(self, sort: Sort) -> Self {
        Self {
            shown: Some(sort),
            ..self
        }
    }

    /// Keeps `declaration`, and nothing else, if the run succeeds.
    #[must_use]
    pub fn keeping(self, declaration: impl Into<Passage>) -> Self {
        Self {
            kept: Some(declaration.into()),
            ..self
        }
    }
}

/// Bodies for a declaration, one of which most languages have.
const PLACEHOLDERS: [&str; 3] = ["0", "skip", "true"];

/// The frames of a language whose declarations have the form `.. in body`.
pub(super) fn nested_frames(
    kept: &[Passage],
    typed: &Passage,
    parses: impl Fn(&str) -> bool,
) -> Vec<Frame> {
    // Each body is in parentheses, since a form need not reach as far right as it can.
    let before = kept.iter().fold(Passage::default(), Passage::then);
    let closers = ")".repeat(kept.len());
    if parses(typed.text()) {
        return vec![Frame::phrase(before, typed, &*closers)];
    }
    let (declaration, closers) = (typed.clone().then("in ("), closers + ")");
    let frames: Vec<Frame> = PLACEHOLDERS
        .into_iter()
        .chain(declared_name(typed.text()))
        .filter(|body| parses(&format!("{}{body})", declaration.text())))
        .map(|body| Frame::declaration(&before, &declaration, body, &*closers))
        .collect();
    if frames.is_empty() {
        // Alone, its syntax error says nothing of those parentheses.
        return vec![Frame::phrase("", typed, "")];
    }
    frames
}

/// The word after the keyword, which is a body even in a language with none of the usual literals.
fn declared_name(declaration: &str) -> Option<&str> {
    let words = declaration.split(|next| !unicode_ident::is_xid_continue(next));
    words.filter(|word| !word.is_empty()).nth(1)
}
