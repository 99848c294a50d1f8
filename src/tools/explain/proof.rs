//! The obligations of a program that promises something.

use std::time::Duration;

use serde_json::{Value, json};

use crate::program::Program;
use crate::prove::{Demands, Proof, Standing, Verdict, listed};
use crate::syntax::{Source, Span};

const TIMEOUT: Duration = Duration::from_secs(5);

/// How many lines a page shows. Those that are not proved are kept first.
const SHOWN_OBLIGATIONS: usize = 500;

/// `range` gives the part of the page's source that a place is.
pub(super) fn describe(
    program: &Program,
    source: &Source,
    range: impl Fn(Option<Span>) -> Option<[u32; 2]>,
) -> Value {
    if !program.has_promises() {
        return Value::Null;
    }
    let proof = program.prove(&Demands::default().timeout(TIMEOUT));
    let mut proof = proof.unwrap_or_else(|error| Proof::unattempted(&error));
    let all = proof.obligations.len();
    proof
        .obligations
        .sort_by_key(|each| each.standing == Standing::Proved);
    proof.obligations.truncate(SHOWN_OBLIGATIONS);
    let obligations = proof.obligations.iter().map(|each| {
        let values = Some(listed(&each.values)).filter(|values| !values.is_empty());
        let text = values.map_or(each.description.clone(), |values| {
            format!("{}: not where {values}", each.description)
        });
        (each.at, each.standing.code(), text)
    });
    let invariants = proof.invariants.iter().take(SHOWN_OBLIGATIONS);
    let mut rows: Vec<_> = invariants
        .map(|each| (each.at, "inferred", each.condition.clone()))
        .chain(obligations)
        .collect();
    rows.sort_by_key(|(at, ..)| at.range().start);
    let row = |(at, standing, text): (Span, &str, String)| json!({ "line": source.position(at).0, "standing": standing, "text": text, "at": range(Some(at)) });
    let verdict = match &proof.verdict {
        Verdict::Proved | Verdict::Vacuous => "proved".to_owned(),
        Verdict::Refuted(found) if found.start.is_empty() => "refuted".to_owned(),
        Verdict::Refuted(found) => format!("refuted, from {}", listed(&found.start)),
        Verdict::Undecided(_) => "undecided".to_owned(),
    };
    let cut = (all > SHOWN_OBLIGATIONS)
        .then(|| format!("Cut off: only {SHOWN_OBLIGATIONS} of {all} obligations are shown."));
    let notes: Vec<_> = proof
        .reasons
        .first()
        .map(|reason| format!("{}.", reason.message))
        .into_iter()
        .chain(cut)
        .collect();
    json!({ "verdict": verdict, "rows": rows.into_iter().map(row).collect::<Value>(), "note": notes.join(" ") })
}
