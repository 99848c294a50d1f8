//! The cost of arguments by name: those that a recursion keeps, and the warning about the others.

use std::cell::RefCell;
use std::io::Cursor;
use std::rc::Rc;

use metacomp::lang::{Lang, Options};
use metacomp::program::{Generator, Mode, Program};
use metacomp::target::{FaultKind, Outcome, Settings};
use proptest::strategy::{Strategy, ValueTree};
use proptest::test_runner::TestRunner;

use crate::support::{agreed, load, metacomp, shown};

fn keeps_an_argument(program: &Program) -> bool {
    program.compile_for(&Settings::default()) != program.compile()
}

/// Evaluating a chain nests a call for each link, so as written these need twice this depth.
const DEPTH: usize = 10_100;

#[test]
fn a_chain_of_steady_arguments_is_not_evaluated_again() {
    const COUNT: &str = "letrec f(n) = if n = 0 then 0 else 1 + f(n - 1) end in";
    for text in [
        format!("{COUNT} f(10000)"),
        format!("new x in x := 10000; {COUNT} f(x)"),
        format!("new x in letclosed start: comm = x := 10000 in {COUNT} start; f(x)"),
        format!("{COUNT} letclosed square(k) = k * k in f(square(f(100)))"),
        format!("{COUNT} f(new k in while k < 10000 do k := k + 2500 end; k)"),
        "letopen less(n) = n - 1 in letrec f(n) = if n = 0 then 0 else 1 + f(less(n)) end in f(10000)".into(),
        "new sum in letrec f(n): comm = if n > 0 then sum := sum + 1; f(n - 1) end in f(10000); sum".into(),
        "letrec f(n) = let m = n - 1 in if m < 0 then 0 else 1 + f(m) end in f(10000)".into(),
        "letrec f(n) = if n = 0 then 0 else 1 + g(n - 1) end also g(n) = 1 + f(n - 1) in f(10000)".into(),
        "letrec f(n: value intexp, b: boolexp) =
           if n = 0 then 0 else if b then 2 else 0 end + f(n - 1, not b) end in f(10000, true)".into(),
    ] {
        let (program, settings) = (load(&text, &[]), Settings::default().max_depth(DEPTH));
        assert!(keeps_an_argument(&program), "{text}");
        for &generator in Generator::ALL {
            let program = program.with_generator(generator).unwrap();
            for &mode in Mode::ALL {
                assert_eq!(program.run(mode, &settings).to_string(), "10000\n", "{mode} {text}");
            }
        }
    }
}

#[test]
fn fuel_and_a_low_depth_limit_count_every_call_as_written() {
    let program = load(
        "letopen less(n) = n - 1 in letrec f(n) = if n = 0 then 0 else f(less(n)) end in f(10)",
        &[],
    );
    let fault = |settings| agreed(&program, &settings).fault.map(|fault| fault.kind);
    // Eleven calls of `f`, and 0 + 1 + .. + 10 of `less`.
    assert_eq!(fault(Settings::default().fuel(66)), None);
    assert_eq!(
        fault(Settings::default().fuel(65)),
        Some(FaultKind::OutOfFuel)
    );
    assert_eq!(fault(Settings::default().max_depth(22)), None);
    assert_eq!(
        fault(Settings::default().max_depth(21)),
        Some(FaultKind::DepthLimit(21))
    );
}

#[test]
fn an_argument_that_can_change_is_evaluated_at_each_use() {
    const BODY: &str = "if k = 0 then 0 else print n; CHANGE; print n; f(k - 1, n + 10) end";
    for (before, change, call, expected) in [
        ("", "x := x + 1", "f(2, x)", "0 1 11 12 0"),
        (
            "letclosed up: comm = x := x + 1 in",
            "up",
            "f(2, x)",
            "0 1 11 12 0",
        ),
        (
            "letopen up(v: intvar): comm = v := v + 1 in",
            "up(x)",
            "f(2, x)",
            "0 1 11 12 0",
        ),
        ("", "skip", "f(2, (x := x + 1; x))", "1 2 13 14 0"),
        (
            "letclosed next = x := x + 1; x in",
            "skip",
            "f(2, next)",
            "1 2 13 14 0",
        ),
        (
            "let next = (x := x + 1; x) in",
            "skip",
            "f(2, next + 0)",
            "1 2 13 14 0",
        ),
        (
            "",
            "x := x + 1",
            "let y = x in letclosed g(m) = f(2, m) in g(y)",
            "0 1 11 12 0",
        ),
        (
            "",
            "x := x + 1",
            "letclosed g(v: intvar) = f(2, v) in g(x)",
            "0 1 11 12 0",
        ),
        (
            "",
            "skip",
            "letclosed g(h: intexp -> intexp -> intexp) = h(2, (x := x + 1; x)) in g(f)",
            "1 2 13 14 0",
        ),
    ] {
        let body = BODY.replace("CHANGE", change);
        let text = format!("new x in {before} letrec f(k: value intexp, n) = {body} in {call}");
        assert_eq!(shown(&text, &[]), expected, "{text}");
    }
    let by_a_command = "new x in letrec f(k: value intexp, n, c: comm) =
        if k = 0 then 0 else print n; c; print n; f(k - 1, n + 10, c) end in f(2, x, x := x + 1)";
    assert_eq!(shown(by_a_command, &[]), "0 1 11 12 0");
}

#[test]
fn a_kept_argument_faults_only_if_it_is_used() {
    let text = "letrec f(n, bad) = if n = 0 then 7 else f(n - 1, bad + 1) end in f(3, 1 / 0)";
    assert!(keeps_an_argument(&load(text, &[])));
    assert_eq!(shown(text, &[]), "7");
}

/// The outcome and the output, which has a limit, since arguments by name can print without spending fuel.
fn bounded(program: &Program, settings: Settings) -> (Outcome, Box<[u8]>) {
    let output = Rc::new(RefCell::new(Cursor::new(
        vec![0; 1 << 16].into_boxed_slice(),
    )));
    let outcome = program.run(Mode::Vm, &settings.output(output.clone()));
    (outcome, output.take().into_inner())
}

#[test]
fn keeping_arguments_changes_no_generated_program() {
    let (mut runner, samples) = (
        TestRunner::deterministic(),
        Lang::Src.samples(Default::default()),
    );
    let mut kept = 0;
    for _ in 0..600 {
        let sample = samples.new_tree(&mut runner).unwrap().current();
        let Ok(program) = Lang::Src.load(sample.text(), &Options::from(&sample)) else {
            continue;
        };
        if !keeps_an_argument(&program) {
            continue;
        }
        let (as_written, printed) = bounded(&program, Settings::default().fuel(30));
        let ending = as_written.fault.as_ref().map(|fault| &fault.kind);
        if !matches!(ending, Some(FaultKind::OutOfFuel | FaultKind::Output(_))) {
            kept += 1;
            assert_eq!(
                bounded(&program, Settings::default()),
                (as_written, printed),
                "{}",
                sample.text()
            );
        }
    }
    assert!(kept >= 6, "only {kept} programs keep an argument");
}

#[test]
#[ignore = "slow without optimisation: run with --release"]
fn recursion_by_name_with_no_base_case_is_a_depth_fault() {
    for text in [
        "letrec fact(n) = n * fact(n - 1) in fact(5)",
        "letrec sum(n) = if n = 0 then 0 else n + sum(n - 1) end in sum(x)",
        "letopen less(n) = n - 1 in letrec f(n) = n * f(less(n)) in f(less(x))",
    ] {
        for mode in Mode::ALL {
            let ran = metacomp(
                &format!("run - --set x=-1 --max-depth 300000 --mode {mode}"),
                text,
            );
            assert_eq!(ran.status, 3);
            assert!(
                ran.stderr.contains("depth limit of 300000"),
                "{}",
                ran.stderr
            );
        }
    }
}

const ACKERMANN: &str = "letrec ack(m, n) =
    if m = 0 then n + 1 else if n = 0 then ack(m - 1, 1) else ack(m - 1, ack(m, n - 1)) end end in ack(3, 2)";

#[test]
fn ackermann_by_name() {
    for mode in Mode::ALL {
        let ran = metacomp(&format!("run - --mode {mode}"), ACKERMANN);
        assert_eq!((ran.status, ran.stdout.as_str()), (0, "29\n"));
    }
}

/// The argument that the warning marks, and its help.
fn blamed(text: &str) -> Option<(&str, String)> {
    let warning = load(text, &[]).slow_argument(&Settings::default())?;
    Some((&text[warning.at.unwrap().range()], warning.help.unwrap()))
}

#[test]
fn the_warning_names_a_parameter_whose_value_ends_the_run() {
    // A count of the calls makes the arguments unsteady.
    let counted = format!(
        "new calls in {}",
        ACKERMANN.replacen("if m", "calls := calls + 1; if m", 1)
    );
    let (marked, help) = blamed(&counted).unwrap();
    assert_eq!(marked, "n - 1");
    assert!(help.ends_with("`ack` as `n: value intexp`"), "{help}");
    assert_eq!(
        shown(&counted.replacen("n)", "n: value intexp)", 1), &[]),
        "29"
    );
}

#[test]
fn a_long_chain_is_warned_about_even_if_it_changes() {
    let (marked, _) = blamed("new k in letrec f(n) = k := k + 1; n * f(n - 1) in f(k)").unwrap();
    assert_eq!(marked, "n - 1");
}

#[test]
#[ignore = "slow without optimisation: run with --release"]
fn the_warning_is_only_for_repeats_that_give_nothing_new() {
    const COSTLY: &str = "new i in new sum in letclosed count(n: value intexp) = new k in while k < n do k := k + 1 end; k in";
    const LOOP: &str = "while i < 1000 do sum := sum + x; i := i + 1 end; sum";
    let program = |text: &str| format!("{COSTLY} {}", text.replace("LOOP", LOOP));
    for (text, advice, obeyed) in [
        (
            "let x = count(1000) in LOOP",
            "`new x' in x' := ..; let x = x' in`",
            "new x' in x' := count(1000); let x = x' in LOOP",
        ),
        (
            "letopen f(x) = LOOP in f(count(1000))",
            "`f` as `x: value intexp`",
            "letopen f(x: value intexp) = LOOP in f(count(1000))",
        ),
        (
            "letclosed f(x) = LOOP in letclosed g(h: intexp -> intexp) = h(count(1000)) in g(f)",
            "passed for `h` a `value intexp` parameter",
            "letclosed f(x: value intexp) = LOOP in letclosed g(h: intexp -> intexp) = h(count(1000)) in g(f)",
        ),
    ] {
        let text = program(text);
        let (marked, help) = blamed(&text).unwrap();
        assert!(
            marked == "count(1000)" && help.contains(advice),
            "{marked}: {help}"
        );
        assert_eq!(blamed(&program(obeyed)), None);
        assert_eq!(shown(&program(obeyed), &[]), "1000000");
    }
    for text in [
        // Jensen's device, an argument that is used once, and a slow loop beside a cheap repeat.
        "letclosed f(x) = LOOP in f(count(1000 + i))",
        "letclosed once(y) = y in let x = 1 in while i < 1000 do sum := once(count(1000)); i := i + 1 end",
        "let x = 1 + 1 in sum := count(1000000); LOOP",
    ] {
        assert_eq!(blamed(&program(text)), None, "{text}");
    }
}

#[test]
#[ignore = "slow without optimisation: run with --release"]
fn a_slow_run_is_warned_about_once_and_goes_on() {
    let text = "new i in new sum in let x = (new k in while k < 1000 do k := k + 1 end; k) in
        while i < n do sum := sum + x; i := i + 1 end; sum";
    let ran = metacomp("run - --json --mode interpret --set n=20000", text);
    assert_eq!(
        (ran.status, ran.stderr.matches("warning").count()),
        (0, 1),
        "{}",
        ran.stderr
    );
    assert!(ran.stderr.starts_with("warning"), "{}", ran.stderr);
    let object: serde_json::Value = serde_json::from_str(&ran.stdout).unwrap();
    assert_eq!(object["value"], 20_000_000);
    assert!(
        object["warnings"][0]["help"]
            .as_str()
            .unwrap()
            .contains("`value`")
    );
    assert_eq!(metacomp("run - --set n=2", text).stderr, "");
}
