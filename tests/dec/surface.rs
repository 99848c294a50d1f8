//! Programs, rejections and formatting, in every mode and in the small steps.

use metacomp::lang::{Lang, LoadError, Options};
use metacomp::syntax::Layout;
use metacomp::target::{FaultKind, Outcome, Settings};
use metacomp::verify::Trials;

use crate::{FACTORIAL, c_text, generated, metacomp, script};

fn agreed(text: &str, settings: &Settings) -> Outcome {
    let readings = Lang::Dec
        .readings(text, &Options::default())
        .unwrap_or_else(|error| panic!("{error}: {text}"));
    assert!(readings.names().any(|name| name == "small steps"));
    readings
        .compare(settings)
        .unwrap_or_else(|difference| panic!("{difference}"))
}

/// Programs with their output.
pub const PROGRAMS: &[(&str, &str)] = &[
    ("()", ""),
    ("1 + 2 * 3 - -4 % 3", "8\n"),
    ("-9223372036854775808 % -1", "0\n"),
    ("not 1 ≥ 2 and (false or ¬ false)", "true\n"),
    ("1; true; 2", "2\n"),
    (
        "state z: int = -1; state a: bool = false; a := !z < 0",
        "z = -1\na = true\n",
    ),
    (
        "state u: unit = (); state x: int = 0; u := (x := 1); !u",
        "x = 1\n",
    ),
    (
        "state x: int = 1; fun x(x: int) { x + !x } let x = 10 in x(x)",
        "11\nx = 1\n",
    ),
    ("let x = 1 in (let x = true in x); x", "1\n"),
    (
        "state x: int = 1; fun f(a: int, b: int) { a * 10 + b } f(!x, (x := 2; !x))",
        "12\nx = 2\n",
    ),
    ("state x: int = 1; !x + (x := 5; !x)", "6\nx = 5\n"),
    (
        "state x: int = 0; fun twice(a: unit) { a; a } twice(x := !x + 1)",
        "x = 1\n",
    ),
    (
        "state x: int = 0; if false then x := 1 else () end; false and 1 / 0 = 0",
        "false\nx = 0\n",
    ),
    (
        "fun f() { 1 } fun g() { f() } fun f() { f() + 10 } g() * 100 + f()",
        "111\n",
    ),
    (
        "fun f() { 7 } fun f() fuel 2 { zero => f(), succ => f() + 1 } f()",
        "9\n",
    ),
    ("fun f() fuel 0 { zero => 1, succ => 2 } f()", "1\n"),
    (
        "fun f() fuel 3 { fun g() fuel 2 { zero => 0, succ => g() + 1 } zero => g(), succ => g() + f(), } f()",
        "8\n",
    ),
    (
        "fun succ(zero: int, fuel: int) { zero + fuel } let result = 1 in succ(result, 2)",
        "3\n",
    ),
    (
        "fun main(int: int, é': int) { int - é' } fun printf() { main(3, 1) } printf()",
        "2\n",
    ),
    (
        "fun f() { !late } state late: int = 4; requires false; ensures false; f()",
        "4\nlate = 4\n",
    ),
    (
        "fun f(n: int) fuel 1000000000 { zero => 0, succ => if n = 0 then 5 else f(n - 1) end } f(3)",
        "5\n",
    ),
];

#[test]
fn programs_have_their_output() {
    for (text, output) in PROGRAMS {
        let outcome = agreed(text, &Settings::default());
        assert_eq!(
            (outcome.to_string().as_str(), outcome.fault),
            (*output, None),
            "{text}"
        );
    }
}

#[test]
fn faults_and_limits_are_alike_everywhere() {
    let fault = |text, settings: Settings| agreed(text, &settings).fault.map(|fault| fault.kind);
    let default = Settings::default;
    assert_eq!(
        fault("9223372036854775807 + 1", default()),
        Some(FaultKind::Overflow)
    );
    assert_eq!(
        fault("-(-9223372036854775808)", default()),
        Some(FaultKind::Overflow)
    );
    assert_eq!(
        fault("1 % 0; 2", default()),
        Some(FaultKind::DivisionByZero)
    );
    assert_eq!(
        fault(FACTORIAL, default().fuel(5)),
        Some(FaultKind::OutOfFuel)
    );
    assert_eq!(
        fault(FACTORIAL, default().max_depth(5)),
        Some(FaultKind::DepthLimit(5))
    );
    assert_eq!(fault(FACTORIAL, default().fuel(6).max_depth(6)), None);
    assert_eq!(
        fault("fun f(a: int) { a } f(1 / 0)", default().fuel(0)),
        Some(FaultKind::OutOfFuel)
    );
}

#[test]
fn rejections_have_a_reason_and_a_place() {
    let cases = [
        ("1 + true", "expected `int`, found `bool`", "true"),
        ("if (1; 2) then 1 else 2 end", "expected `bool`", "2"),
        ("if true then 1 else () end", "found `unit`", "()"),
        ("state x: int = true; 1", "expected `int`", "true"),
        (
            "state x: int = 0; state x: int = 1; 1",
            "declared twice",
            "x",
        ),
        ("state x: int = 0; x", "read with `!x`", "x"),
        ("let x = 1 in x := 2", "never changes", "x"),
        ("fun f() { f() } 1", "only in `succ`", "f"),
        (
            "fun f() fuel 1 { zero => f(), succ => 1 } 1",
            "only in `succ`",
            "f",
        ),
        (
            "fun f() fuel 0 { zero => 1, succ => true } 1",
            "the type of `zero`",
            "true",
        ),
        ("fun f() { g() } fun g() { 1 } 1", "defined before", "g"),
        (
            "fun f(a: int) fuel 1 { fun g() { a } zero => 1, succ => 1 } 1",
            "not declared",
            "a",
        ),
        (
            "fun f() fuel 1 { fun g() { 1 } zero => 1, succ => 1 } g()",
            "no function",
            "g",
        ),
        (
            "fun f() fuel 1 { fun g() { -true } fun g() { 1 } zero => 1, succ => 1 } 1",
            "expected `int`",
            "true",
        ),
        ("fun f(a: int, a: int) { a } 1", "two parameters", "a"),
        ("fun f(a: int) { a } f()", "takes 1 argument", "f()"),
        ("requires result; true", "only `ensures`", "result"),
        (
            "state x: int = 0; requires old(!x) = 0; 1",
            "only `ensures`",
            "old",
        ),
        ("ensures result; 1", "expected `bool`", "result"),
        ("ensures g(); 1", "no function", "g"),
        (
            "fun f() { 1 } ensures old(f()) = 1; 1",
            "cannot hold a call",
            "f",
        ),
        ("1 < 2 < 3", "do not chain", "<"),
        (
            "fun f() fuel -1 { zero => 1, succ => 1 } 1",
            "expected an integer",
            "-",
        ),
        ("fun f() { 1 }", "expected an expression", ""),
    ];
    for (text, reason, place) in cases {
        let Err(LoadError::Rejected(errors)) = Lang::Dec.load(text, &Options::default()) else {
            panic!("{text}")
        };
        assert!(
            errors[0].to_string().contains(reason),
            "{text}: {}",
            errors[0]
        );
        assert_eq!(&text[errors[0].at.unwrap().range()], place, "{text}");
    }
}

#[test]
fn options_are_checked() {
    metacomp("run --set calls=10", FACTORIAL)
        .assert()
        .success()
        .stdout("120\ncalls = 16\n");
    for refused in [
        "--set other=1",
        "--set calls=true",
        "--with by-value",
        "--generator direct",
    ] {
        metacomp(&format!("run {refused}"), FACTORIAL)
            .assert()
            .code(2);
    }
}

#[test]
fn generated_programs_agree() {
    let report = Lang::Dec.verify(&Options::default(), &Trials::default().cases(300));
    assert!(report.passed() && report.agreed > 250, "{report}");
}

#[test]
fn large_programs_run() {
    let count = 5000;
    let chain: String = (0..count)
        .map(|n| format!("fun f{}() {{ f{n}() + 1 }} ", n + 1))
        .collect();
    let programs = [
        format!("0{}", " + 1".repeat(count)),
        format!("state x: int = 0; {} !x", "x := !x + 1; ".repeat(count)),
        format!(
            "{}{count}{}",
            "(if true then ".repeat(1000),
            " else 0 end)".repeat(1000)
        ),
        format!("fun f0() {{ 0 }} {chain} f{count}()"),
        format!("fun f() fuel {count} {{ zero => 0, succ => 1 + f() }} f()"),
    ];
    for text in programs {
        let (script, settings) = (script(&text), Settings::default());
        assert_eq!(
            script.run_in_steps(&settings).value,
            Some((count as i64).into())
        );
        assert_eq!(
            script
                .program()
                .unwrap()
                .run(Default::default(), &settings)
                .value,
            Some((count as i64).into())
        );
        assert!(c_text(&script, &settings).len() < 60 * text.len() + 20_000);
    }
}

#[test]
fn functions_that_share_callees_are_visited_once() {
    let doubling: String = (0..100)
        .map(|n| {
            format!(
                "fun f{}() {{ f{n}() + g{n}() }} fun g{0}() {{ f{n}() - g{n}() }} ",
                n + 1
            )
        })
        .collect();
    let script = script(&format!(
        "fun f0() {{ 1 }} fun g0() {{ 1 }} {doubling} if true then 1 else f100() end"
    ));
    assert!(c_text(&script, &Settings::default()).len() < 200_000);
    assert_eq!(
        script
            .program()
            .unwrap()
            .run(Default::default(), &Settings::default())
            .to_string(),
        "1\n"
    );
}

#[test]
fn formatting_has_a_layout_and_keeps_comments() {
    let text = "state n:int=-1;// cell\nensures result>=old(!n);fun id(a:int,b:bool){a}\n\
                fun f()fuel 2{fun g(){()}zero=>0,succ=>n:=!n+1;(* again *)f()}let a=f()in id(-a,true)";
    let formatted = "\
state n: int = -1; // cell
ensures result >= old(!n);
fun id(a: int, b: bool) { a }
fun f() fuel 2 {
  fun g() { () }
  zero => 0,
  succ =>
    n := !n + 1; (* again *)
    f()
}
let a = f() in id(-a, true)
";
    assert_eq!(
        Lang::Dec.format(text, Layout::default()).unwrap(),
        formatted
    );
    assert_eq!(
        Lang::Dec.format("y:=f( z )", Layout::default()).unwrap(),
        "y := f(z)\n"
    );
}

#[test]
fn formatting_keeps_the_program_and_is_idempotent() {
    for (text, width) in generated(100).iter().zip([20, 80].into_iter().cycle()) {
        let format = |text| {
            Lang::Dec
                .format(text, Layout::default().width(width))
                .unwrap()
        };
        let formatted = format(text);
        assert_eq!(format(&formatted), formatted);
        let translated = |text| script(text).syntax().to_c(&Default::default()).unwrap();
        assert_eq!(translated(&formatted), translated(text));
    }
}
