//! What a language is given, and gives back, when it tells of a run in its own terms.

use super::options::{LoadError, Options};
use crate::program::Program;
use crate::syntax::{Source, Span};
use crate::target::Settings;

/// A program that a tool has loaded, with all that it was loaded from and is to be run with.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct Job<'a> {
    /// Its text.
    pub source: &'a Source,
    /// How it was read.
    pub options: &'a Options,
    /// What [`Frontend::load`](super::Frontend::load) gave.
    pub program: &'a Program,
    /// The limits of a run.
    pub settings: &'a Settings,
}

impl<'a> Job<'a> {
    /// The job of running `program`, which was loaded from `source` with `options`.
    pub fn new(
        source: &'a Source,
        options: &'a Options,
        program: &'a Program,
        settings: &'a Settings,
    ) -> Self {
        Self {
            source,
            options,
            program,
            settings,
        }
    }
}

/// How a trace is written.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum TraceFormat {
    /// As plain text.
    #[default]
    Text,
    /// As a LaTeX document.
    Latex,
}

impl TraceFormat {
    /// Refuses any format but text, in the name of `language`.
    ///
    /// # Errors
    /// If this is another.
    pub fn text_only(self, language: &str) -> Result<(), LoadError> {
        if self == Self::Text {
            return Ok(());
        }
        Err(LoadError::Options(format!(
            "the trace of {language} is written only as text"
        )))
    }
}

/// A language's own account of a run, such as a derivation, which `explain` shows as a list.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct View {
    /// Its heading.
    pub title: String,
    /// Its lines.
    pub entries: Vec<Entry>,
    /// Whether they cover the whole run.
    pub is_whole: bool,
}

impl View {
    /// The view with these lines.
    pub fn new(title: impl Into<String>, entries: Vec<Entry>, is_whole: bool) -> Self {
        Self {
            title: title.into(),
            entries,
            is_whole,
        }
    }
}

/// One line of a [`View`].
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Entry {
    /// The name of the rule or the event, which is shown in bold.
    pub rule: String,
    /// The rest of the line.
    pub text: String,
    /// How far it is indented.
    pub depth: usize,
    /// The phrase that it is about, which lights up with it.
    pub at: Option<Span>,
}

impl Entry {
    /// A line that is not indented and has no place.
    pub fn new(rule: impl Into<String>, text: impl Into<String>) -> Self {
        Self {
            rule: rule.into(),
            text: text.into(),
            depth: 0,
            at: None,
        }
    }
}
