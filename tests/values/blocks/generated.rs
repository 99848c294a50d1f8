//! Generated programs agree in every mode, with a collection at every allocation, and show a wrong block.

use metacomp::grammar::Grammar;
use metacomp::program::Runnable;
use metacomp::target::Settings;
use metacomp::verify::proptest::strategy::{Strategy, ValueTree};
use metacomp::verify::proptest::test_runner::TestRunner;
use metacomp::verify::{Compiler, Coverage, Productions, Readings, Specification, Trials};

use super::{Named, Needed, functional, grammar};
use crate::support::{SANITIZED, agreed_in_c};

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
fn compare<L: Runnable>(grammar: Grammar<L>, programs: Productions, cases: u64) -> Coverage {
    let report = trials(cases).compare(programs, |sample| {
        let program = grammar.load(sample.text(), &sample.into());
        program.map(|program| Readings::of(&program))
    });
    println!("{report}\n{}", report.coverage);
    assert!(report.passed(), "{report}");
    assert!(report.agreed - report.faulted > cases / 2, "{report}");
    report.coverage
}

#[test]
fn every_construct_agrees_by_value() {
    let coverage = compare(grammar(), everything(), 60);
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
    let ran = coverage
        .iter()
        .filter(|(block, _, tally)| new.contains(block) && tally.ran > 0);
    assert_eq!(ran.count(), 30, "{coverage}");
}

#[test]
fn functions_agree_by_name() {
    compare(functional::<Named>(), functions().containing("Lambda"), 20);
}

#[test]
fn functions_agree_by_need() {
    compare(functional::<Needed>(), functions().containing("Lambda"), 20);
}

#[test]
fn functions_agree_among_procedures() {
    let programs = functions()
        .procedures(Default::default())
        .containing("Procedure");
    compare(grammar().procedures().let_in(), programs, 20);
}

/// Call by name is call by need that forgets its result.
#[test]
fn a_wrong_variant_is_caught_and_blamed() {
    let (needed, named) = (functional::<Needed>(), functional::<Named>());
    let forgetful = Compiler::new(
        Productions::thesis().output().lambda().let_in().size(30),
        move |sample| needed.load(sample.text(), &sample.into()),
        move |sample| named.load(sample.text(), &sample.into()),
    );
    let report = forgetful.check(Specification::Of("Let"), &trials(300));
    println!("{report}");
    let found = report.counterexample.expect("a counterexample");
    assert_eq!(found.failure.blocks, ["Let"]);
    assert!(found.sample.nodes() < Some(15), "{}", found.sample);
}

#[test]
#[ignore = "needs cc"]
fn a_program_of_each_block_agrees_in_c() {
    let mut runner = TestRunner::deterministic();
    let settings = Settings::default()
        .fuel(200)
        .max_depth(24)
        .collecting_always();
    for block in [
        "Lambda",
        "Lazy",
        "Tuple",
        "Array",
        "Reference",
        "Text",
        "Float",
        "Console",
    ] {
        let sample = everything()
            .containing(block)
            .new_tree(&mut runner)
            .unwrap()
            .current();
        let program = grammar().load(sample.text(), &(&sample).into()).unwrap();
        agreed_in_c(&program, &settings, SANITIZED);
    }
}
