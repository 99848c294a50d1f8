//! Gives the parser damaged programs and random tokens.
//!
//! The runs are seeded. `FUZZ_CASES` sets how many texts each language gets, for a longer one.

use metacomp::lang::Lang;
use metacomp::syntax::{Diagnostic, Layout, Tokens};
use proptest::prelude::*;
use proptest::strategy::ValueTree;
use proptest::test_runner::{TestRng, TestRunner};

use crate::own_syntax::{braces, functional, shown};
use crate::recovery::{errors, syntax_errors};

fn cases() -> usize {
    std::env::var("FUZZ_CASES").map_or(400, |cases| cases.parse().unwrap())
}

fn below(random: &mut TestRng, bound: usize) -> usize {
    random.next_u32() as usize % bound
}

/// Each token, with the white space before it.
fn pieces(text: &str) -> Vec<&str> {
    let (mut tokens, mut offset) = (Tokens::new(text, []).unwrap(), 0);
    let next = || {
        let (token, end) = (tokens.peek(0), tokens.here().range().end);
        (!token.is_empty() && tokens.eat(token))
            .then(|| &text[std::mem::replace(&mut offset, end)..end])
    };
    std::iter::from_fn(next).collect()
}

/// Up to `most` of these `words`, some of which start a line.
fn soup(random: &mut TestRng, words: &str, most: usize) -> String {
    let words: Vec<_> = words.split_whitespace().collect();
    let length = 1 + below(random, most);
    let word = |_| {
        [
            words[below(random, words.len())],
            ["", " ", " ", "\n"][below(random, 4)],
        ]
    };
    (0..length).flat_map(word).collect()
}

#[track_caller]
fn assert_well_placed(errors: &[Diagnostic], text: &str) {
    let places: Vec<_> = errors.iter().map(|error| error.at.unwrap()).collect();
    let openings = errors.iter().filter_map(|error| error.opening);
    let mut spans = places.iter().copied().chain(openings);
    assert!(spans.all(|at| text.get(at.range()).is_some()), "{text}");
    assert!(places.iter().skip(1).is_sorted(), "{text}");
}

#[test]
fn one_damaged_token_nearly_always_gives_one_error() {
    for &lang in Lang::ALL {
        let (mut runner, samples) = (
            TestRunner::deterministic(),
            lang.samples(Default::default()),
        );
        let (mut broken, mut cascades) = (0, Vec::new());
        for _ in 0..cases() / 10 {
            let sample = samples.new_tree(&mut runner).unwrap().current();
            let whole = lang.format(sample.text(), Layout::default()).unwrap();
            let (whole, random) = (pieces(&whole), runner.rng());
            for _ in 0..10 {
                let (place, removed) = (below(random, whole.len()), below(random, 2));
                let other = [" ", whole[below(random, whole.len())].trim(), " "];
                let added = if removed == 0 {
                    3
                } else {
                    1 + 2 * below(random, 2)
                };
                let text = [&whole[..place], &other[..added], &whole[place + removed..]];
                let text = text.concat().concat();
                let Err(first) = lang.format(&text, Layout::default()) else {
                    continue;
                };
                let found = errors(lang, &text);
                assert_well_placed(&found, &text);
                // Only loading reads DEC's cells first.
                assert!(found[0] == first || lang == Lang::Dec, "{text}");
                broken += 1;
                cascades.extend((found.len() > 1).then_some(text));
            }
        }
        assert!(broken > cases() / 2, "{lang}: only {broken} are broken");
        assert!(cascades.len() * 50 <= broken, "{lang}: {cascades:#?}");
    }
}

#[test]
fn random_tokens_are_rejected_with_places() {
    let words = "x y f 1 ; ; ; , ( ) { } := = + - ! ~ < : => . % ` \" (* *) // é “ -- {{ if then else end \
        while do new let letrec also in print skip not true begin declarations variable integer \
        fun fuel zero succ state int requires ensures old WHILE DO END";
    let mut runner = TestRunner::deterministic();
    for &lang in Lang::ALL {
        let mut several = 0;
        for _ in 0..2 * cases() {
            let text = soup(runner.rng(), words, 30);
            let found = errors(lang, &text);
            assert!(!found.is_empty() || lang.format(&text, Layout::default()).is_ok());
            assert_well_placed(&found, &text);
            several += usize::from(found.len() > 1);
        }
        assert!(several > cases() / 4, "{lang}: {several}");
    }
}

#[test]
fn a_language_of_ones_own_is_rejected_with_places_or_survives_formatting() {
    let languages = [
        (
            braces(),
            ";",
            "a a a 1 5 2.5 9s 'é' ; ; ; . . .. + = * / ( ) { } while #[é]# # /* */ '",
        ),
        (
            functional(),
            "",
            "a a a 1 2.5 \"é\" - - ! :: +. , & ( ) let = in {-é-} {- -} REM",
        ),
    ];
    let mut runner = TestRunner::deterministic();
    for (grammar, ending, words) in languages {
        let mut accepted = 0;
        for _ in 0..5 * cases() {
            let text = soup(runner.rng(), words, 8) + ending;
            let (term, found) = (grammar.salvage(&text), syntax_errors(&grammar, &text));
            assert_well_placed(&found, &text);
            assert_eq!(found.first(), grammar.parse(&text).err().as_ref(), "{text}");
            if found.is_empty() {
                let layout = Layout::default().width(1 + below(runner.rng(), 40));
                let formatted = grammar.format(&text, layout).unwrap();
                assert_eq!(
                    shown(&grammar.parse(&formatted).unwrap()),
                    shown(&term.unwrap())
                );
                assert_eq!(grammar.format(&formatted, layout).as_ref(), Ok(&formatted));
                let visible = |text: &str| text.replace(char::is_whitespace, "");
                assert_eq!(visible(&formatted), visible(&text));
                accepted += 1;
            }
        }
        assert!(accepted > cases() / 5, "only {accepted} parse");
    }
}
