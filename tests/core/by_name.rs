//! The cost of arguments by name: those that a recursion keeps, and the warning about the others.

use metacomp::lang::src::{Grammar, Src};
use metacomp::lang::{Lang, Options};
use metacomp::program::{Mode, Program};
use metacomp::target::{FaultKind, Settings};
use proptest::strategy::{Strategy, ValueTree};
use proptest::test_runner::TestRunner;

use crate::support::{agreed, load, metacomp, shown};

/// The program with every argument evaluated at each use.
fn as_written(text: &str, options: &Options) -> Program {
    Grammar::<Src>::src().load(text, options).unwrap()
}

fn keeps_an_argument(text: &str, options: &Options) -> bool {
    Lang::Src.load(text, options).unwrap().compile() != as_written(text, options).compile()
}

#[test]
fn a_chain_of_steady_arguments_is_not_evaluated_again() {
    // Evaluating a chain nests a call for each link, so as written these need twice the depth.
    let settings = Settings::default().max_depth(130);
    for text in [
        "letrec f(n) = if n = 0 then 0 else 1 + f(n - 1) end in f(100)",
        "new x in x := 100; letrec f(n) = if n = 0 then 0 else 1 + f(n - 1) end in f(x)",
        "new sum in letrec f(n): comm = if n > 0 then sum := sum + 1; f(n - 1) end in f(100); sum",
        "letrec f(n) = let m = n - 1 in if m < 0 then 0 else 1 + f(m) end in f(100)",
        "letrec f(n) = if n = 0 then 0 else 1 + g(n - 1) end also g(n) = 1 + f(n - 1) in f(100)",
        "letrec f(n: value intexp, b: boolexp) = if n = 0 then 0 else if b then 2 else 0 end + f(n - 1, not b) end in f(100, true)",
    ] {
        assert_eq!(
            agreed(&load(text, &[]), &settings).to_string(),
            "100\n",
            "{text}"
        );
        let fault = as_written(text, &Options::default())
            .run(Mode::Vm, &settings)
            .fault;
        assert_eq!(
            fault.map(|fault| fault.kind),
            Some(FaultKind::DepthLimit(130)),
            "{text}"
        );
    }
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
    assert!(keeps_an_argument(text, &Options::default()));
    assert_eq!(shown(text, &[]), "7");
}

#[test]
fn keeping_arguments_changes_no_generated_program() {
    let (mut runner, samples) = (
        TestRunner::deterministic(),
        Lang::Src.samples(Default::default()),
    );
    let count = std::env::var("STEADY_COUNT").map_or(600, |count| count.parse().unwrap());
    let (settings, mut kept) = (Settings::default().fuel(30), 0);
    for _ in 0..count {
        let sample = samples.new_tree(&mut runner).unwrap().current();
        let (text, options) = (sample.text(), Options::from(&sample));
        let Ok(program) = Lang::Src.load(text, &options) else {
            continue;
        };
        if keeps_an_argument(text, &options) {
            kept += 1;
            let expected = as_written(text, &options).run(Mode::Vm, &settings);
            assert_eq!(program.run(Mode::Vm, &settings), expected, "{text}");
        }
    }
    assert!(kept >= count / 100, "only {kept} programs keep an argument");
}

#[test]
#[ignore = "slow without optimisation: run with --release"]
fn recursion_by_name_with_no_base_case_is_a_depth_fault() {
    for text in [
        "letrec fact(n) = n * fact(n - 1) in fact(5)",
        "letrec sum(n) = if n = 0 then 0 else n + sum(n - 1) end in sum(x)",
    ] {
        for mode in Mode::ALL {
            let ran = metacomp(&format!("run - --set x=-1 --mode {mode}"), text);
            assert_eq!(ran.status, 3);
            assert!(
                ran.stderr.contains("depth limit of 2000000"),
                "{}",
                ran.stderr
            );
        }
    }
}

const ACKERMANN: &str = "letrec ack(m, n) =
    if m = 0 then n + 1 else if n = 0 then ack(m - 1, 1) else ack(m - 1, ack(m, n - 1)) end end in ack(3, 2)";

/// The argument that the warning marks, and its help.
fn blamed(text: &str) -> Option<(&str, String)> {
    let warning = load(text, &[]).slow_argument(&Settings::default())?;
    Some((&text[warning.at.unwrap().range()], warning.help.unwrap()))
}

#[test]
fn the_warning_names_a_parameter_whose_value_ends_the_run() {
    let (marked, help) = blamed(ACKERMANN).unwrap();
    assert_eq!(marked, "n - 1");
    assert!(help.ends_with("`ack` as `n: value intexp`"), "{help}");
    assert_eq!(
        shown(&ACKERMANN.replacen("n)", "n: value intexp)", 1), &[]),
        "29"
    );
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
            "`new x in x := ..;`",
            "new x in x := count(1000); LOOP",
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
    let ran = metacomp("run - --json --mode interpret --fuel 30000000", ACKERMANN);
    assert_eq!(
        (ran.status, ran.stderr.matches("warning").count()),
        (3, 1),
        "{}",
        ran.stderr
    );
    assert!(ran.stderr.starts_with("warning"), "{}", ran.stderr);
    let object: serde_json::Value = serde_json::from_str(&ran.stdout).unwrap();
    assert_eq!(object["fault"]["kind"], "out-of-fuel");
    assert!(
        object["warnings"][0]["help"]
            .as_str()
            .unwrap()
            .contains("value")
    );
    assert_eq!(
        metacomp("run -", ACKERMANN.replace("(3, 2)", "(2, 1)")).stderr,
        ""
    );
}
