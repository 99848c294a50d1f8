//! The decorated programs of Software Foundations, as the book has them.

use metacomp::lang::Lang;
use metacomp::prove::{Obstacle, Verdict};

use crate::support::{changed, proof};

/// The functions that the chapter defines in Coq, or takes from its library.
const FUNCTIONS: [&str; 7] = ["parity", "fact", "min", "pow2", "fib", "pred", "max"];

#[test]
#[ignore = "needs z3"]
fn each_is_proved_or_names_a_function_and_is_not_proved_with_a_slip() {
    let Some(path) = std::env::var_os("SF_HOARE2") else {
        return eprintln!("skipped: SF_HOARE2 does not name a copy of the book's Hoare2.v");
    };
    let chapter = std::fs::read_to_string(path).unwrap();
    let sentences = chapter
        .split("\nDefinition ")
        .flat_map(|part| part.split("\nExample "))
        .skip(1);
    let programs = sentences.filter_map(|sentence| {
        let (heading, rest) = sentence.split_once("<{")?;
        let (program, _) = rest.split_once("}>.")?;
        let is_whole = program.trim_start().starts_with("{{") && !program.contains("FILL_IN_HERE");
        (is_whole && heading.trim_end().ends_with(":=") && !heading.contains('.'))
            .then(|| format!("<{{{program}}}>."))
    });
    let (mut proved, mut named) = (0, 0);
    for text in programs {
        let found = proof(Lang::Imp, &text);
        if found.verdict == Verdict::Undecided(Obstacle::Unmodelled) {
            assert!(
                FUNCTIONS
                    .iter()
                    .any(|name| found.reasons[0].message.contains(&format!("`{name}`"))),
                "{text}"
            );
            named += 1;
            continue;
        }
        assert_eq!(found.verdict, Verdict::Proved, "{text}");
        proved += 1;
        let wrong = changed(&text, "}}", r"/\ X = 77 }}");
        assert!(
            matches!(proof(Lang::Imp, &wrong).verdict, Verdict::Refuted(_)),
            "{wrong}"
        );
    }
    eprintln!("{proved} are proved, and {named} need a function of Coq's");
    assert!(proved > 0);
}
