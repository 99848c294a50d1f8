//! A document's errors and warnings.

use gen_lsp_types::{self as protocol, DiagnosticRelatedInformation, DiagnosticSeverity, Message};

use super::document::Document;
use crate::syntax::Diagnostic;

/// More would stall an editor, and help nobody.
const MAX_SHOWN: usize = 1000;

pub fn diagnostics(document: &Document<'_>) -> Vec<protocol::Diagnostic> {
    let analysis = document.analysis();
    let errors = analysis.errors.iter();
    let warnings = analysis.warnings.iter();
    let mut shown: Vec<_> = errors
        .map(|error| convert(document, error, DiagnosticSeverity::Error))
        .chain(warnings.map(|warning| convert(document, warning, DiagnosticSeverity::Warning)))
        .take(MAX_SHOWN)
        .collect();
    let hidden = analysis.errors.len() + analysis.warnings.len() - shown.len();
    if hidden > 0 {
        let note = Diagnostic::unplaced(format!("{hidden} more are not shown"));
        shown.push(convert(document, &note, DiagnosticSeverity::Information));
    }
    shown
}

/// One that has no place is put at the start of the text.
fn convert(
    document: &Document<'_>,
    found: &Diagnostic,
    severity: DiagnosticSeverity,
) -> protocol::Diagnostic {
    let message = match &found.help {
        Some(help) => format!("{}\nhelp: {help}", found.message),
        None => found.message.clone(),
    };
    let opening = found.opening.map(|at| DiagnosticRelatedInformation {
        location: document.location(at),
        message: format!("this `{}` is still open", document.text.at(at)),
    });
    protocol::Diagnostic {
        range: document.text.range(found.at.unwrap_or_default()),
        severity: Some(severity),
        source: Some(document.language.name().to_owned()),
        message: Message::String(message),
        related_information: opening.map(|opening| vec![opening]),
        ..protocol::Diagnostic::default()
    }
}
