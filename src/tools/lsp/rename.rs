//! Renaming that keeps a program's meaning.
//!
//! The server knows no language's rules of scope. It makes the edit on a copy and has the language analyse
//! that: the edit is right if every use refers to the declaration that it did, and no error is new.

use std::collections::{BTreeSet, HashSet};

use gen_lsp_types::{Position, PrepareRenameParams, Range, RenameParams, WorkspaceEdit};

use super::document::{Document, name_tokens, places};
use super::message::Refusal;
use crate::frontend::{Analysis, Name};
use crate::syntax::{Span, TokenClass};

/// What would be renamed, which an editor asks before it asks the user for a name.
pub fn prepare(document: &Document<'_>, params: PrepareRenameParams) -> Result<Range, Refusal> {
    let (_, at) = name_to_rename(document, params.text_document_position_params.position)?;
    Ok(document.text.range(at))
}

pub fn rename(document: &Document<'_>, params: RenameParams) -> Result<WorkspaceEdit, Refusal> {
    let (name, at) = name_to_rename(document, params.text_document_position_params.position)?;
    let (old, new) = (document.text.at(at), params.new_name.as_str());
    if new.is_empty() || new.contains(char::is_whitespace) {
        return Err(not_a_name(new));
    }
    let renaming = Renaming::new(name, old, new);
    let renamed = renaming.applied_to(document.text.source())?;
    let (before, after) = (document.analysis(), document.analyse(&renamed));
    if !before.tokens.is_empty() {
        check_is_name(&after, renaming.moved(at), new)?;
    }
    check_all_read(document, new)?;
    check_no_new_error(before, &after, &renaming)?;
    check_same_bindings(document, &after, &renaming)?;
    Ok(document.replacing(&renaming.places, new))
}

fn name_to_rename<'a>(
    document: &'a Document<'_>,
    cursor: Position,
) -> Result<(&'a Name, Span), Refusal> {
    let Some((name, at)) = document.name_at(cursor) else {
        return Err(Refusal::failed(if document.analysis().errors.is_empty() {
            "there is no name here to rename"
        } else {
            "no name is known here: mend the text's errors first"
        }));
    };
    check_all_read(document, document.text.at(at))?;
    Ok((name, at))
}

/// One name's change of spelling.
struct Renaming<'a> {
    /// In order.
    places: Vec<Span>,
    old: &'a str,
    new: &'a str,
}

impl<'a> Renaming<'a> {
    fn new(name: &Name, old: &'a str, new: &'a str) -> Self {
        let places: BTreeSet<Span> = places(name).collect();
        Self {
            places: places.into_iter().collect(),
            old,
            new,
        }
    }

    fn applied_to(&self, source: &str) -> Result<String, Refusal> {
        let (mut renamed, mut copied) = (String::new(), 0);
        for place in &self.places {
            let place = place.range();
            let between = source.get(copied..place.start);
            let (Some(between), true) = (between, source.get(place.clone()) == Some(self.old))
            else {
                let reason = format!("`{}` is not written alike in all its places", self.old);
                return Err(Refusal::failed(reason));
            };
            renamed.extend([between, self.new]);
            copied = place.end;
        }
        Ok(renamed + &source[copied..])
    }

    /// Where a span is after the edit.
    fn moved(&self, span: Span) -> Span {
        let moved = |offset: usize| {
            let passed = self.places.partition_point(|at| at.range().end <= offset);
            offset - passed * self.old.len() + passed * self.new.len()
        };
        Span::new(moved(span.range().start)..moved(span.range().end))
    }
}

fn not_a_name(new: &str) -> Refusal {
    Refusal::failed(format!("`{new}` is not a name"))
}

/// Whether a word is reserved can depend on its place, so it is judged where it would stand.
fn check_is_name(after: &Analysis, place: Span, new: &str) -> Result<(), Refusal> {
    match after.tokens.iter().find(|(at, _)| *at == place) {
        Some((_, TokenClass::Name)) => Ok(()),
        Some((_, TokenClass::Keyword)) => Err(Refusal::failed(format!("`{new}` is a keyword"))),
        _ => Err(not_a_name(new)),
    }
}

/// In a broken text, a word that belongs to no name may be a use or a declaration that was not read.
fn check_all_read(document: &Document<'_>, spelling: &str) -> Result<(), Refusal> {
    let (analysis, text) = (document.analysis(), &document.text);
    if analysis.errors.is_empty() {
        return Ok(());
    }
    if analysis.tokens.is_empty() {
        return Err(Refusal::failed("mend the text's errors first"));
    }
    let known: HashSet<Span> = analysis.names.iter().flat_map(places).collect();
    let unread = name_tokens(analysis).find(|at| text.at(*at) == spelling && !known.contains(at));
    unread.map_or(Ok(()), |at| {
        Err(Refusal::failed(format!(
            "what `{spelling}` on line {} refers to is not known: mend the text's errors first",
            line_number(document, at)
        )))
    })
}

/// Errors are told apart by place, since a message may quote the name.
fn check_no_new_error(
    before: &Analysis,
    after: &Analysis,
    renaming: &Renaming<'_>,
) -> Result<(), Refusal> {
    let old_errors = before.errors.iter();
    let old_places: HashSet<Option<Span>> = old_errors
        .map(|error| error.at.map(|at| renaming.moved(at)))
        .collect();
    let mut errors = after.errors.iter();
    let new_error = errors.find(|error| !old_places.contains(&error.at));
    new_error.map_or(Ok(()), |error| {
        Err(Refusal::failed(format!(
            "renaming `{}` to `{}` would cause an error: {}",
            renaming.old, renaming.new, error.message
        )))
    })
}

fn check_same_bindings(
    document: &Document<'_>,
    after: &Analysis,
    renaming: &Renaming<'_>,
) -> Result<(), Refusal> {
    let (before, after) = (bindings(document.analysis()), bindings(after));
    let changed = before.iter().find(|&&(place, declaration)| {
        !after.contains(&(renaming.moved(place), renaming.moved(declaration)))
    });
    let consequence = match changed {
        None if before.len() == after.len() => return Ok(()),
        None => "change how the text is read".to_owned(),
        Some(&(place, _)) => format!(
            "change what `{}` on line {} refers to",
            document.text.at(place),
            line_number(document, place)
        ),
    };
    Err(Refusal::failed(format!(
        "renaming `{}` to `{}` would {consequence}",
        renaming.old, renaming.new
    )))
}

/// Each place of a name, with that of its declaration.
fn bindings(analysis: &Analysis) -> BTreeSet<(Span, Span)> {
    let names = analysis.names.iter();
    names
        .flat_map(|name| places(name).map(|place| (place, name.declared)))
        .collect()
}

fn line_number(document: &Document<'_>, at: Span) -> u32 {
    document.text.range(at).start.line + 1
}
