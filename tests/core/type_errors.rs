//! A program's independent type errors are all reported, and nothing that only follows from them.

use metacomp::lang::{Lang, LoadError, Options};
use metacomp::stage::Choice;

use crate::support::{metacomp, options};

/// The text that each error marks.
fn marked<'a>(text: &'a str, options: &Options) -> Vec<&'a str> {
    let Err(LoadError::Rejected(errors)) = Lang::Src.load(text, options) else {
        panic!("not rejected: {text}");
    };
    errors
        .iter()
        .map(|error| &text[error.at.unwrap().range()])
        .collect()
}

#[test]
fn independent_errors_are_all_reported() {
    for (text, expected) in [
        (
            "print 1 + true; print not 2; skip + 3",
            &["true", "2", "skip"][..],
        ),
        ("x := y + 1; z := true", &["x", "y", "z"]),
        (
            "letrec f(n) = n + true also g(b: boolexp) = b * 2 in f(false)",
            &["true", "b", "false"],
        ),
        ("if 1 then print a else print b end", &["1", "a", "b"]),
        (
            "letclosed f(n) = n in f(1, not 2) + missing(-true)",
            &["f(1, not 2)", "2", "missing(-true)", "true"],
        ),
    ] {
        assert_eq!(marked(text, &Options::default()), expected, "{text}");
    }
}

#[test]
fn one_mistake_is_one_error() {
    for (text, expected) in [
        (
            "new countr in counter := 1; counter := counter + 1; print counter",
            "counter",
        ),
        (
            "if ready then print 1 end; while ready and true do skip end",
            "ready",
        ),
        ("greet; greet; print 1", "greet"),
        ("if true then q else true end", "q"),
        ("(if true then q else skip end); print 1", "q"),
        ("(((1 + true) * 2) - 3) > 0 and true", "true"),
        ("letrec f(n): boolexp = n in if f(1) then skip end", "n"),
        (
            "letclosed twice(f: intexp -> intexp) = f(f(1)) in twice(inc) + inc(2)",
            "inc",
        ),
    ] {
        assert_eq!(marked(text, &Options::default()), [expected], "{text}");
    }
    let inlined_twice = "letopen f = 1 + true in f + f";
    assert_eq!(
        marked(inlined_twice, &options(&[Choice::DynamicScope])),
        ["true"]
    );
}

#[test]
fn the_errors_are_bounded_and_in_the_json() {
    assert_eq!(
        marked(&"print -true; ".repeat(5000), &Options::default()).len(),
        100
    );
    let ran = metacomp("check - --json", "print -true;\nprint y");
    let outcome: serde_json::Value = serde_json::from_str(&ran.stdout).unwrap();
    let lines: Vec<_> = outcome["errors"]
        .as_array()
        .unwrap()
        .iter()
        .map(|error| &error["line"])
        .collect();
    assert_eq!((ran.status, lines), (1, vec![&1.into(), &2.into()]));
}

#[test]
fn dec_reports_each_independent_error_once() {
    for (text, expected) in [
        (
            "1 + true; not 2; if 3 then 4 else () end",
            &["true", "2", "3", "()"][..],
        ),
        (
            "requires 1; fun f(n: int) { n + true } f(false) + f(1, 2)",
            &["true", "1", "false", "f(1, 2)"],
        ),
        (
            "fun f() fuel 1 { zero => 0, succ => true } f() + f()",
            &["true"],
        ),
        ("let x = 1 + true in x * 2 > x", &["true"]),
    ] {
        let Err(LoadError::Rejected(errors)) = Lang::Dec.load(text, &Options::default()) else {
            panic!("not rejected: {text}");
        };
        let marked = errors.iter().map(|error| &text[error.at.unwrap().range()]);
        assert_eq!(marked.collect::<Vec<_>>(), expected, "{text}");
    }
}
