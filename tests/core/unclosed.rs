//! An error about what is not closed points at its opening too.

use metacomp::lang::little::Rewrite;
use metacomp::lang::{Lang, LoadError, Options};

use crate::recovery::errors;
use crate::support::metacomp;

/// In each text, `@` stands before the opening.
#[test]
fn every_pair_names_its_opening() {
    let little = "declarations variable x : integer = 0 in";
    let cases: [(Lang, &str, &[&str]); 5] = [
        (
            Lang::Src,
            "",
            &[
                "@(1",
                "(1) + @(2 +",
                "@if true",
                "@if true then",
                "@if true then 1",
                "@if true then 1 else 2",
                "@while true",
                "@while true do (skip)",
                "(@while true do skip)",
                "while true do @(skip end",
                "@new x",
                "@let x = 1",
                "@letrec f = 1",
                "f@(1, 2",
                "letopen f@(x = 1 in f",
                "letopen f(g: @(comm",
            ],
        ),
        (
            Lang::Imp,
            "",
            &[
                "@while true do skip; skip",
                "@while true do",
                "@while true",
                "@if true then skip",
                "@if true then skip else skip",
                "@(skip",
                "X := @(1",
                "@<{ skip",
                "@<{ skip }",
                "<{ @while true do skip }>",
                "@WHILE true DO SKIP",
                "@TEST true THEN SKIP ELSE SKIP",
                "@IFB true SKIP",
            ],
        ),
        (
            Lang::Little,
            "",
            &["@declarations variable x : integer = 0"],
        ),
        (
            Lang::Little,
            little,
            &[
                "@begin x := 1",
                "@begin x := 1;",
                "@if true",
                "@if true then x := 1",
                "@while true x := 1",
                "x := @(1",
                "while not@(true do x := 1",
            ],
        ),
        (
            Lang::Dec,
            "",
            &[
                "@(1",
                "@if true then 1",
                "@if true then 1 else 2",
                "@if true then",
                "@let y = 1",
                "fun f() @{ 1",
                "fun f@(y: int { 1 } 1",
                "fun f() fuel 1 @{ zero => 0, succ => 1 f()",
                "f@(1",
                "ensures old@(1; 1",
            ],
        ),
    ];
    for (lang, start, texts) in cases {
        for marked in texts.iter().map(|text| format!("{start} {text}")) {
            let Err(LoadError::Rejected(errors)) =
                lang.load(&marked.replace('@', ""), &Options::default())
            else {
                panic!("accepted: {marked}")
            };
            assert_eq!(
                errors[0].opening.map(|at| at.range().start),
                marked.find('@'),
                "{marked}"
            );
        }
    }
    for marked in [
        "'r': plus@(*a, minus(*b, *c) : {EXP} --> *a",
        "'r': int 0 : @{EXP --> int 1",
        "'r': plus@(*a,",
    ] {
        let error = Rewrite::parse(&marked.replace('@', "")).unwrap_err();
        assert_eq!(
            error.opening.map(|at| at.range().start),
            marked.find('@'),
            "{marked}"
        );
    }
}

#[test]
fn the_opening_is_shown_and_is_in_the_json() {
    let ran = metacomp(
        "run - --lang imp --json",
        "while A <= 3 do\n  A := A + 1;\nB := 2\n",
    );
    assert_eq!(ran.status, 1);
    for shown in [
        "<stdin>:3:7\n",
        "1 | while A <= 3 do\n  | ----- this `while` is still open",
    ] {
        assert!(ran.stderr.contains(shown), "{}", ran.stderr);
    }
    assert!(
        ran.stdout
            .contains(r#""line":3,"column":7,"help":null,"opening":{"line":1,"column":1}"#)
    );
}

#[test]
fn an_error_inside_what_is_closed_has_no_opening() {
    let ran = metacomp("check - --json", "while (1 + ) do skip end");
    assert!(
        ran.status == 1 && !ran.stdout.contains("opening"),
        "{}",
        ran.stdout
    );
}

#[test]
fn a_bracket_that_is_closed_is_not_blamed_for_another() {
    let found = errors(Lang::Src, "print (1 + );\nprint (2");
    assert_eq!(found[0].opening, None);
    assert_eq!(found[1].opening.unwrap().range(), 20..21);
    assert_eq!(
        errors(Lang::Dec, "fun g(n int) { n }\ng(1")[0].opening,
        None
    );
}
