//! What is wrong with one file, as text and as JSON.

use std::cell::{Cell, RefCell};
use std::fmt::Display;
use std::path::Path;

use serde_json::{Value, json};

use super::report::{Done, Status, complain, emit, has_colour, show_warning, to_json, usage};
use crate::frontend::Conventions;
use crate::syntax::{Diagnostic, Source};

/// How many of a program's warnings are shown.
const SHOWN_WARNINGS: usize = 20;

/// Shows the errors and warnings of one file, and keeps them for its JSON object.
#[derive(Default)]
pub struct Findings {
    /// Whether a rejection is written to standard output.
    json: bool,
    /// Present if the errors are kept for a caller that writes the object.
    errors: Option<RefCell<Vec<Value>>>,
    warnings: RefCell<Vec<Value>>,
    /// Those of the file's language, once that is known.
    pub conventions: Cell<Conventions>,
}

impl Findings {
    pub fn new(json: bool) -> Self {
        Self {
            json,
            ..Self::default()
        }
    }

    /// For one of several files, whose errors are in what [`complete`](Self::complete) gives.
    pub fn gathering() -> Self {
        Self {
            errors: Some(RefCell::default()),
            ..Self::default()
        }
    }

    pub fn warn(&self, source: &Source, warnings: &[Diagnostic]) {
        let (shown, hidden) = warnings.split_at(warnings.len().min(SHOWN_WARNINGS));
        let summary = (!hidden.is_empty()).then(|| {
            Diagnostic::unplaced(format!("warnings that are not shown: {}", hidden.len()))
        });
        for warning in shown.iter().chain(&summary) {
            show_warning(source, warning);
            self.keep_warning(source, warning);
        }
    }

    /// Keeps a warning that has been shown.
    pub fn keep_warning(&self, source: &Source, warning: &Diagnostic) {
        self.warnings.borrow_mut().push(to_json(source, warning));
    }

    /// Whether the outcome is wanted as JSON.
    pub fn is_json(&self) -> bool {
        self.json || self.errors.is_some()
    }

    pub fn reject(&self, source: &Source, errors: &[Diagnostic]) -> Status {
        let conventions = self.conventions.get();
        for error in errors {
            complain(conventions.error_text(source, error, has_colour()));
        }
        self.keep(source, errors);
        if self.json {
            let errors: Vec<_> = errors.iter().map(|error| to_json(source, error)).collect();
            let _ = self.emit_json(json!({ "status": "rejected", "errors": errors }));
        }
        conventions
            .rejected_status
            .map_or(Status::Rejected, Status::Own)
    }

    /// Reports that the file cannot be read.
    pub fn unreadable(&self, source: &Source, reason: impl Display) -> Status {
        let error = Diagnostic::unplaced(format!("cannot read the file: {reason}"));
        self.reject(source, &[error]);
        let status = self.conventions.get().unreadable_status;
        status.map_or(Status::Rejected, Status::Own)
    }

    /// Reports that the options do not suit the file.
    pub fn usage(&self, source: &Source, reason: impl Display) -> Status {
        self.keep(source, &[Diagnostic::unplaced(reason.to_string())]);
        usage(reason)
    }

    fn keep(&self, source: &Source, errors: &[Diagnostic]) {
        if let Some(kept) = &self.errors {
            kept.borrow_mut()
                .extend(errors.iter().map(|error| to_json(source, error)));
        }
    }

    /// The `object` with the errors that were kept and the warnings, if there are any.
    pub fn complete(&self, mut object: Value) -> Value {
        let errors = self.errors.as_ref().map(RefCell::take).unwrap_or_default();
        for (key, list) in [("errors", errors), ("warnings", self.warnings.take())] {
            if !list.is_empty() {
                object[key] = list.into();
            }
        }
        object
    }

    /// Writes the command's outcome to standard output.
    pub fn emit_json(&self, object: Value) -> Done {
        emit(format_args!("{}\n", self.complete(object)))
    }
}

/// Writes to the file, or to standard output if there is none or it is `-`.
pub fn emit_to(path: Option<&Path>, text: impl Display, json: bool) -> Done {
    let Some(path) = path.filter(|path| *path != Path::new("-")) else {
        return emit(text);
    };
    std::fs::write(path, text.to_string())
        .map_err(|error| reject_file(path, format!("cannot write the file: {error}"), json))
}

/// Reports why the file cannot be made.
pub fn reject_file(path: &Path, reason: String, json: bool) -> Status {
    let source = Source::new(path.display().to_string(), "");
    Findings::new(json).reject(&source, &[Diagnostic::unplaced(reason)])
}
