//! What Src rejects, where it says so, and what faults.

use metacomp::lang::{Lang, LoadError, Options};
use metacomp::stage::Choice;
use metacomp::target::{FaultKind, Settings};

use crate::support::{metacomp, options, outcome, shown};

/// Checks that the error's text has `words` in it and that it marks `marked`.
#[track_caller]
pub fn assert_rejected(text: &str, choices: &[Choice], marked: &str, words: &str) {
    let Err(LoadError::Rejected(errors)) = Lang::Src.load(text, &options(choices)) else {
        panic!("accepted: {text}")
    };
    assert!(errors[0].to_string().contains(words), "{}", errors[0]);
    assert_eq!(
        &text[errors[0].at.unwrap().range()],
        marked,
        "{}",
        errors[0]
    );
}

#[test]
fn syntax_errors_mark_the_token() {
    for (text, marked, words) in [
        (
            "",
            "",
            "expected a statement or an expression, found the end of the program",
        ),
        ("1 +", "", "expected an expression"),
        ("(1", "", "expected `)`"),
        ("1 2", "2", "expected `;` or the end of the program"),
        ("(print 1\n print 2)", "print", "need a `;`"),
        ("1.5", ".", "numbers are integers"),
        ("1 < 2 < 3", "<", "do not chain"),
        ("1 == 1", "==", "equality is written `=`"),
        ("1 + print 2", "print", "parentheses"),
        ("1 + not true", "not", "parentheses"),
        ("if true then skip", "", "expected `else` or `end`"),
        (
            "new end in 1",
            "end",
            "expected a name, found the keyword `end`",
        ),
        ("9223372036854775808", "9223372036854775808", "does not fit"),
        ("1 (* (* *) 2", "(", "never closed"),
        ("1 ` 2", "`", "U+0060"),
        (
            "WHILE true DO skip END",
            "true",
            "write `while`, not `WHILE`",
        ),
        ("letopen f() = 1 in f", ")", "bare name"),
        ("letopen f: intvar = 1 in f", ": intvar", "a result is"),
    ] {
        assert_rejected(text, &[], marked, words);
    }
}

#[test]
fn scope_and_type_errors_mark_the_phrase() {
    for (text, marked, words) in [
        ("x + 1", "x", "`--set x=0`"),
        ("(new x in skip); x := 1", "x", "not declared"),
        ("new total in Total", "Total", "did you mean `total`"),
        ("SKIP", "SKIP", "write `skip`"),
        (
            "if 1 then skip end",
            "1",
            "expected a boolean, found an integer",
        ),
        ("if true then 1 end", "1", "expected a command"),
        (
            "if true then 1 else false end",
            "false",
            "expected an integer",
        ),
        ("skip; 1 + 2; skip; skip", "1 + 2", "expected a command"),
        ("new x in x = 1; x", "x = 1", "write `:=`"),
        ("new x in x := true", "true", "expected an integer"),
        ("print skip", "skip", "found a command"),
        ("if false then print nothing end", "nothing", "not declared"),
        ("let x = 1 in x := 2", "x", "not a variable"),
        ("letopen f(x) = x in f", "f", "takes 1 argument"),
        ("letopen f(x) = x in f(1, 2)", "f(1, 2)", "is given 2"),
        ("letclosed f(n) = f(n) in 1", "f(n)", "letrec"),
        (
            "letopen f(x: intvar) = x in f(1)",
            "1",
            "the name of a variable",
        ),
        (
            "letopen f(g: intexp -> comm) = 1 in letopen h(x) = x in f(h)",
            "h",
            "`intexp -> intexp`",
        ),
        ("letopen f = skip in f", "skip", "write `: comm`"),
        (
            "letopen f(x, x) = x in 1",
            "letopen f(x, x) = x in 1",
            "two parameters",
        ),
    ] {
        assert_rejected(text, &[], marked, words);
    }
}

#[test]
fn an_error_shows_its_line_with_the_place_marked() {
    let ran = metacomp("run -", "new x in\n  x := 1 + true");
    let expected = "error: expected an integer, found a boolean\n --> <stdin>:2:12\n  |\n2 |   x := 1 + true\n  |            ^^^^\n";
    assert_eq!((ran.status, ran.stderr.as_str()), (1, expected));
}

#[test]
fn an_error_in_a_long_line_quotes_only_its_neighbourhood() {
    let ran = metacomp(
        "check -",
        format!("{}true{}", "1 + ".repeat(5000), " + 1".repeat(5000)),
    );
    assert!(
        ran.stderr.contains("<stdin>:1:20001\n") && ran.stderr.len() < 800,
        "{}",
        ran.stderr
    );
}

#[test]
fn arithmetic_faults_are_the_same_after_every_optimisation() {
    for (text, kind, marked) in [
        (
            "print 1; 2 * (9223372036854775807 + 1)",
            FaultKind::Overflow,
            "9223372036854775807 + 1",
        ),
        (
            "-(-9223372036854775808)",
            FaultKind::Overflow,
            "-(-9223372036854775808)",
        ),
        (
            "-9223372036854775808 / -1",
            FaultKind::Overflow,
            "-9223372036854775808 / -1",
        ),
        ("0 * (1 / 0)", FaultKind::DivisionByZero, "1 / 0"),
        ("(1 % 0) + (print 1; 2)", FaultKind::DivisionByZero, "1 % 0"),
    ] {
        let fault = outcome(text, &Options::default(), &Settings::default())
            .fault
            .unwrap();
        assert_eq!(
            (fault.kind, &text[fault.at.unwrap().range()]),
            (kind, marked)
        );
    }
}

#[test]
fn what_looks_like_a_fault_but_is_not() {
    for (text, expected) in [
        ("-9223372036854775808 % -1", "0"),
        ("print -7 / 2; print -7 % 2; 7 % -2", "-3 -1 1"),
        (
            "if false then print 1 / 0 end; false and 1 / 0 = 0",
            "false",
        ),
        ("true or 1 / 0 = 0", "true"),
        (
            "new i in while i < 2 do (new x in print x; x := 5); i := i + 1; end;",
            "0 0",
        ),
        ("¬ 2 × 3 − 1 ≤ 4 and 1 ≠ 2 and 2 ≥ 2 and 1 leq 1", "true"),
    ] {
        assert_eq!(shown(text, &[]), expected);
    }
}
