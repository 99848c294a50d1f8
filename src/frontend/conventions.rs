//! How a language's command differs from the usual one: its wording and its exit statuses.

use std::cell::OnceCell;

use super::routines::Routines;
use crate::syntax::{Diagnostic, Source, Span};
#[cfg(feature = "cli")]
use crate::target::{Fault, FaultKind};

type Rejection = fn(&Source, &str, Span) -> String;
type Faulting = fn(&Source, &str, Span, Option<&str>) -> String;
type FindRoutines = fn(&str) -> Vec<(Span, String)>;

/// What a language asks of the tools if another implementation of it sets the standard.
/// [`Frontend::conventions`](super::Frontend::conventions) gives it.
///
/// ```
/// use metacomp::frontend::Conventions;
///
/// let conventions = Conventions::default()
///     .scripts()
///     .rejected_status(65)
///     .errors(|source, message, at| format!("line {}: {message}", source.last_line(at)))
///     .too_deep("stack overflow", 70);
/// ```
///
/// The wording is for standard error. `--json` and the language server have the message and its place apart.
#[derive(Clone, Copy, Debug, Default)]
#[cfg_attr(not(feature = "cli"), allow(dead_code))]
pub struct Conventions {
    pub(crate) runs_scripts: bool,
    pub(crate) is_verbatim: bool,
    pub(crate) rejected_status: Option<u8>,
    pub(crate) unreadable_status: Option<u8>,
    pub(crate) max_depth: Option<usize>,
    pub(crate) too_deep: Option<(&'static str, u8)>,
    errors: Option<Rejection>,
    faults: Option<Faulting>,
    routines: Option<FindRoutines>,
}

impl Conventions {
    /// If this is the command's first language, `COMMAND FILE` is `COMMAND run FILE`, `COMMAND` alone is the
    /// REPL, and a file whose extension names no language is in this one. A `FILE` that does not exist and is
    /// spelled almost as a command is taken for a slip.
    #[must_use]
    pub fn scripts(mut self) -> Self {
        self.runs_scripts = true;
        self
    }

    /// The language gets a file's text as it is: CR, U+2028 and a byte-order mark stay, and only LF counts as a
    /// line end. The file is UTF-8. Other bytes become U+FFFD, which a grammar refuses outside comments, and which
    /// `fmt` writes back as they were.
    ///
    /// The REPL and the language server still turn every line end into LF.
    #[must_use]
    pub fn verbatim(mut self) -> Self {
        self.is_verbatim = true;
        self
    }

    /// The exit status if a program is rejected, instead of 1.
    #[must_use]
    pub fn rejected_status(mut self, status: u8) -> Self {
        self.rejected_status = Some(status);
        self
    }

    /// The exit status if a program's file cannot be read, instead of 1.
    #[must_use]
    pub fn unreadable_status(mut self, status: u8) -> Self {
        self.unreadable_status = Some(status);
        self
    }

    /// How many calls may be in progress, unless `--max-depth` is given. A low limit stops an endless
    /// recursion sooner.
    #[must_use]
    pub fn max_depth(mut self, calls: usize) -> Self {
        self.max_depth = Some(calls);
        self
    }

    /// The message and the exit status of a run that meets the depth limit. In JSON its kind stays `depth-limit`.
    #[must_use]
    pub fn too_deep(mut self, message: &'static str, status: u8) -> Self {
        self.too_deep = Some((message, status));
        self
    }

    /// Words an error that rejects a program, from its message and its place. One with no place is shown as usual.
    #[must_use]
    pub fn errors(mut self, word: fn(&Source, &str, Span) -> String) -> Self {
        self.errors = Some(word);
        self
    }

    /// Words a fault, from its message, its place, and the innermost of the [routines](Self::routines) round
    /// that. One with no place is its message alone.
    ///
    /// An executable has the text of each place built in. So the message must be shown as it is, once.
    #[must_use]
    pub fn faults(mut self, word: fn(&Source, &str, Span, Option<&str>) -> String) -> Self {
        self.faults = Some(word);
        self
    }

    /// `find` gives the place and the name of each function of a text, in any order. It is asked at most once
    /// for a program.
    #[must_use]
    pub fn routines(mut self, find: fn(&str) -> Vec<(Span, String)>) -> Self {
        self.routines = Some(find);
        self
    }

    #[cfg(feature = "cli")]
    pub(crate) fn error_text(&self, source: &Source, error: &Diagnostic, colour: bool) -> String {
        match self.errors.zip(error.at) {
            Some((word, at)) => word(source, &error.message, at),
            None => source.render(error, colour),
        }
    }

    pub(crate) fn routines_of(&self, text: &str) -> Routines {
        Routines::new(self.routines.map_or(Vec::new(), |find| find(text)))
    }

    pub(crate) fn fault_text(
        &self,
        source: &Source,
        fault: &Diagnostic,
        routine: Option<&str>,
        colour: bool,
    ) -> String {
        match (self.faults, fault.at.filter(|&at| at != Span::NOWHERE)) {
            (Some(word), Some(at)) => word(source, &fault.message, at, routine),
            (Some(_), None) => fault.message.clone(),
            (None, _) => source.render(fault, colour),
        }
    }

    /// What words any number of the faults of `source`, and reads it once.
    pub(crate) fn faults_of(self, source: &Source, colour: bool) -> impl Fn(&Diagnostic) -> String {
        let routines = OnceCell::new();
        move |fault| {
            let routines = routines.get_or_init(|| self.routines_of(source.text()));
            self.fault_text(source, fault, routines.round(fault.at), colour)
        }
    }

    /// The fault, as the language has it.
    #[cfg(feature = "cli")]
    pub(crate) fn own(&self, fault: Fault) -> Fault {
        match (&fault.kind, self.too_deep) {
            (FaultKind::DepthLimit(_), Some((message, status))) => Fault {
                kind: FaultKind::own(message, status),
                ..fault
            },
            _ => fault,
        }
    }
}
