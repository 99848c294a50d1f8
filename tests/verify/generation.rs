//! Generated programs: they are well typed, they run, they agree, and they shrink.

use std::collections::BTreeSet;

use metacomp::block::Type::Command;
use metacomp::lang::{Lang, LoadError, Options};
use metacomp::stage::{Choice, Choices};
use metacomp::target::Outcome;
use metacomp::verify::{
    Compiler, Production, Productions, Readings, Report, Sample, Specification, Trials,
};
use proptest::strategy::{Just, Strategy, ValueTree};
use proptest::test_runner::TestRunner;

use crate::support::assert_passes;

fn readings(sample: &Sample) -> Result<Readings, LoadError> {
    Lang::Src.readings(sample.text(), &sample.into())
}

fn one(text: &str) -> Report {
    Trials::default()
        .cases(1)
        .compare(Just(Sample::new(text)), readings)
}

#[test]
fn every_construct_and_branch_of_src_runs() {
    let report = Lang::Src.verify(&Options::default(), &Trials::default().cases(60));
    assert_passes(&report);
    assert!(
        report.faulted > 0 && report.faulted < report.agreed / 2,
        "{report}"
    );
    let blocks: BTreeSet<_> = report.coverage.iter().map(|(block, ..)| block).collect();
    assert_eq!(
        (blocks.len(), report.coverage.iter().count()),
        (7, 37),
        "{}",
        report.coverage
    );
    for (_, construct, tally) in report.coverage.iter() {
        let parts = if construct.ends_with("call") {
            &tally.parts[..1]
        } else {
            &tally.parts
        };
        assert!(
            tally.ran > 0 && !parts.contains(&0),
            "{construct}: {tally:?}"
        );
    }
}

#[test]
fn programs_agree_under_each_choice() {
    for (seed, &choice) in (1..).zip(Choice::ALL) {
        let options = Options::default().with(choice);
        assert_passes(&Lang::Src.verify(&options, &Trials::default().cases(10).seed(seed)));
    }
    let options = Choice::ALL
        .iter()
        .copied()
        .fold(Options::default(), Options::with);
    assert_passes(&Lang::Src.verify(&options, &Trials::default().cases(10)));
}

#[test]
fn coverage_counts_runs_and_not_text() {
    let template =
        "$comm[if else=if $bool[false] then $comm[x := e=@x := $int[n=1]] else $comm[skip] end]";
    let fixed = Productions::thesis()
        .block("Fixed", [Production::new("fixed", Command, template)])
        .rooted_in("Fixed");
    let report = Trials::default().cases(5).compare(fixed, readings);
    let tally = |name| {
        report
            .coverage
            .iter()
            .find(|(_, construct, _)| *construct == name)
            .unwrap()
            .2
    };
    assert_eq!((tally("x := e").written, tally("x := e").ran), (5, 0));
    assert_eq!(
        (tally("if else").ran, &tally("if else").parts[..]),
        (5, &[5, 0, 5][..])
    );
}

#[test]
fn shrunk_programs_are_well_typed() {
    let (mut runner, mut tried) = (TestRunner::deterministic(), 0);
    for _ in 0..20 {
        let mut tree = Productions::src(Choices::default())
            .new_tree(&mut runner)
            .unwrap();
        // Accepts one edit in twenty, so that the bold ones do not end it at once.
        for step in 0..100 {
            if !(if step % 20 == 0 {
                tree.simplify()
            } else {
                tree.complicate()
            }) {
                break;
            }
            let sample = tree.current();
            Lang::Src
                .load(sample.text(), &(&sample).into())
                .unwrap_or_else(|error| panic!("{error}: {sample}"));
            tried += 1;
        }
    }
    assert!(tried > 500, "{tried}");
}

/// The readings, and one that forgets what was printed.
fn mute(sample: &Sample) -> Result<Readings, LoadError> {
    let program = Lang::Src.load(sample.text(), &sample.into())?;
    Ok(Readings::of(&program).and("mute", move |settings| {
        let mut outcome = program.run(Default::default(), settings);
        outcome.printed.clear();
        outcome
    }))
}

#[test]
fn a_failure_names_the_readings_the_program_and_the_seed() {
    let search = || {
        Trials::default()
            .seed(5)
            .compare(Productions::thesis().output(), mute)
            .to_string()
    };
    let shown = search();
    assert!(
        shown.contains("of seed 5, shrunk to size 2\n\nprint "),
        "{shown}"
    );
    assert!(shown.contains("interpret and mute differ"), "{shown}");
    assert_eq!(search(), shown);
}

#[test]
fn any_strategy_of_texts_shrinks() {
    let texts =
        (0..1000).prop_map(|number| Sample::new(format!("if {number} > 41 then print 1 end")));
    let found = Trials::default()
        .compare(texts, mute)
        .counterexample
        .unwrap();
    assert_eq!(found.sample.text(), "if 42 > 41 then print 1 end");
}

#[test]
fn what_does_not_end_or_load_is_not_a_pass() {
    let doubling = "letrec f(n, a) = if n <= 0 then a else f(n - 1, a + a + a + a + a + a + a + a) end in f(10, 0)";
    for text in ["while true do skip end", doubling] {
        let report = one(text);
        assert_eq!(
            (report.passed(), report.agreed, report.out_of_fuel),
            (false, 0, 1),
            "{text}"
        );
    }
    let report = one("1 + true");
    assert_eq!((report.passed(), report.rejected), (false, 1));
}

#[test]
fn a_reading_that_panics_differs() {
    let readings = readings(&Sample::new("1"))
        .unwrap()
        .and("broken", |_| -> Outcome { panic!("on purpose") });
    assert_eq!(
        readings.compare(&Default::default()).unwrap_err().readings[1],
        "broken"
    );
}

#[test]
fn a_program_that_does_not_load_fails_the_trials() {
    let misspelt =
        Productions::thesis().block("Mine", [Production::new("skip", Command, "skip skip")]);
    let report = Trials::default().cases(30).compare(misspelt, readings);
    assert!(
        report.agreed > 0 && report.rejected > 0 && !report.passed(),
        "{report}"
    );
}

#[test]
fn a_block_without_subterms_is_checked_in_many_contexts() {
    let seen = std::rc::Rc::new(std::cell::RefCell::new(BTreeSet::new()));
    let noted = seen.clone();
    let compiler = Compiler::new(
        Productions::thesis().block("Mine", [Production::new("idle", Command, "(skip; skip)")]),
        |sample| Lang::Src.load(sample.text(), &sample.into()),
        move |sample| {
            noted.borrow_mut().insert(sample.text().to_owned());
            Lang::Src.load(sample.text(), &sample.into())
        },
    );
    assert!(
        compiler
            .check(Specification::Of("Mine"), &Trials::default().cases(20))
            .passed()
    );
    assert!(
        seen.borrow().len() > 10
            && seen
                .borrow()
                .iter()
                .all(|text| text.contains("(skip; skip)"))
    );
    let report = compiler.check(Specification::Of("Mien"), &Trials::default().cases(1));
    assert!(
        report
            .to_string()
            .contains("there is no block \"Mien\" among"),
        "{report}"
    );
}

#[test]
fn rows_declare_fresh_names_that_shrinking_keeps_in_scope() {
    let table = "
        // `0` needs no name, so a program can end anywhere.
        int    2  0
        int   20  #<int>
        int:1 10  $int:1 - $int:2
        int:0 10  let #x = $int in #[x:int]$int (* ## *)
    ";
    let (programs, mut runner) = (
        Productions::default().rows("Let", table),
        TestRunner::deterministic(),
    );
    let uses_a_name = |sample: &Sample| sample.text().contains("- x");
    let trees = (0..30).map(|_| programs.new_tree(&mut runner).unwrap());
    let trees: Vec<_> = trees.filter(|tree| uses_a_name(&tree.current())).collect();
    assert!(!trees.is_empty());
    for mut tree in trees {
        let mut smallest = tree.current();
        let mut has_more = tree.simplify();
        while has_more {
            let sample = tree.current();
            assert!(
                Lang::Src.load(sample.text(), &Options::default()).is_ok(),
                "{sample}"
            );
            has_more = if uses_a_name(&sample) {
                smallest = sample;
                tree.simplify()
            } else {
                tree.complicate()
            };
        }
        let text = smallest.text().replace(char::is_numeric, "");
        assert_eq!(text, "let x =  in  - x (* # *)");
    }
}

#[test]
#[should_panic(expected = "`int often 0` is not a type, a weight and a template")]
fn a_malformed_row_is_named() {
    let _ = Productions::default().rows("Wrong", "int often 0");
}

#[test]
#[should_panic(expected = "in `my_type 1 0`: no template can name the type `my_type`")]
fn a_type_that_no_template_could_name_is_refused() {
    let _ = Productions::default().rows("Wrong", "my_type 1 0");
}

#[test]
#[should_panic(expected = "in `int 1 #<int`: a `#<` has its `>`")]
fn a_malformed_template_names_its_row() {
    let programs = Productions::default().rows("Wrong", "int 1 #<int");
    let _ = programs.new_tree(&mut TestRunner::deterministic());
}

#[test]
fn a_type_that_cannot_end_is_named() {
    let programs = Productions::default().rows("Wrong", "int 1 $money\n money 1 -$money");
    let reason = programs.new_tree(&mut TestRunner::deterministic()).err();
    let reason = reason.unwrap().to_string();
    assert!(reason.contains("`money` has none"), "{reason}");
}
