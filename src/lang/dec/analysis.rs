//! What an editor needs to know of a DEC text.

use std::collections::HashSet;

use super::parser::{Expanded, Index, survey};
use super::standard::{Standard, StateCell};
use super::syntax::RESULT;
use super::typing::{Notes, Typing};
use super::{Cells, Exp, Node, Prog, Script, Type};
use crate::frontend::{Analysis, Name, Options, Role};
use crate::syntax::Symbol;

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
        program, contract, ..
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
    let ensures = contract.ensures.into_iter().map(|clause| match result {
        Ok(result) => with_result(clause, result),
        Err(_) => clause,
    });
    for clause in contract.requires.into_iter().chain(ensures) {
        if ill_typed < MAX_ILL_TYPED && typing.program(&clause.into()).is_err() {
            ill_typed += 1;
        }
    }
    typing.into_notes()
}

/// Closes an `ensures` of a program whose value has this type.
fn with_result(clause: Exp<Cells>, holds: Type) -> Exp<Cells> {
    let (name, at) = (Symbol::from(RESULT), clause.span());
    let read = Standard::Read(StateCell {
        name: name.clone(),
        holds,
        index: 0,
    });
    Exp::new(
        Node::BindS(name, Exp::modify(read.external(), &[]), clause),
        at,
    )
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

#[cfg(test)]
mod tests {
    use super::*;

    /// Each name with its type, and the lines of its declaration and its uses.
    fn names_of(text: &str) -> Vec<String> {
        let line = |at: &crate::syntax::Span| text[..at.range().start].matches('\n').count();
        let shown = |name: &Name| {
            let written = &text[name.declared.range()];
            assert!(name.uses.iter().all(|at| &text[at.range()] == written));
            let uses: Vec<_> = name.uses.iter().map(line).collect();
            let (role, found) = (name.role, &name.declared_type);
            format!(
                "{} {role:?} {written} <{found}> {uses:?}",
                line(&name.declared)
            )
        };
        analyse(text, &Options::default())
            .names
            .iter()
            .map(shown)
            .collect()
    }

    #[test]
    fn uses_respect_scope() {
        let text = "ensures f(old(!x), true) = result;
            fun f(x: int, b: bool) fuel 2 {
                fun g() { !x }
                zero => g() + x,
                succ => f(x, b) }
            state x: int = 0;
            let x = true in
            (let x = f(1, x) in
            x := x);
            x";
        assert_eq!(
            names_of(text),
            [
                "1 Procedure f <fun(int, bool): int> [0, 4, 7]",
                "1 Parameter x <int> [3, 4]",
                "1 Parameter b <bool> [4]",
                "2 Procedure g <fun(): int> [3]",
                "5 Variable x <int> [0, 2, 8]",
                "6 Variable x <bool> [7, 9]",
                "7 Variable x <int> [8]",
            ]
        );
    }

    #[test]
    fn a_broken_text_keeps_its_names_and_tokens() {
        let text = "state x: int = 0;
            fun f(a: int) { a + ` }
            fun g(a: int) { a }
            let y = g(1) in y y;
            x := y";
        assert_eq!(
            names_of(text),
            [
                "0 Variable x <int> [4]",
                "1 Procedure f <fun(int)> []",
                "1 Parameter a <int> [1]",
                "2 Procedure g <fun(int): int> [3]",
                "2 Parameter a <int> [2]",
                "3 Variable y <int> [3, 4]",
            ]
        );
        let analysis = analyse(text, &Options::default());
        assert_eq!(analysis.errors.len(), 2);
        assert_eq!(analysis.tokens.last().unwrap().0.range().end, text.len());
    }

    #[test]
    fn phrases_have_types_up_to_the_first_error() {
        let text = "1 < 2; 3 + true; 4";
        let analysis = analyse(text, &Options::default());
        let types = analysis.types.iter();
        let types: Vec<_> = types
            .map(|(at, found)| (&text[at.range()], &**found))
            .collect();
        assert_eq!(types[..3], [("1", "int"), ("1 < 2", "bool"), ("2", "int")]);
        assert_eq!(
            (types.last(), analysis.errors.len()),
            (Some(&("true", "bool")), 1)
        );
    }
}
