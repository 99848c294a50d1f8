//! Decides what the typed lines are: nothing, the start of a phrase, a phrase, or a mistake.

use std::cmp::Reverse;

use crate::frontend::reading::{is_blank, syntax_error};
use crate::frontend::{Frame, Frontend, LoadError, Options, Passage};
use crate::program::Program;
use crate::syntax::{Diagnostic, Span};

/// The places of its diagnostics are in the transcript.
pub enum Loaded {
    Blank,
    /// With the error to report if no more comes.
    Unfinished(Diagnostic),
    Rejected(Vec<Diagnostic>),
    Accepted(Box<(Frame, Program)>),
}

/// Loads the first frame of `typed` that is a program.
pub fn load(
    language: &dyn Frontend,
    options: &Options,
    kept: &[Passage],
    typed: &Passage,
) -> Loaded {
    if is_blank(language, typed.text()) {
        return Loaded::Blank;
    }
    let mut failures = Vec::new();
    let frames = language.frames(kept, typed);
    let is_appended = frames.last().is_some_and(|last| last.is_appended);
    for frame in frames {
        match load_text(language, options, frame.program.text()) {
            Ok(program) if frame.is_guess && !declares(&frame, &program) => {}
            // A text that parses has errors of its own, which are not about a guessed body.
            Err(_) if frame.is_guess && syntax_error(language, typed.text()).is_none() => {}
            Ok(program) => return Loaded::Accepted(Box::new((frame, program))),
            Err(LoadError::Rejected(errors)) => failures.push((frame.program, errors)),
            Err(LoadError::Options(reason)) => {
                failures.push((frame.program, vec![Diagnostic::unplaced(reason)]));
            }
        }
    }
    match failures.last() {
        Some((program, errors)) if is_appended => diagnose_appended(program, errors, typed),
        _ => diagnose(language, &failures, typed),
    }
}

/// What came before has loaded, so more lines can only mend an error that reaches the end.
fn diagnose_appended(program: &Passage, errors: &[Diagnostic], typed: &Passage) -> Loaded {
    let end = program.as_far_as_typed().len();
    let place = |error: &Diagnostic| {
        let mut error = error.clone();
        // The end of the text stands after the last line end, which is no place in the transcript.
        if error.at == Some(Span::new(end..end)) {
            error.at = Some(Span::new(end.saturating_sub(1)..end.saturating_sub(1)));
        }
        placed(&error, program, typed)
    };
    let reaches_end = |error: &Diagnostic| error.at.is_some_and(|at| at.range().end == end);
    match errors.first() {
        Some(first) if wants_more(first) || reaches_end(first) => Loaded::Unfinished(place(first)),
        _ => Loaded::Rejected(errors.iter().map(place).collect()),
    }
}

fn declares(frame: &Frame, program: &Program) -> bool {
    let declares_for = |body| program.declares_between(frame.phrase.start, body);
    frame.body.is_some_and(declares_for)
}

/// A language that declares its variables refuses to set one that it has not yet declared, so that
/// value waits.
fn load_text(language: &dyn Frontend, options: &Options, text: &str) -> Result<Program, LoadError> {
    match language.load(text, options) {
        Err(LoadError::Options(_)) if !options.inputs.is_empty() => {}
        loaded => return loaded,
    }
    let mut narrowed = options.clone();
    narrowed.inputs.clear();
    let program = language.load(text, &narrowed)?;
    let variables = &program.interface().variables;
    let is_declared = |name: &str| variables.iter().any(|variable| variable.name == name);
    let inputs = options.inputs.iter().filter(|(name, _)| is_declared(name));
    narrowed.inputs.extend(inputs.cloned());
    language.load(text, &narrowed)
}

/// Why none of these programs loads.
fn diagnose(
    language: &dyn Frontend,
    failures: &[(Passage, Vec<Diagnostic>)],
    typed: &Passage,
) -> Loaded {
    // If one of them parses, the phrase is whole, and more lines would not mend it.
    let whole = failures
        .iter()
        .filter(|(program, _)| syntax_error(language, program.text()).is_none())
        .map(|(program, errors)| -> Vec<Diagnostic> {
            let placed = errors.iter().map(|error| placed(error, program, typed));
            placed.collect()
        });
    let likeliest = whole.min_by_key(|errors| (errors.len(), Reverse(start_of_first(errors))));
    if let Some(errors) = likeliest {
        return Loaded::Rejected(errors);
    }
    for (program, _) in failures {
        let text = program.as_far_as_typed();
        if let Some(error) = syntax_error(language, text).filter(wants_more) {
            return Loaded::Unfinished(placed(&error, program, typed));
        }
    }
    // The reading that got furthest is the one that was meant. An error in added text would name a token
    // that nobody typed.
    let firsts = failures.iter().filter_map(|(program, errors)| {
        let first = errors.first()?;
        let is_in_added_text = first.at.is_some_and(|at| program.origin_of(at).is_none());
        (!is_in_added_text).then(|| vec![placed(first, program, typed)])
    });
    let furthest = firsts.min_by_key(|errors| Reverse(start_of_first(errors)));
    Loaded::Rejected(furthest.unwrap_or_else(|| {
        let error = Diagnostic::unplaced("this is neither a phrase nor a declaration");
        vec![placed(&error, typed, typed)]
    }))
}

fn start_of_first(errors: &[Diagnostic]) -> Option<usize> {
    Some(errors.first()?.at?.range().start)
}

/// Whether a syntax error is at the end of the text, or is that a comment is open.
fn wants_more(error: &Diagnostic) -> bool {
    error.is_open_comment || error.at.is_some_and(|at| at.range().is_empty())
}

/// A `diagnostic` about `program`, with its places in the transcript. One that has none there is about all
/// that was `typed`.
pub fn placed(diagnostic: &Diagnostic, program: &Passage, typed: &Passage) -> Diagnostic {
    let origin = |place: Option<Span>| program.origin_of(place?);
    let text = typed.text();
    let all = Span::new(text.len() - text.trim_start().len()..text.trim_end().len());
    Diagnostic {
        at: origin(diagnostic.at).or_else(|| typed.origin_of(all)),
        opening: origin(diagnostic.opening),
        ..diagnostic.clone()
    }
}
