//! Mutates the sample programs, and gives the results to the four parsers and formatters.
//!
//! The run is seeded. `FUZZ_CASES` sets how many texts each language gets, for a longer one.

use std::fs;

use metacomp::lang::{Lang, LoadError, Options};
use metacomp::program::Mode;
use metacomp::syntax::{Diagnostic, Layout, Source};
use metacomp::target::Settings;
use proptest::prelude::*;
use proptest::sample::{Index, select};
use proptest::test_runner::{Config, RngSeed, TestRunner};

use crate::cases::programs;

const AWKWARD: &[&str] = &[
    "(*",
    "*)",
    "(* c *)",
    "(* two\n  lines *)",
    "// c\n",
    "//",
    "(",
    ")",
    "{",
    "}",
    ";",
    ",",
    "-",
    "*",
    "/",
    "<",
    ">",
    "=",
    ":",
    "!",
    "\"",
    "\\",
    "\n",
    "\n\n",
    " ",
    "\t",
    "\r",
    "\0",
    "\u{a0}",
    "\u{2028}",
    "\u{feff}",
    "≤",
    "¬",
    "−",
    "é",
    "𝒳",
    "e\u{301}",
    "0",
    "9223372036854775807",
    "9223372036854775808",
    "true",
    "not ",
    "in ",
    "end ",
    "END ",
];

/// Words, single marks and white space, so that a mutation often keeps the text well formed.
fn pieces(text: &str) -> Vec<String> {
    let mut pieces: Vec<String> = Vec::new();
    for character in text.chars() {
        match pieces.last_mut() {
            Some(last) if character.is_alphanumeric() && last.ends_with(char::is_alphanumeric) => {
                last.push(character)
            }
            Some(last) if character == '=' && last.ends_with([':', '<', '>']) => {
                last.push(character)
            }
            _ => pieces.push(character.into()),
        }
    }
    pieces
}

fn mutants(lang: Lang) -> impl Strategy<Value = String> {
    let samples = programs()
        .into_iter()
        .filter(|path| path.extension().unwrap() == lang.name());
    let samples: Vec<_> = samples
        .map(|path| pieces(&fs::read_to_string(path).unwrap()))
        .collect();
    let vocabulary = prop_oneof![
        select(samples.concat()),
        select(AWKWARD).prop_map(String::from)
    ];
    let edits = prop::collection::vec(
        (
            any::<Index>(),
            0..3_usize,
            prop::collection::vec(vocabulary, 0..3),
        ),
        1..4,
    );
    (select(samples), edits).prop_map(|(mut text, edits)| {
        for (place, removed, inserted) in edits {
            let start = place.index(text.len() + 1);
            text.splice(start..text.len().min(start + removed), inserted);
        }
        text.concat()
    })
}

/// What the program does and compiles to, or why it is rejected.
fn behaviour(lang: Lang, source: &Source) -> Result<String, Vec<String>> {
    let shown = |error: Diagnostic| {
        assert!(source.render(&error, false).starts_with("error"));
        assert!(
            error
                .at
                .is_some_and(|at| source.text().get(at.range()).is_some()),
            "no place in the text: {error}"
        );
        error.message
    };
    match lang.load(source.text(), &Options::default()) {
        Ok(program) => {
            let outcome = program.run(Mode::Staged, &Settings::default().fuel(20).max_depth(20));
            Ok(format!(
                "{outcome}{:?}\n{}",
                outcome.fault.as_ref().map(|fault| &fault.kind),
                program.compile().unwrap()
            ))
        }
        Err(LoadError::Rejected(errors)) => Err(errors.into_iter().map(shown).collect()),
        Err(other) => panic!("{other}"),
    }
}

/// Checks one text, and returns whether it parsed.
fn round_trip(lang: Lang, text: &str, layout: Layout) -> bool {
    let source = Source::new("mutant", text);
    let before = behaviour(lang, &source);
    let Ok(formatted) = lang.format(source.text(), layout) else {
        assert!(before.is_err(), "it runs but cannot be formatted");
        return false;
    };
    let visible = |text: &str| {
        text.replace(
            |character: char| character.is_whitespace() || character == '\u{feff}',
            "",
        )
    };
    assert_eq!(
        visible(&formatted),
        visible(source.text()),
        "only white space may change"
    );
    assert_eq!(
        lang.format(&formatted, layout).as_ref(),
        Ok(&formatted),
        "formatting twice"
    );
    assert_eq!(
        behaviour(lang, &Source::new("formatted", &formatted)),
        before
    );
    true
}

#[test]
fn mutated_programs_are_rejected_with_a_place_or_survive_formatting() {
    let cases = std::env::var("FUZZ_CASES").map_or(1000, |cases| cases.parse().unwrap());
    for &lang in Lang::ALL {
        let config = Config {
            cases,
            rng_seed: RngSeed::Fixed(9),
            failure_persistence: None,
            ..Config::default()
        };
        let parsed = std::cell::Cell::new(0);
        let result =
            TestRunner::new(config).run(&(mutants(lang), 1..100_usize), |(text, width)| {
                parsed.set(
                    parsed.get()
                        + u32::from(round_trip(lang, &text, Layout::default().width(width))),
                );
                Ok(())
            });
        result.unwrap_or_else(|failure| panic!("{lang}: {failure}"));
        assert!(
            parsed.get() > cases / 20,
            "{lang}: only {} mutants parse",
            parsed.get()
        );
    }
}
