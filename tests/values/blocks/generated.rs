//! Generated programs agree in every mode, with a collection at every allocation, and show a wrong block.

use metacomp::grammar::Grammar;
use metacomp::program::Runnable;
use metacomp::verify::{Compiler, Productions, Readings, Report, Specification, Trials};

use super::{Named, Needed, functional, grammar};

fn functions() -> Productions {
    let imperative = Productions::thesis().output();
    imperative.lambda().let_in().tuple().reference().size(70)
}

fn everything() -> Productions {
    functions().lazy().array().text().float().console()
}

/// More cases and other seeds come from `CASES` and `SEED`.
fn trials(cases: u64) -> Trials {
    let given = |name| {
        std::env::var(name)
            .ok()
            .map(|number| number.parse().unwrap())
    };
    Trials::default()
        .cases(given("CASES").unwrap_or(cases))
        .seed(given("SEED").unwrap_or(15))
}

#[track_caller]
fn compare<L: Runnable>(grammar: Grammar<L>, programs: Productions, cases: u64) -> Report {
    let report = trials(cases).compare(programs, |sample| {
        let program = grammar.load(sample.text(), &sample.into());
        program.map(|program| Readings::of(&program))
    });
    println!("{report}\n{}", report.coverage);
    assert!(report.passed(), "{report}");
    assert!(report.agreed - report.faulted > cases / 2, "{report}");
    report
}

#[test]
fn every_construct_agrees_by_value() {
    let report = compare(grammar(), everything(), 120);
    let new = [
        "Lambda",
        "Let",
        "Lazy",
        "Tuple",
        "Array",
        "Reference",
        "Text",
        "Float",
        "Console",
    ];
    let ran =
        (report.coverage.iter()).filter(|(block, _, tally)| new.contains(block) && tally.ran > 0);
    assert_eq!(ran.count(), 30, "{}", report.coverage);
}

#[test]
fn functions_agree_by_name() {
    compare(functional::<Named>(), functions().containing("Lambda"), 40);
}

#[test]
fn functions_agree_by_need() {
    compare(functional::<Needed>(), functions().containing("Lambda"), 40);
}

#[test]
fn functions_agree_among_procedures() {
    let programs = functions()
        .procedures(Default::default())
        .containing("Procedure");
    compare(grammar().procedures().let_in(), programs, 30);
}

/// Call by name is call by need that forgets its result.
#[test]
fn a_wrong_variant_is_caught_and_blamed() {
    let (needed, named) = (functional::<Needed>(), functional::<Named>());
    let forgetful = Compiler::new(
        functions(),
        move |sample| needed.load(sample.text(), &sample.into()),
        move |sample| named.load(sample.text(), &sample.into()),
    );
    let report = forgetful.check(Specification::Of("Let"), &trials(300));
    println!("{report}");
    let found = report.counterexample.expect("a counterexample");
    assert_eq!(found.failure.blocks, ["Let"]);
    assert!(found.sample.nodes() < Some(15), "{}", found.sample);
}
