//! Proofs, refutations and giving up.

use std::time::Duration;

use metacomp::lang::dec::{Obstacle, Verdict};
use metacomp::target::{Scalar, Settings};

use crate::{generated, metacomp, script};

const X: &str = "state x: int = 0;";
const COUNT: &str = "fun count(n: int) fuel 1000000000 { zero => 0, succ => if n <= 0 then 0 else 1 + count(n - 1) end }";

fn prove(text: &str) -> Verdict {
    script(text).prove(Duration::from_secs(120)).unwrap()
}

fn conditionals(count: usize) -> String {
    let cells: String = (0..count)
        .map(|n| format!("state b{n}: bool = false;"))
        .collect();
    let tests: String = (0..count)
        .map(|n| format!("if !b{n} then x := !x + 2 else x := !x + 1 end;"))
        .collect();
    format!("{X} {cells} requires 0 <= !x and !x < 1000; {tests} ()")
}

#[test]
#[ignore = "needs z3"]
fn true_triples_are_proved() {
    let texts = [
        "ensures result = 2; 1 + 1".to_owned(),
        format!("{X} requires !x > -9223372036854775808; ensures result >= 0; if !x < 0 then -!x else !x end"),
        format!("{X} state y: int = 0; ensures !x = old(!y) and !y = old(!x); let t = !x in x := !y; y := t"),
        format!("{X} ensures result / 2 * 2 + result % 2 = !x and (!x >= 0 or !x % 2 <= 0); !x"),
        format!("{X} requires !x + 1 > 0; ensures result > 0; !x + 1"),
        format!("{X} requires (x := 1; true); ensures (x := 2; true); ensures !x = old(!x); ()"),
        format!("{X} requires -3037000499 <= !x and !x <= 3037000499; ensures result >= 0; !x * !x"),
        format!("{X} requires 0 < !x and !x < 1000000; ensures result = !x * !x - 1; (!x + 1) * (!x - 1)"),
        format!("{X} ensures result = 5000; {COUNT} count(5000)"),
        format!("{X} requires 0 <= !x and !x <= 100; ensures result = !x; {COUNT} count(!x)"),
        format!("{X} state y: int = 0; requires 0 <= !x and !x < !y and !y < 12; ensures result = !x; {COUNT} count(!x)"),
        format!("{X} requires 0 <= !x and !x < 9; ensures result = count(old(!x)) + 1; {COUNT} !x + 1"),
        format!(
            "{X} requires 0 <= !x and !x <= 20; ensures result >= !x;
            fun fact(n: int) fuel 30 {{ zero => 1, succ => if n = 0 then 1 else n * fact(n - 1) end }} fact(!x)"
        ),
        include_str!("../../examples/programs/triangle.dec").to_owned(),
        format!("ensures !x >= old(!x) + 30 and !x <= old(!x) + 60; {}", conditionals(30)),
    ];
    for text in texts {
        assert_eq!(prove(&text), Verdict::Proved, "{text}");
    }
    assert_eq!(
        prove(&format!(
            "{X} requires !x < !x * 0 and !x > 0; ensures false; 1 / 0"
        )),
        Verdict::Vacuous
    );
}

#[test]
#[ignore = "needs z3"]
fn false_triples_are_refuted_by_their_only_counterexample() {
    let cases = [
        (
            "ensures result <> 1234567890123456789; !x".to_owned(),
            1_234_567_890_123_456_789,
            None,
        ),
        (
            "ensures result >= 0; if !x < 0 then -!x else !x end".to_owned(),
            i64::MIN,
            Some("overflow"),
        ),
        (
            "ensures result > old(!x); !x + 1".to_owned(),
            i64::MAX,
            Some("overflow"),
        ),
        (
            "ensures !x + 1 > !x; ()".to_owned(),
            i64::MAX,
            Some("overflow"),
        ),
        ("!x / -1".to_owned(), i64::MIN, Some("overflow")),
        (
            "requires !x > 0; 100 % (!x - 77)".to_owned(),
            77,
            Some("division-by-zero"),
        ),
        (
            "requires !x > 0 and !x < 100000; ensures result <> 152399025; !x * !x".to_owned(),
            12345,
            None,
        ),
        (format!("ensures result <> 40; {COUNT} count(!x)"), 40, None),
    ];
    for (text, input, fault) in cases {
        let Verdict::Refuted(found) = prove(&format!("{X} {text}")) else {
            panic!("{text}")
        };
        assert_eq!(found.start, [("x".to_owned(), input.into())], "{text}");
        assert_eq!(found.fault.map(|fault| fault.kind.code()), fault, "{text}");
    }
    let Verdict::Refuted(found) =
        prove(&format!("ensures !x < old(!x) + 60; {}", conditionals(30)))
    else {
        panic!()
    };
    assert!(
        found.start[1..]
            .iter()
            .all(|(_, value)| *value == true.into())
    );
}

#[test]
#[ignore = "needs z3"]
fn what_is_too_large_or_too_hard_is_undecided() {
    let tree = "fun tree() fuel 60 { zero => (), succ => tree(); tree() } tree()";
    for text in [&format!("{X} ensures result >= 0; {COUNT} count(!x)"), tree] {
        let verdict = script(text).prove(Duration::from_secs(4)).unwrap();
        assert!(
            matches!(
                verdict,
                Verdict::Undecided(Obstacle::TooLarge | Obstacle::Timeout)
            ),
            "{text}: {verdict:?}"
        );
    }
    let cubes = "state x: int = 0; state y: int = 0; state z: int = 0; fun small(n: int) { 0 < n and n < 1000000 }
        requires small(!x) and small(!y) and small(!z); ensures result <> !z * !z * !z; !x * !x * !x + !y * !y * !y";
    metacomp("prove --timeout 1", cubes)
        .assert()
        .code(5)
        .stdout("undecided\n");
}

/// On fifty starting states, running them all is an independent answer.
#[test]
#[ignore = "needs z3"]
fn verdicts_agree_with_running_every_state() {
    let (mut proved, mut refuted) = (0, 0);
    for (text, least) in generated(120)
        .iter()
        .zip([-2, 1, i64::MAX - 4, i64::MIN].into_iter().cycle())
    {
        let range = format!(
            "requires {least} <= !x and !x <= {}; requires -3 < !y and not !y > 2;",
            least + 4
        );
        let script = script(&format!("{range} ensures !x >= old(!x) or !flag; {text}"));
        let holds = |x: i64, y: i64, flag: bool| {
            let outcome = script.run_in_steps(
                &Settings::default()
                    .set("x", x)
                    .set("y", y)
                    .set("flag", flag),
            );
            matches!(outcome.variables[..], [(_, after), _, (_, flag)] if after.word() >= x || flag == Scalar::Boolean(true))
        };
        let is_true =
            (least..=least + 4).all(|x| (-2..=2).all(|y| holds(x, y, false) && holds(x, y, true)));
        match script.prove(Duration::from_secs(60)).unwrap() {
            Verdict::Proved if is_true => proved += 1,
            Verdict::Refuted(_) if !is_true => refuted += 1,
            other => panic!("{other:?} for {range}\n{text}"),
        }
    }
    assert!(proved > 20 && refuted > 20, "{proved} and {refuted}");
}

#[test]
#[ignore = "needs z3"]
fn the_command_reports_each_verdict() {
    metacomp("prove", "ensures result; true")
        .assert()
        .success()
        .stdout("proved\n");
    let text = format!("{X} ensures result <> 7; !x");
    metacomp("prove", &text)
        .assert()
        .code(4)
        .stdout("refuted\nx = 7\n");
    let output = metacomp("prove --json", &text)
        .assert()
        .code(4)
        .get_output()
        .stdout
        .clone();
    assert!(output.starts_with(br#"{"status":"refuted","counterexample":{"x":7},"#));
}

#[test]
fn without_the_solver_the_command_says_how_to_get_it() {
    let empty = tempfile::tempdir().unwrap();
    let output = metacomp("prove", "1")
        .env("PATH", empty.path())
        .assert()
        .code(5)
        .get_output()
        .stderr
        .clone();
    assert!(
        String::from_utf8(output)
            .unwrap()
            .contains("apt install z3")
    );
    metacomp("prove", "1 + true").assert().code(1);
    metacomp("prove --timeout 0", "1").assert().code(2);
}
