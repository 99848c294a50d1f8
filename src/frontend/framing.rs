//! The default [`Frontend::frames`], which learns a language's form of declarations from its parser.

use super::frame::Frame;
use super::language::Frontend;
use super::passage::Passage;
use super::reading::{is_blank, syntax_error};

/// Bodies for a declaration, one of which most languages have.
const PLACEHOLDERS: [&str; 3] = ["0", "skip", "true"];

/// A body is in parentheses, since a form need not reach as far right as it can.
const OPEN_BODY: &str = "in (";

/// Each cut of a text costs a parse, so only this many are tried.
const MAX_CUTS: usize = 64;

pub(super) fn default_frames(
    language: &(impl Frontend + ?Sized),
    kept: &[Passage],
    typed: &Passage,
) -> Vec<Frame> {
    let nested = kept.iter().filter(|each| each.text().ends_with(OPEN_BODY));
    let framer = Framer {
        language,
        before: kept.iter().fold(Passage::default(), Passage::then),
        typed,
        closers: ")".repeat(nested.count()),
    };
    let follows_statements = framer.closers.len() < kept.len();
    let mut frames = framer.frames();
    for frame in &mut frames {
        frame.joins_list = follows_statements;
    }
    frames
}

struct Framer<'a, F: ?Sized> {
    language: &'a F,
    before: Passage,
    typed: &'a Passage,
    closers: String,
}

impl<F: Frontend + ?Sized> Framer<'_, F> {
    fn frames(&self) -> Vec<Frame> {
        if self.parses(self.typed.text()) {
            let mut frames = self.guesses();
            frames.push(Frame::phrase(&self.before, self.typed, &*self.closers));
            return frames;
        }
        let mut frames = self.nested();
        if frames.is_empty() {
            if !self.is_terminated() {
                frames = self.declarations(&self.separated());
            }
            // Alone, its syntax error says nothing of the parentheses.
            frames.push(Frame::phrase("", self.typed, ""));
        }
        frames
    }

    /// For a declaration that lacks `in body`.
    fn nested(&self) -> Vec<Frame> {
        let declaration = self.typed.clone().then(OPEN_BODY);
        let closers = format!("{})", self.closers);
        self.placeholders()
            .filter(|body| self.parses(&format!("{}{body})", declaration.text())))
            .map(|body| Frame::declaration(&self.before, &declaration, body, &*closers))
            .collect()
    }

    /// For a declaration that a statement can follow.
    fn declarations(&self, declaration: &Passage) -> Vec<Frame> {
        let frame = |body: String| Frame {
            is_guess: true,
            ..Frame::declaration(&self.before, declaration, &body, &*self.closers)
        };
        self.statements_after(declaration.text())
            .map(frame)
            .collect()
    }

    /// For a whole program whose declarations may reach the statements after it. Only staging can tell.
    fn guesses(&self) -> Vec<Frame> {
        let mut frames = if self.is_terminated() {
            self.declarations(self.typed)
        } else if self.has_separated_body() {
            self.declarations(&self.separated())
        } else {
            return Vec::new();
        };
        // Nothing may follow a last statement that has a value, so that one is the body.
        let cuts = self.cuts().rev().take(MAX_CUTS);
        frames.extend(cuts.filter_map(|cut| self.with_body_at(cut)).take(4));
        frames
    }

    fn with_body_at(&self, cut: usize) -> Option<Frame> {
        let (declaration, body) = self.typed.split_at(cut);
        let declaration = declaration.then("\n");
        if is_blank(self.language, body.text()) || !self.parses(body.text()) {
            return None;
        }
        self.statements_after(declaration.text()).next()?;
        Some(Frame {
            body: Some(self.before.text().len() + cut),
            runs_body: true,
            is_guess: true,
            ..Frame::phrase(&self.before, self.typed, &*self.closers).keeping(declaration)
        })
    }

    /// The placeholders that parse after `text`. The last resort, for any terminator, is the text again.
    fn statements_after(&self, text: &str) -> impl Iterator<Item = String> {
        let is_terminated = self.is_terminated();
        let end = if is_terminated { ";" } else { "" };
        let usual = self.placeholders().map(move |body| format!("{body}{end}"));
        usual
            .chain(is_terminated.then(|| text.to_owned()))
            .filter(move |body| self.parses(&format!("{text}{body}")))
    }

    /// The word after the keyword is a body even in a language with none of the usual literals.
    fn placeholders(&self) -> impl Iterator<Item = &str> {
        let words = self
            .typed
            .text()
            .split(|next| !unicode_ident::is_xid_continue(next));
        let declared_name = words.filter(|word| !word.is_empty()).nth(1);
        PLACEHOLDERS.into_iter().chain(declared_name)
    }

    /// What was typed, with a `;` after it unless its last token is all that a body needs.
    fn separated(&self) -> Passage {
        let text = self.typed.text();
        let has_one = self.cuts().rev().take(MAX_CUTS).any(|cut| {
            // One in a comment does not count, and another could follow it.
            is_blank(self.language, &text[cut..])
                && self.statements_after(&format!("{text}; ")).next().is_none()
                && self.statements_after(&text[..cut]).next().is_some()
        });
        self.typed.clone().then(if has_one { "" } else { "; " })
    }

    /// Whether a mark in the text needs a body after it, as the `;` of `let x = e; body` does.
    fn has_separated_body(&self) -> bool {
        self.cuts().take(MAX_CUTS).any(|cut| {
            let head = &self.typed.text()[..cut];
            !self.parses(head) && self.statements_after(head).next().is_some()
        })
    }

    /// The offset after each mark that may end a statement.
    fn cuts(&self) -> impl DoubleEndedIterator<Item = usize> {
        let marks = self.typed.text().match_indices([';', '}']);
        marks.map(|(offset, _)| offset + 1)
    }

    /// Only where each statement has a terminator can a program have no statement.
    fn is_terminated(&self) -> bool {
        self.parses("")
    }

    fn parses(&self, text: &str) -> bool {
        syntax_error(self.language, text).is_none()
    }
}
