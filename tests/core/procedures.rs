//! Procedures, in every mode and with both generators.

use metacomp::stage::Choice::{ByValue, DynamicScope};
use metacomp::target::{FaultKind, Settings};

use crate::errors::assert_rejected;
use crate::support::{options, outcome, shown};

/// Checks the program with `LET` as each kind of declaration.
#[track_caller]
fn assert_each_linkage(text: &str, by_name: &str, by_value: &str) {
    for linkage in ["letopen", "letclosed", "letrec"] {
        let text = text.replace("LET", linkage);
        assert_eq!(
            (
                shown(&text, &[]).as_str(),
                shown(&text, &[ByValue]).as_str()
            ),
            (by_name, by_value),
            "{text}"
        );
    }
}

#[test]
fn arguments_run_at_each_use_or_once_from_the_left() {
    assert_each_linkage(
        "LET f(a, b) = b + b in f((print 1; 1), (print 2; 2))",
        "2 2 4",
        "1 2 4",
    );
    assert_each_linkage("new x in LET f(a) = (x := 5; a) in f(x)", "5", "0");
    assert_each_linkage(
        "LET f(p: boolexp): boolexp = p or p in f((print 0; false))",
        "0 0 false",
        "0 false",
    );
}

#[test]
fn commands_and_variables_pass_by_name_either_way() {
    assert_each_linkage(
        "LET twice(c: comm): comm = c; c in twice(print 7)",
        "7 7",
        "7 7",
    );
    let swap = "LET swap(a: intvar, b: intvar): comm = new t in t := a; a := b; b := t in
                LET again(a: intvar, b: intvar): comm = swap(b, a) in
                new x in new y in x := 1; y := 2; again(x, y); swap(x, x); print x; y";
    assert_each_linkage(swap, "2 1", "2 1");
}

#[test]
fn procedures_pass_with_their_scope() {
    let text = "LET twice(f: intexp -> intexp, x) = f(f(x)) in
                LET apply(h: (intexp -> intexp) -> intexp -> intexp, n) = LET add(y) = y + n in h(add, 1) in
                apply(twice, 10)";
    assert_each_linkage(text, "21", "21");
    let text =
        "LET on(v: intvar, p: intvar -> comm): comm = p(v) in LET bump(v: intvar): comm = v := v + 1 in
                new x in on(x, bump); on(x, bump); x";
    assert_each_linkage(text, "2", "2");
}

#[test]
fn each_activation_has_its_own_variables_and_return_point() {
    let text = "letrec walk(n, outer: comm): comm =
                  new mine in mine := n;
                  if mine > 0 then walk(mine - 1, mine := mine * 10); print mine end; outer
                in walk(3, skip)";
    assert_eq!(
        (shown(text, &[]).as_str(), shown(text, &[ByValue]).as_str()),
        ("10 20 30", "10 20 30")
    );
    let fibonacci = "letrec fib(n) = if n < 2 then n else fib(n - 1) + fib(n - 2) end in fib(10)";
    assert_eq!(shown(fibonacci, &[ByValue]), "55");
}

#[test]
fn dynamic_scope_is_for_bodies_not_arguments() {
    let text =
        "let s = 1 in letopen p = s in letopen f(x, g: intexp -> intexp) = (let s = 20 in x + g(0) + p) in
                letopen h(y) = s * 100 in f(p, h)";
    assert_eq!(shown(text, &[]), "102");
    assert_eq!(shown(text, &[DynamicScope]), "2021");
    assert_eq!(shown(text, &[DynamicScope, ByValue]), "2021");
    assert_eq!(
        shown(
            "letopen bump: comm = n := n + 1 in new n in bump; bump; n",
            &[DynamicScope]
        ),
        "2"
    );
}

#[test]
fn dynamic_scope_checks_a_body_at_its_calls() {
    assert_rejected(
        "letopen f = missing in f",
        &[DynamicScope],
        "missing",
        "not declared",
    );
    assert_rejected(
        "letclosed f = 1 in f",
        &[DynamicScope],
        "letclosed f = 1 in f",
        "compiled once",
    );
    assert_rejected(
        "letrec f = 1 in f",
        &[DynamicScope],
        "letrec f = 1 in f",
        "dynamic scope",
    );
}

#[test]
fn endless_recursion_names_the_depth_limit() {
    let settings = Settings::default().max_depth(500);
    let fault = outcome(
        "letrec f(n) = 1 + f(n + 1) in f(0)",
        &options(&[ByValue]),
        &settings,
    )
    .fault
    .unwrap();
    assert_eq!(fault.kind, FaultKind::DepthLimit(500));
    assert!(fault.to_string().contains("depth limit of 500"));
    let deepest = "letrec f(n) = if n = 1 then 1 else 1 + f(n - 1) end in f(500)";
    assert_eq!(
        outcome(deepest, &options(&[ByValue]), &settings).to_string(),
        "500\n"
    );
}

#[test]
fn inlining_that_explodes_or_never_ends_is_refused() {
    let refusal = |text: &str, choices| {
        metacomp::lang::Lang::Src
            .load(text, &options(choices))
            .unwrap_err()
            .to_string()
    };
    let doubling = format!("let x = 1 in {} x", "let x = x + x in ".repeat(60));
    assert!(refusal(&doubling, &[]).contains("letclosed"));
    assert_eq!(shown(&doubling, &[ByValue]), (1_i64 << 60).to_string());
    assert!(refusal("letopen f(n) = f(n) in f(0)", &[DynamicScope]).contains("letclosed"));
}

#[test]
fn a_call_through_a_parameter_counts_as_one_call_at_its_own_place() {
    let text = "letclosed h(a) = a in letclosed f(g: intexp -> intexp) = g(print 7; 1) in f(h)";
    let run = |settings| outcome(text, &options(&[ByValue]), &settings);
    assert_eq!(
        run(Settings::default().max_depth(2).fuel(2)).to_string(),
        "7\n1\n"
    );
    for (settings, printed) in [
        (Settings::default().max_depth(1), "7\n"),
        (Settings::default().fuel(1), ""),
    ] {
        let stopped = run(settings);
        assert_eq!(stopped.to_string(), printed);
        assert_eq!(
            &text[stopped.fault.unwrap().at.unwrap().range()],
            "g(print 7; 1)"
        );
    }
}
