//! Programs that are rejected. In each, `^` stands before the place of every error.

use crate::support::ml;

#[track_caller]
fn rejects(marked: &str, messages: &[&str]) {
    let ran = ml(&["check", "-"], marked.replace('^', ""));
    assert_eq!(ran.status, 1, "{marked}: {ran:?}");
    let mut places = Vec::new();
    for (line, number) in marked.lines().zip(1..) {
        let marks = line.match_indices('^').enumerate();
        places.extend(
            marks.map(|(earlier, (column, _))| format!("{number}:{}", column + 1 - earlier)),
        );
    }
    let lines = || ran.messages.lines();
    let found = lines().filter_map(|line| line.trim().strip_prefix("--> <stdin>:"));
    assert_eq!(found.collect::<Vec<_>>(), places, "{}", ran.messages);
    let errors: Vec<_> = lines().filter(|line| line.starts_with("error")).collect();
    assert_eq!(errors.len(), messages.len(), "{}", ran.messages);
    for (error, message) in errors.iter().zip(messages) {
        assert!(error.contains(message), "{}", ran.messages);
    }
}

#[test]
fn every_syntax_error_is_reported() {
    rejects(
        "let f x = x + ^in\nlet g = ^* 2 in\nprint_int (1 ^+- 2);\nif a then ^else 3;\nlet z = ^0x in 3",
        &[
            "an expression",
            "found `*`",
            "no operator `+-`",
            "`else`",
            "not a number",
        ],
    );
    for (program, message) in [
        ("f ^1x", "not a number"),
        ("^9223372036854775808", "64 bits"),
        ("\"a^\\999\"", "escape"),
        ("f ^\"a", "never closed"),
        ("1 ^(* \" *)", "never closed"),
        ("f ^fun x -> x", "`fun`"),
        ("^f a.(0) <- 1", "`<-` needs"),
        ("let (a, ^1) = p in a", "a pattern is"),
        ("let ^X = 1 in 2", "capital"),
        ("let ^done = 1 in 2", "`done`"),
        ("1;; ^2", "the end of the program"),
    ] {
        rejects(program, &[message]);
    }
}

#[test]
fn every_type_error_is_reported() {
    rejects(
        "let f x = x ^x in\nlet g = ^1 +. 2. in\nlet h a b = a in\n^h 1;\nprint_int ^y;\nif ^0 then ^1",
        &[
            "contain itself",
            "expected `float`, found `int`",
            "takes 2 arguments",
            "`y`",
            "`bool`",
            "`unit`",
        ],
    );
    for (program, message) in [
        (
            "let id x = x in id 1 + id ^true",
            "expected `int`, found `bool`",
        ),
        (
            "let f x = fun y -> x + y in ^f 1 2",
            "takes 1 argument, but is given 2",
        ),
        ("^1 2", "expected a function"),
        ("if true then 1 else ^1.", "expected `int`"),
        (
            "let (a, b) = ^1, 2, 3 in a",
            "expected `'a * 'b`, found `int * int * int`",
        ),
        ("let (a, ^a) = 1, 2 in a", "declared twice"),
        ("let rec x = ^1 in x", "only functions"),
        ("let f x = ^f x in 1", "`f` is not declared"),
        (
            "let same a b = ^a = b in same (1, sin) (1, cos)",
            "`int * (float -> float)` cannot be compared",
        ),
        ("callcc (fun k -> throw k 1; ^true)", "expected `int`"),
        (
            "let r = ref (1, 2) in r := ^1., 2; !r = (3, 4)",
            "expected `int * int`",
        ),
    ] {
        rejects(program, &[message]);
    }
}

#[test]
fn a_type_of_exponential_size_is_inferred_and_shown_in_short() {
    let doubled = "let a = (a, a) in let b = (b, b) in ".repeat(200);
    rejects(
        &format!("let a = 1 and b = 2 in {doubled} a = b; print_int\n^a"),
        &["..."],
    );
}

#[test]
fn a_value_that_is_dropped_is_a_warning() {
    let ran = ml(&["run", "-"], "1 + 1; print_int 3");
    assert_eq!((ran.status, &*ran.output), (0, "3"));
    assert!(
        ran.messages.starts_with("warning: this `int` is not used"),
        "{ran:?}"
    );
}

#[test]
fn it_has_no_variables_to_set() {
    assert_eq!(ml(&["run", "-", "--set", "x=1"], "()").status, 2);
}
