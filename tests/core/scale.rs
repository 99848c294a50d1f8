//! Long and deep programs, on a test thread's small stack.

use metacomp::lang::{Lang, Options};
use metacomp::program::Mode;
use metacomp::stage::Choice::{ByValue, ConstantFolding, PassSeparated};
use metacomp::syntax::{MAX_NESTING, MAX_SOURCE_BYTES};
use metacomp::target::{FaultKind, Settings};

use crate::support::{agreed, load, metacomp};

fn nested(open: &str, core: &str, close: &str, depth: usize) -> String {
    format!("{}{core}{}", open.repeat(depth), close.repeat(depth))
}

#[track_caller]
fn assert_value(text: &str, choices: &[metacomp::stage::Choice], expected: usize) {
    assert_eq!(
        agreed(&load(text, choices), &Settings::default()).to_string(),
        format!("{expected}\n")
    );
}

#[test]
fn phrases_nest_a_thousand_deep() {
    for text in [
        nested("(1 + ", "0", ")", 1000),
        nested("if true then 1 + ", "0", " else 0 end", 1000),
        format!(
            "new n in {}",
            nested("new x in n := n + 1; ", "n", "", 1000)
        ),
        format!(
            "let x = 0 in {}",
            nested("let x = x + 1 in ", "x", "", 1000)
        ),
        nested("letclosed f = ", "0", " in f + 1", 1000),
    ] {
        assert_value(&text, &[], 1000);
    }
}

#[test]
#[ignore = "slow without optimisation: run with --release"]
fn a_hundred_thousand_statements_or_terms() {
    let statements = format!("new x in {} x", "x := x + 1;".repeat(100_000));
    let sum = format!("new x in x := 1; x{}", " + x".repeat(99_999));
    for choices in [&[][..], &[PassSeparated, ConstantFolding]] {
        assert_value(&statements, choices, 100_000);
        assert_value(&sum, choices, 100_000);
    }
}

/// Programs that count to `size`: in a row, as a sum, and by nesting a hundredth as deep.
fn counting(lang: Lang, size: usize) -> [String; 3] {
    let (start, x, end, test, close) = match lang {
        Lang::Imp => ("x := 0; ", "x", "skip", "if 0 <= x then ", " else skip end"),
        Lang::Dec => (
            "state x: int = 0; ",
            "!x",
            "()",
            "if !x >= 0 then ",
            " else () end",
        ),
        _ => (
            "declarations variable x: integer = 0 in begin ",
            "x",
            "begin end",
            "if x > -1 then begin ",
            " end else x := 0",
        ),
    };
    let step = format!("x := {x} + 1; ");
    let bodies = [
        step.repeat(size) + end,
        format!("x := 1; x := {x}{}", format!(" + {x}").repeat(size - 1)),
        nested(&format!("{test}x := {x} + 100; "), end, close, size / 100),
    ];
    bodies.map(|body| {
        format!(
            "{start}{body}{}",
            if lang == Lang::Little { " end" } else { "" }
        )
    })
}

#[test]
#[ignore = "slow without optimisation: run with --release"]
fn the_other_languages_are_as_long_and_as_deep() {
    for lang in [Lang::Imp, Lang::Little, Lang::Dec] {
        for text in counting(lang, 100_000) {
            let formatted = lang.format(&text, Default::default()).unwrap();
            let readings = lang.readings(&formatted, &Default::default()).unwrap();
            assert_eq!(
                readings.compare(&Settings::default()).unwrap().to_string(),
                "x = 100000\n"
            );
        }
    }
}

#[test]
#[ignore = "slow without optimisation: run with --release"]
fn a_file_of_ten_megabytes_runs() {
    for mode in ["", "--mode native"] {
        let ran = metacomp(
            &format!("run - --set x=0 {mode}"),
            "x := x + 1;\n".repeat(880_000),
        );
        assert_eq!((ran.status, ran.stdout.as_str()), (0, "x = 880000\n"));
    }
}

/// Native code compiles only the hot parts of a huge program.
#[test]
fn straight_code_and_loops_take_turns() {
    let straight = "x := x + 1; if x % 300 = 0 then print x + y end; tick;".repeat(350);
    let text = format!(
        "new x in new y in letopen tick: comm = skip in letclosed half(n) = n / 2 in
         {straight} while y < x do y := y + 2 end; {straight} y := half(y); {straight} y / (x - 1050 + z)"
    );
    let program = |z: i64| {
        Lang::Src
            .load(&text, &Options::default().set("z", z))
            .unwrap()
    };
    let (ending, faulting) = (program(1), program(0));
    assert_eq!(
        agreed(&ending, &Settings::default()).to_string(),
        "300\n950\n1075\n175\nz = 1\n"
    );
    assert_eq!(
        agreed(&faulting, &Settings::default()).fault.unwrap().kind,
        FaultKind::DivisionByZero
    );
    assert!(
        agreed(&ending, &Settings::default().max_depth(0))
            .fault
            .is_some()
    );
    // The run takes 1,226 units: 1,050 ticks, 175 turns and a call.
    for (fuel, ends) in [(400, false), (1225, false), (1226, true)] {
        assert_eq!(
            agreed(&ending, &Settings::default().fuel(fuel))
                .fault
                .is_none(),
            ends
        );
    }
}

#[test]
fn a_long_sum_is_checked_run_and_dropped() {
    let program = load(&format!("0{}", " + 1".repeat(100_000)), &[]);
    assert_eq!(
        program.run(Mode::Staged, &Settings::default()).to_string(),
        "100000\n"
    );
}

const RECURSION: &str = "letrec down(n) = if n = 0 then 0 else 1 + down(n - 1) end in down";

#[test]
fn recursion_does_not_need_a_large_native_stack() {
    assert_value(&format!("{RECURSION}(20000)"), &[ByValue], 20_000);
    assert_value(
        &format!("{RECURSION}(5000)"),
        &[ByValue, PassSeparated],
        5000,
    );
}

#[test]
#[ignore = "slow without optimisation: run with --release"]
fn recursion_a_million_deep() {
    assert_value(&format!("{RECURSION}(1000000)"), &[ByValue], 1_000_000);
    assert_value(
        &format!("{RECURSION}(1000000)"),
        &[ByValue, PassSeparated],
        1_000_000,
    );
}

#[test]
#[ignore = "slow without optimisation: run with --release"]
fn endless_recursion_stops_at_the_default_depth_limit() {
    let fault = agreed(&load("letrec f = 1 + f in f", &[]), &Settings::default())
        .fault
        .unwrap();
    assert_eq!(
        fault.to_string(),
        "calls nest deeper than the depth limit of 2000000"
    );
}

#[test]
fn what_is_past_a_limit_is_refused() {
    for (open, close) in [
        ("(", ")"),
        ("-", ""),
        ("not ", ""),
        ("new x in ", ""),
        ("while true do ", " end"),
    ] {
        let error = Lang::Src
            .load(
                &nested(open, "1", close, MAX_NESTING + 1),
                &Default::default(),
            )
            .unwrap_err();
        assert!(error.to_string().contains("limit of 20000"), "{error}");
    }
    let ran = metacomp("check -", vec![b' '; MAX_SOURCE_BYTES + 1]);
    assert_eq!(
        (ran.status, ran.stderr.as_str()),
        (
            1,
            "error: <stdin>: the file is larger than the limit of 32 MiB\n"
        )
    );
}
