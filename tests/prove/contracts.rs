//! The contracts of DEC's functions.

use metacomp::lang::Lang;
use metacomp::prove::{ObligationKind, Obstacle, Verdict};

use crate::support::{assert_proved, changed, example, metacomp, proof, refutation, weak_point};

const UP: &str =
    "state x: int = 0; state y: int = 0; requires !x = 0; ensures !x = 500 and !y = old(!y);
    fun up(k: int) requires 0 <= k and k <= fuel and !x <= 1000 - k; ensures !x = old(!x) + k;
    fuel 1000 { zero => (), succ => if k = 0 then () else x := !x + 1; up(k - 1) end }
    up(500)";

#[test]
fn a_run_skips_them() {
    let text = "state x: int = 1; fun f(k: int) requires (x := 5; false); ensures 1 / 0 = fuel; { k + !x } f(2)";
    assert_eq!(metacomp("run --lang dec", text).output, "3\nx = 1\n");
    let bare = "state x: int = 1; fun f(k: int) { k + !x } f(2)";
    for command in ["compile", "trace", "verify"] {
        let [found, expected] =
            [text, bare].map(|text| metacomp(&format!("{command} --lang dec"), text).output);
        assert_eq!(found, expected);
    }
}

#[test]
#[ignore = "needs z3"]
fn recursion_is_proved_for_all_inputs_and_its_slips_are_refuted() {
    let (sum, pip) = (example("sum.dec"), example("pip.dec"));
    for (text, right, wrong, clause) in [
        (
            &*sum,
            "k + sum(k - 1)",
            "k + 1 + sum(k - 1)",
            "2 * result = k * (k + 1)",
        ),
        (&sum, "sum(!n)", "sum(!n - 1)", "0 <= k and k <= fuel"),
        (
            UP,
            "!x + 1",
            "!x + k",
            "0 <= k and k <= fuel and !x <= 1000 - k",
        ),
        (
            UP,
            "x := !x + 1;",
            "x := !x + 1; y := 1;",
            "!x = 500 and !y = old(!y)",
        ),
        (&pip, "entry(1 + 1)", "entry(1)", "result = !e2"),
        (
            &pip,
            "e0 := v",
            "e0 := v; e1 := v",
            "(i = 0 or !e0 = old(!e0)) and (i = 1 or !e1 = old(!e1))",
        ),
        (
            &pip,
            "fuel 4",
            "fuel 3",
            "isIndex(i) and 4 <= i + fuel and isClearBelow(i)",
        ),
    ] {
        assert_proved(&proof(Lang::Dec, text), text);
        let text = changed(text, right, wrong);
        let found = refutation(proof(Lang::Dec, &text), &text);
        assert_eq!(&text[found.clause.unwrap().range()], clause);
    }
}

#[test]
#[ignore = "needs z3"]
fn a_contract_must_hold_for_calls_that_the_program_does_not_make() {
    for text in [
        "fun f(k: int) ensures result > 0; { k } f(1)",
        "fun f(k: int) ensures result > 0; { k } 1",
        "fun g() fuel 1 { fun f(k: int) ensures result > 0; { k } zero => 1, succ => 1 } 1",
        "fun f(k: int) requires k >= 0; ensures result = k; fuel 9 { zero => 0, succ => if k = 0 then 0 else 1 + f(k - 1) end } f(3)",
    ] {
        let proof = proof(Lang::Dec, text);
        let failed = weak_point(&proof, text);
        assert!(
            failed.kind == ObligationKind::Ensures
                && failed.values.iter().any(|(name, _)| name == "k"),
            "{failed:?}"
        );
    }
}

#[test]
#[ignore = "needs z3"]
fn a_refutation_shows_a_result_that_is_not_unit() {
    for (main, shown) in [("()", vec!["x"]), ("1", vec!["x", "result"])] {
        let text = format!("state x: int = 0; ensures !x > 0; {main}");
        let values = refutation(proof(Lang::Dec, &text), &text).values;
        assert!(values.iter().map(|(name, _)| name).eq(shown), "{values:?}");
    }
}

#[test]
#[ignore = "needs z3"]
fn a_call_knows_only_the_contract() {
    let text = "ensures result = 2; fun f() ensures result > 0; { 2 } f()";
    assert_eq!(
        proof(Lang::Dec, text).verdict,
        Verdict::Undecided(Obstacle::TooWeak)
    );
    for text in [
        "state b: bool = true; ensures result or not !b; fun f(c: bool, u: unit) ensures result or not c; ensures fuel = 0; { c } f(!b, ())",
        "state x: int = 0; requires f(!x) > 5; ensures !x > 5; fun f(k: int) requires k > 0; ensures result = k; { k } ()",
    ] {
        assert_proved(&proof(Lang::Dec, text), text);
    }
}
