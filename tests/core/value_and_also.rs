//! `value` parameters and mutual recursion, in every mode and with both generators.

use metacomp::lang::Lang;
use metacomp::stage::Choice::{ByValue, DynamicScope};

use crate::errors::assert_rejected;
use crate::support::shown;

/// Checks the program with `LET` as each kind of declaration.
#[track_caller]
fn assert_each_linkage(text: &str, expected: &str) {
    for linkage in ["letopen", "letclosed", "letrec"] {
        let text = text.replace("LET", linkage);
        assert_eq!(shown(&text, &[]), expected, "{text}");
    }
}

#[test]
fn a_value_argument_runs_once_before_the_call() {
    assert_each_linkage(
        "LET f(a, b: value intexp, c: value boolexp) = print 0; if c and c then a + a + b + b else 0 end in
         f((print 1; 1), (print 2; 20), (print 3; true))",
        "2 3 0 1 1 42",
    );
    assert_each_linkage(
        "new x in LET f(a: value intexp, b) = x := 5; 10 * a + b in f(x + 1, x + 1)",
        "16",
    );
    assert_each_linkage("LET f(unused: value intexp) = 1 in f((print 7; 0))", "7 1");
}

#[test]
fn value_holds_whatever_the_blocks() {
    let text = "letopen f(a: value intexp) = a + a in f((print 1; 1))";
    for choices in [&[ByValue][..], &[DynamicScope], &[ByValue, DynamicScope]] {
        assert_eq!(shown(text, choices), "1 2");
    }
}

#[test]
fn a_procedure_keeps_its_value_parameters_when_it_is_passed() {
    for declared in ["intexp -> intexp", "value intexp -> intexp"] {
        let text = format!(
            "LET double(n: value intexp) = n + n in
             LET apply(g: {declared}) = g((print 1; 3)) in
             LET again(g: {declared}) = apply(g) in again(double)"
        );
        assert_each_linkage(&text, "1 6");
    }
    assert_each_linkage(
        "LET double(n: value intexp) = n + n in
         LET apply(g: intexp -> intexp) = g((print 1; 3)) in
         LET give(h: (value intexp -> intexp) -> intexp) = h(double) in give(apply)",
        "1 6",
    );
}

#[test]
fn ackermann_by_value() {
    let text = "letrec ack(m: value intexp, n: value intexp) =
        if m = 0 then n + 1 else if n = 0 then ack(m - 1, 1) else ack(m - 1, ack(m, n - 1)) end end in ack(3, 2)";
    assert_eq!(shown(text, &[]), "29");
}

#[test]
fn a_misplaced_value_is_refused() {
    for (text, marked, words) in [
        ("letrec f(c: value comm) = 1 in 1", "comm", "after `value`"),
        (
            "letrec f(n): value intexp = 1 in 1",
            ": value intexp",
            "a result is",
        ),
        ("letrec f(value n) = n in 1", "n", "`n: value intexp`"),
        (
            "letrec f(n: value intexp) = n := 1; n in 1",
            "n",
            "not a variable",
        ),
        (
            "letrec f(n) = n in letrec h(g: value intexp -> intexp) = g(1) in h(f)",
            "f",
            "expected a procedure of type `value intexp -> intexp`",
        ),
    ] {
        assert_rejected(text, &[], marked, words);
    }
}

const PARITY: &str = "letrec even(n): boolexp = if n = 0 then true else odd(n - 1) end
                      also odd(n): boolexp = if n = 0 then false else even(n - 1) end in";

#[test]
fn procedures_joined_by_also_see_each_other() {
    for choices in [&[][..], &[ByValue]] {
        assert_eq!(
            shown(&format!("{PARITY} print even(10); even(7)"), choices),
            "true false"
        );
        // Only the last is named, so it alone keeps the other alive.
        assert_eq!(shown(&format!("{PARITY} odd(7)"), choices), "true");
        let passed =
            format!("{PARITY} letclosed on(p: intexp -> boolexp): boolexp = p(9) in on(odd)");
        assert_eq!(shown(&passed, choices), "true");
    }
}

#[test]
fn a_group_shares_the_variables_of_its_activation() {
    let text = "letrec outer(depth: value intexp): comm =
          new n in n := depth;
          letrec a: comm = if n > 0 then n := n - 1; b end;
          also b: comm = print 10 * depth + n; c(n)
          also c(v: intvar): comm = if v = 1 then outer(depth - 1) end; a
          in a
        in outer(3)";
    assert_eq!(shown(text, &[]), "32 31 21 10 20 30");
}

#[test]
fn also_belongs_to_the_innermost_letrec_that_awaits_its_in() {
    assert_eq!(
        shown("letrec f = letrec g = h in g + 1 also h = 41 in f", &[]),
        "42"
    );
    assert_eq!(
        shown(
            "letrec f = letrec g = h also h = 1 in g also h = 2 in 10 * f + h",
            &[]
        ),
        "12"
    );
}

#[test]
fn a_wrong_group_is_refused() {
    let twice = "letrec f = 1 also f = 2 in f";
    assert_rejected(twice, &[], twice, "two procedures");
    assert_rejected(
        "letclosed f = 1 also g = 2 in f",
        &[],
        "also",
        "declared with `letrec`",
    );
    let apart = format!("{} even(10)", PARITY.replace("also", "in letrec"));
    assert_rejected(&apart, &[], "odd(n - 1)", "`letrec even .. also odd .. in`");
}

#[test]
fn both_words_are_still_names() {
    for (text, expected) in [
        (
            "new value in new also in value := 2; also := value + 1; also",
            "3",
        ),
        (
            "letrec value(value, also: value intexp) = value * also in value(6, 7)",
            "42",
        ),
        ("new also in letrec f = also := 4; also in f", "4"),
        ("letrec also = 1 also value = also + 1 in value", "2"),
        (
            "new also in letrec f: boolexp = skip; also leq 0 in f",
            "true",
        ),
    ] {
        assert_eq!(shown(text, &[]), expected, "{text}");
    }
}

#[test]
fn a_group_is_formatted_with_a_procedure_to_a_paragraph() {
    let text = format!("{PARITY} even(10)").replace("(n)", "(n:value   intexp)");
    let expected = "\
letrec even(n: value intexp): boolexp =
  if n = 0 then true else odd(n - 1) end
also odd(n: value intexp): boolexp =
  if n = 0 then false else even(n - 1) end
in
even(10)
";
    assert_eq!(
        Lang::Src.format(&text, Default::default()).unwrap(),
        expected
    );
}
