//! What the REPL remembers, and what a line does to it.

use std::cell::RefCell;
use std::collections::BTreeSet;
use std::io::{self, Write};
use std::rc::Rc;
use std::sync::Arc;
use std::sync::atomic::AtomicBool;

use super::Failure;
use super::loading::{Loaded, load, placed};
use super::screen::Screen;
use crate::frontend::{Frame, Frontend, Options, Passage};
use crate::program::{Program, Resumption, Snapshot};
use crate::syntax::{Diagnostic, Source, Span};
use crate::target::{Fault, FaultKind, Settings};

/// The name that messages give the input.
const INPUT_NAME: &str = "<stdin>";

/// How messages are shown.
#[derive(Clone, Copy)]
pub struct Reporter {
    pub colour: bool,
    pub show: fn(&str),
}

/// Lines that are not yet a whole phrase.
struct Pending {
    /// Where they start in the transcript.
    start: usize,
    /// What to report if the input ends.
    error: Diagnostic,
}

/// Only a phrase that runs to its end changes `kept` and `snapshot`.
pub struct Session<'a> {
    language: &'a dyn Frontend,
    options: Options,
    settings: Settings,
    reporter: Reporter,
    interrupt: Arc<AtomicBool>,
    /// Every line so far, which is what messages quote.
    transcript: String,
    pending: Option<Pending>,
    kept: Vec<Passage>,
    snapshot: Snapshot,
    /// The names that `--set` gives and no program has had, once there has been a program.
    unclaimed: Option<BTreeSet<String>>,
}

impl<'a> Session<'a> {
    pub fn new(
        language: &'a dyn Frontend,
        options: Options,
        settings: Settings,
        reporter: Reporter,
        interrupt: Arc<AtomicBool>,
    ) -> Self {
        Self {
            language,
            options,
            settings: settings.error_output(Rc::new(RefCell::new(io::stderr()))),
            reporter,
            interrupt,
            transcript: String::new(),
            pending: None,
            kept: Vec::new(),
            snapshot: Snapshot::default(),
            unclaimed: None,
        }
    }

    pub fn is_pending(&self) -> bool {
        self.pending.is_some()
    }

    pub fn drop_pending(&mut self) {
        self.pending = None;
    }

    /// Takes a line, and answers if it ends a phrase. An error ends the session.
    pub fn enter(&mut self, line: &str) -> Result<(), Failure> {
        let line_start = self.record(line);
        if line_start == 0 && self.transcript.starts_with("#!") {
            return Ok(());
        }
        let start = self.pending.take().map_or(line_start, |lines| lines.start);
        let typed = Passage::typed(&self.transcript, start);
        match load(self.language, &self.options, &self.kept, &typed) {
            Loaded::Blank => {}
            Loaded::Unfinished(error) => self.pending = Some(Pending { start, error }),
            Loaded::Rejected(errors) => self.report_errors(&errors),
            Loaded::Accepted(accepted) => {
                let (frame, program) = *accepted;
                self.warn(&frame, &program, start);
                self.run(frame, &program, &typed, start)?;
            }
        }
        Ok(())
    }

    /// Reports a line that cannot be read, and drops the phrase that it is part of.
    pub fn refuse(&mut self, shown: &str, reason: &str) {
        let start = self.record(shown);
        let line = &self.transcript[start..];
        let at = start + line.find(char::REPLACEMENT_CHARACTER).unwrap_or(0);
        let error = Diagnostic::new(reason, Span::new(at..at));
        self.report_errors(&[error]);
        self.drop_pending();
    }

    /// Reports what the end of the input leaves undone.
    pub fn end(&self) {
        if let Some(Pending { error, .. }) = &self.pending {
            self.report_errors(std::slice::from_ref(error));
        }
        for name in self.unclaimed.iter().flatten() {
            let message = format!("`--set` gives `{name}`, which was never declared");
            self.report(&[Diagnostic::unplaced(message)], Source::render_warning);
        }
    }

    /// Adds a line to the transcript as a [`Source`] would read it, and gives its offset.
    fn record(&mut self, line: &str) -> usize {
        let start = self.transcript.len();
        let ended = format!("{}\n", line.trim_start_matches('\u{feff}'));
        self.transcript.push_str(Source::new("", &ended).text());
        start
    }

    fn report_errors(&self, errors: &[Diagnostic]) {
        let conventions = self.language.conventions();
        self.report(errors, |source, error, colour| {
            conventions.error_text(source, error, colour)
        });
    }

    fn report_fault(
        &self,
        fault: Fault,
        program: &Passage,
        typed: &Passage,
    ) -> Result<(), Failure> {
        match fault.kind {
            FaultKind::Output(error) => return Err(Failure::Output(error)),
            FaultKind::Exit(status) => return Err(Failure::Exit(status)),
            _ => {}
        }
        let conventions = self.language.conventions();
        let (at, routines) = (fault.at, conventions.routines_of(program.text()));
        let fault = placed(&(&conventions.own(fault)).into(), program, typed);
        self.report(&[fault], |source, fault, colour| {
            conventions.fault_text(source, fault, routines.round(at), colour)
        });
        Ok(())
    }

    fn report(
        &self,
        diagnostics: &[Diagnostic],
        word: impl Fn(&Source, &Diagnostic, bool) -> String,
    ) {
        if diagnostics.is_empty() {
            return;
        }
        let source = Source::new(INPUT_NAME, &self.transcript);
        for diagnostic in diagnostics {
            (self.reporter.show)(&word(&source, diagnostic, self.reporter.colour));
        }
    }

    /// Shows the warnings about what was typed from `start` on. Others were shown before, or are about
    /// a program that is not over.
    fn warn(&self, frame: &Frame, program: &Program, start: usize) {
        let warnings = program.warnings().iter().filter_map(|warning| {
            let at = frame.program.origin_of(warning.at?)?;
            (at.range().start >= start).then(|| Diagnostic {
                at: Some(at),
                opening: None,
                ..warning.clone()
            })
        });
        self.report(&warnings.collect::<Vec<_>>(), Source::render_warning);
    }

    fn run(
        &mut self,
        frame: Frame,
        program: &Program,
        typed: &Passage,
        start: usize,
    ) -> Result<(), Failure> {
        let text = frame.program.clone();
        let resumption = Resumption {
            phrase: frame.phrase,
            body: frame.body,
            runs_body: frame.runs_body,
            joins_list: frame.joins_list,
            adds_cells: frame.is_appended,
            is_kept: frame.kept.is_some(),
            origin: start,
            origin_of: Box::new(move |offset| text.origin_at(offset)),
            interrupt: self.interrupt.clone(),
        };
        let output = Rc::new(RefCell::new(Screen::default()));
        let resumed = program.resume(resumption, &self.snapshot, &self.settings, output.clone());
        output.take().end_line().map_err(unwritable)?;
        let resumed = match resumed {
            Ok(resumed) => resumed,
            Err(fault) => {
                return self.report_fault(fault, &frame.program, typed);
            }
        };
        self.snapshot = resumed.snapshot;
        self.kept.extend(frame.kept);
        self.claim_inputs(program);
        match (resumed.value, frame.shown.or(program.interface().result)) {
            (Some(word), Some(sort)) => {
                writeln!(io::stdout(), "{}", sort.read(word)).map_err(unwritable)
            }
            _ => Ok(()),
        }
    }

    fn claim_inputs(&mut self, program: &Program) {
        let given = self.options.inputs.iter().map(|(name, _)| name.clone());
        let unclaimed = self.unclaimed.get_or_insert_with(|| given.collect());
        for variable in &program.interface().variables {
            unclaimed.remove(&variable.name);
        }
    }
}

fn unwritable(error: io::Error) -> Failure {
    Failure::Output(error.kind())
}
