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
    /// If the phrase is a declaration, the offset of the body that it ends with.
    pub(crate) body: Option<usize>,
    /// Whether that body was typed, and is not a placeholder.
    pub(crate) runs_body: bool,
    /// Whether it counts only if something is declared for that body.
    pub(crate) is_guess: bool,
    /// Whether the phrase may go on with a list of statements that was kept.
    pub(crate) joins_list: bool,
    /// Whether it was made by [`appended`](Self::appended).
    pub(crate) is_appended: bool,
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
            body: None,
            runs_body: false,
            is_guess: false,
            joins_list: false,
            is_appended: false,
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
            body: Some(frame.phrase.end - placeholder.len()),
            ..frame.keeping(declaration)
        }
    }

    /// Runs `statements` after all that was `kept`, and keeps them too. This is for a language whose program
    /// is a list of statements, under a root that gives a level-0 cell to each name or literal in the text.
    ///
    /// The root is the program's outermost term, and is not itself a statement. Its place does not matter. It must:
    ///
    /// 1. allocate the cells `0..n` at level 0, with no gap, and give each its first value. A longer text must
    ///    keep the cells of a shorter one, and add its own after them;
    /// 2. run the statements, as one subterm or several, each with its place in the text;
    /// 3. free the cells, or not: the REPL stops the run after the last statement.
    ///
    /// The root runs again for each phrase. The kept statements do not, and the cells that they had are restored
    /// before the new ones run. So the root may make objects for the new cells, but may change no other.
    /// `examples/lox/meaning/script.rs` is such a root.
    ///
    /// If no frame loads and the last is of this kind, only its errors are reported. A token that is wrong
    /// and takes in the last line end, as an open string does, lets the phrase go on.
    pub fn appended(kept: &[Passage], statements: impl Into<Passage>) -> Self {
        let before = kept.iter().fold(Passage::default(), Passage::then);
        let statements: Passage = statements.into();
        Self {
            joins_list: true,
            is_appended: true,
            ..Self::phrase(before, &statements, "").keeping(statements)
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
