//! What an editor needs to know of a DEC text.

use std::collections::HashSet;

use super::parser::{Expanded, Index, survey};
use super::script::with_result;
use super::typing::{Notes, Typing};
use super::{Prog, Script};
use crate::frontend::{Analysis, Name, Options, Role};

/// A function with a type error is checked again for each caller, so only this many are tried.
const MAX_ILL_TYPED: usize = 20;

pub(super) fn analyse(text: &str, options: &Options) -> Analysis {
    let survey = survey(text);
    let mut analysis = Analysis {
        tokens: survey.tokens,
        ..Analysis::of(Script::load(text, options).and_then(|script| Ok(script.program()?)))
    };
    if let Some((expanded, index)) = survey.tree {
        let notes = types(expanded, &index);
        analysis.names = names(index, &notes);
        let phrases = notes.phrases.into_iter();
        analysis.types = phrases.map(|(at, found)| (at, found.to_string())).collect();
    }
    analysis
}

/// What the checker finds. Each function and clause is tried alone, so that an error hides little.
fn types(expanded: Expanded, index: &Index) -> Notes {
    let Expanded {
        cells,
        program,
        requires,
        ensures,
        ..
    } = expanded;
    let mut typing = Typing::noting();
    let (mut definitions, mut ill_typed) = (program.definitions, 0);
    for function in &index.functions {
        if ill_typed < MAX_ILL_TYPED && typing.function(function).is_err() {
            ill_typed += 1;
        }
    }
    // A call of a function that has no type must not be taken for one of an older function of that name.
    let untyped: HashSet<_> = definitions
        .iter()
        .filter(|(_, function)| !typing.knows(function))
        .map(|(name, _)| name.clone())
        .collect();
    definitions.retain(|(name, _)| !untyped.contains(name));
    let main = program.main;
    let result = typing.program(&Prog { definitions, main });
    let ensures = ensures.into_iter().map(|clause| match result {
        Ok(result) => with_result(clause, result, cells.len()),
        Err(_) => clause,
    });
    for clause in requires.into_iter().chain(ensures) {
        if ill_typed < MAX_ILL_TYPED && typing.program(&clause.into()).is_err() {
            ill_typed += 1;
        }
    }
    typing.into_notes()
}

fn names(index: Index, notes: &Notes) -> Vec<Name> {
    let complete = index.names.into_iter().map(|(symbol, mut name)| {
        match (name.role, notes.of_declared(&symbol)) {
            (Role::Procedure, Some(result)) => name.declared_type += &format!(": {result}"),
            (_, Some(found)) => name.declared_type = found.to_string(),
            (_, None) => {}
        }
        name.uses.sort_unstable();
        name
    });
    let mut names: Vec<_> = complete.collect();
    names.sort_by_key(|name| name.declared);
    names
}
