//! A document's errors and warnings, and what the prover says of it.

use gen_lsp_types::{self as protocol, DiagnosticRelatedInformation, DiagnosticSeverity, Message};

use super::document::Document;
use crate::prove::{Proof, Verdict, listed};
use crate::syntax::{Diagnostic, Span};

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
    if let Some(Some(proof)) = document.proof.get() {
        let found = of_proof(proof).into_iter().take(MAX_SHOWN);
        shown.extend(found.map(|(found, severity)| convert(document, &found, severity)));
    }
    shown
}

/// Only a refutation is an error, since a program that is not proved may be right.
fn of_proof(proof: &Proof) -> Vec<(Diagnostic, DiagnosticSeverity)> {
    let reasons = proof
        .reasons
        .iter()
        .cloned()
        .map(|reason| match &proof.verdict {
            Verdict::Refuted(found) if found.start.is_empty() => {
                (reason, DiagnosticSeverity::Error)
            }
            Verdict::Refuted(found) => (
                reason.with_help(format!("the run starts with {}", listed(&found.start))),
                DiagnosticSeverity::Error,
            ),
            _ => (reason, DiagnosticSeverity::Warning),
        });
    let invariants = proof.invariants.iter().map(|invariant| {
        let start = invariant.at.range().start;
        let note = Diagnostic::new(
            format!("inferred invariant: {}", invariant.condition),
            Span::new(start..start),
        );
        (note, DiagnosticSeverity::Information)
    });
    reasons.chain(invariants).collect()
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
