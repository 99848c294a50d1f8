//! Imp: its syntax, its modes and its interaction tree.

use std::collections::HashMap;

use metacomp::effect::itree::Node;
use metacomp::lang::imp::{Command, Events, Memory, Print, Read, Step, Write};
use metacomp::lang::{Lang, LoadError, Options};
use metacomp::stage::Choice;
use metacomp::target::{FaultKind, Settings};
use metacomp::verify::Trials;
use proptest::prelude::*;
use proptest::test_runner::TestRunner;

use crate::support::{agreed, metacomp};

fn command(text: &str) -> Command {
    Command::load(text, &Options::default()).unwrap()
}

#[test]
fn burn_runs_the_factorial() {
    let factorial = command("X := 5; Z := X; Y := 1; while Z ≠ 0 do Y := Y × Z; Z := Z − 1 end");
    let (memory, ending) = factorial
        .model(Memory::default())
        .burn(50)
        .returned()
        .unwrap();
    assert_eq!(
        (memory.iter().collect(), ending),
        (vec![("X", 5), ("Y", 120), ("Z", 0)], Ok(()))
    );
    assert!(
        factorial
            .model(Memory::default())
            .burn(10)
            .returned()
            .is_none()
    );
}

#[test]
fn a_loop_that_never_ends_is_a_value() {
    let spin = command("while true do skip end");
    assert!(matches!(
        spin.denotation().burn(10_000).observe(),
        Node::Tau(_)
    ));
    assert_eq!(
        spin.first_steps(&Settings::default(), 3),
        (vec![Step::Tau; 3], None)
    );
}

#[test]
fn the_denotation_branches_on_each_answer() {
    let Node::Vis(read) = command("Y := X + 1").denotation().observe() else {
        panic!("no event")
    };
    assert_eq!(*read.event(), Events::Read(Read("X".into())));
    for answer in [1, 41] {
        let Node::Vis(write) = read.resume::<Read>(answer).unwrap().observe() else {
            panic!("no event")
        };
        assert_eq!(*write.event(), Events::Write(Write("Y".into(), answer + 1)));
    }
    let ending = read.resume::<Read>(u64::MAX).unwrap().returned().unwrap();
    assert_eq!(ending.unwrap_err().kind, FaultKind::Overflow);
}

#[test]
fn the_model_leaves_prints_open() {
    let model = command(r#"X := 1; print "a\"b"; X := 2"#).model(Memory::default());
    let Node::Vis(print) = model.burn(10).observe() else {
        panic!("no event")
    };
    assert_eq!(*print.event(), Print("a\"b".into()));
    let (memory, _) = print
        .resume::<Print>(())
        .unwrap()
        .burn(10)
        .returned()
        .unwrap();
    assert_eq!(memory.get("X"), Some(2));
}

/// A phrase's text, and the events and the value that the course's equations give it.
type Denoted = (String, Vec<Step>, u64);

fn joined(
    (left, mut steps, _): Denoted,
    mark: &str,
    (right, more, _): Denoted,
    value: u64,
) -> Denoted {
    steps.extend(more);
    (format!("({left} {mark} {right})"), steps, value)
}

/// The equations `repr_aexp` and `repr_bexp`, written out again without the blocks.
fn tests(memory: HashMap<&'static str, u64>) -> impl Strategy<Value = Denoted> {
    let variable = prop::sample::select(vec!["X", "Y"]).prop_map(move |name| {
        (
            name.to_owned(),
            vec![Step::Read(name.into(), memory[name])],
            memory[name],
        )
    });
    let leaf = prop_oneof![
        variable,
        (0..5_u64).prop_map(|number| (number.to_string(), Vec::new(), number))
    ];
    let number = leaf.prop_recursive(3, 8, 2, |inner| {
        (inner.clone(), 0..3_usize, inner).prop_map(|(a, operator, b)| {
            let (mark, value) = [
                ("+", a.2 + b.2),
                ("-", a.2.saturating_sub(b.2)),
                ("*", a.2 * b.2),
            ][operator];
            joined(a, mark, b, value)
        })
    });
    let number = number.boxed();
    let comparison = (number.clone(), 0..4_usize, number).prop_map(|(a, operator, b)| {
        let (mark, truth) = [
            ("=", a.2 == b.2),
            ("<>", a.2 != b.2),
            ("<=", a.2 <= b.2),
            (">", a.2 > b.2),
        ][operator];
        joined(a, mark, b, truth.into())
    });
    comparison.prop_recursive(2, 4, 2, |inner| {
        prop_oneof![
            inner
                .clone()
                .prop_map(|(text, steps, truth)| (format!("~{text}"), steps, 1 - truth)),
            (inner.clone(), inner).prop_map(|(a, b)| {
                let both = a.2 & b.2;
                joined(a, "&&", b, both)
            }),
        ]
    })
}

#[test]
fn the_events_are_those_of_the_course_s_equations() {
    let settings = Settings::default().set("X", 3).set("Y", 7);
    let check = |(test, mut steps, truth): Denoted| {
        let program = command(&format!("if {test} then X := 1 else X := 0 end; Y := 0"));
        steps.extend([Step::Write("X".into(), truth), Step::Write("Y".into(), 0)]);
        prop_assert_eq!(program.first_steps(&settings, 1000).0, steps);
        Ok(())
    };
    TestRunner::deterministic()
        .run(&tests([("X", 3), ("Y", 7)].into()), check)
        .unwrap();
}

#[test]
fn every_mode_has_imp_s_own_operators() {
    assert_eq!(
        agreed(Lang::Imp, "b := 2 - 3 + 1; A := 9 - 2 - 3 * 2").to_string(),
        "A = 1\nb = 1\n"
    );
    assert_eq!(
        agreed(
            Lang::Imp,
            "if ~ X = 1 && false then X := 1 else (X := 2;) end"
        )
        .to_string(),
        "X = 2\n"
    );
    let strict = agreed(
        Lang::Imp,
        r#"print "a"; if false && 9223372036854775807 + 1 = 0 then skip else skip end"#,
    );
    assert_eq!(
        (strict.printed, strict.fault.unwrap().kind),
        (vec!["a".into()], FaultKind::Overflow)
    );
    assert_eq!(
        agreed(Lang::Imp, "while X <= 99 do X := X + 1 end").fault,
        None
    );
    assert_eq!(
        agreed(Lang::Imp, "while X <= 100 do X := X + 1 end")
            .fault
            .unwrap()
            .kind,
        FaultKind::OutOfFuel
    );
}

#[test]
fn generated_programs_agree_and_reach_every_construct() {
    for lang in [Lang::Imp, Lang::Little] {
        let report = lang.verify(&Options::default(), &Trials::default().cases(150));
        assert!(
            report.passed() && report.rejected == 0 && report.agreed > 110,
            "{report}"
        );
        assert!(
            report.coverage.iter().all(|(_, _, tally)| tally.ran > 0),
            "{}",
            report.coverage
        );
        let arguments = [
            "verify",
            "--lang",
            lang.name(),
            "--random",
            "1",
            "--with",
            "by-value",
        ];
        assert_eq!(metacomp(&arguments, "").status, 2);
    }
}

#[test]
fn errors_have_their_places() {
    for (text, place, message) in [
        ("X := true", "true", "expected an integer, found a boolean"),
        (
            "while X + 1 do skip end",
            "X + 1",
            "expected a boolean, found an integer",
        ),
        ("if X < 1 then skip else skip end", "<", "Imp has no `<`"),
        (
            "if true then skip end",
            "end",
            "expected `;` or `else`, found the keyword `end`",
        ),
        ("X := -1", "-", "expected an expression, found `-`"),
        (r#"print "\q""#, r#""\q""#, r"unknown escape `\q`"),
    ] {
        let Err(LoadError::Rejected(errors)) = Lang::Imp.load(text, &Options::default()) else {
            panic!("{text}")
        };
        assert_eq!(
            (&text[errors[0].at.unwrap().range()], &*errors[0].message),
            (place, message)
        );
    }
    let none = Options::default;
    for options in [
        none().set("X", -1),
        none().set("X", true),
        none().set("if", 1),
        none().with(Choice::ByValue),
    ] {
        assert!(
            matches!(Lang::Imp.load("skip", &options), Err(LoadError::Options(_))),
            "{options:?}"
        );
    }
}

#[test]
fn long_and_deep_programs_run_through_the_tree() {
    let sum = format!("X := 1; Y := {}X", "X + ".repeat(19_999));
    let nested = format!("X := 1; Y := {}X{}", "(X + ".repeat(4999), ")".repeat(4999));
    for (text, total) in [
        (sum, 20_000),
        (nested, 5000),
        (format!("X := 1; {}", "Y := Y + X;".repeat(9000)), 9000),
    ] {
        assert_eq!(
            command(&text).run(&Settings::default()).to_string(),
            format!("X = 1\nY = {total}\n")
        );
    }
}

#[test]
fn trace_prints_the_events() {
    let text = r#"while X > 0 do X := X - 1; print "hi" end"#;
    let ran = metacomp(
        &[
            "trace", "--lang", "imp", "-", "--set", "X=1", "--set", "A=2",
        ],
        text,
    );
    let turn = "Read X -> 1\nRead X -> 1\nWrite X 0\nPrint \"hi\"\nTau\n";
    assert_eq!(
        (ran.status, ran.stdout),
        (0, format!("{turn}Read X -> 0\nA = 2\nX = 0\n"))
    );
    let ran = metacomp(
        &["trace", "--lang", "imp", "-", "--fuel", "2"],
        "while true do skip end",
    );
    assert_eq!((ran.status, &*ran.stdout), (3, "Tau\nTau\n"));
    assert_eq!(
        metacomp(&["trace", "--lang", "imp", "-", "--latex"], "skip").status,
        2
    );
}

#[test]
fn a_foreign_operator_in_a_test_is_marked_and_explained() {
    let text = "while X != 0 do skip end";
    let error = Lang::Imp.format(text, Default::default()).unwrap_err();
    assert_eq!(&text[error.at.unwrap().range()], "!=");
    assert!(error.to_string().contains("`<>`"), "{error}");
}
