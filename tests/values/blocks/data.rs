//! Tuples, arrays, references, lazy values, strings, floats and the console.

use metacomp::target::{FaultKind, Settings};

use super::{assert_outputs, grammar, load, outcome};
use crate::support::{SANITIZED, agreed, agreed_in_c};

#[test]
fn tuples_arrays_and_references_hold_any_value() {
    assert_outputs(&[
        (
            "let t = ((print 1; 2), ((print 3; true), 4)) in print t#1#0; t#0 + t#1#1",
            "1\n3\ntrue\n6\n",
        ),
        (
            "(unpack (a, b, c) = (1, (2, 3), 4) in fun () -> a * 100 + b#1 * 10 + c)()",
            "134\n",
        ),
        (
            "let a = 1 in let b = 2 in unpack (a, b) = (b, a) in a * 10 + b",
            "21\n",
        ),
        (
            "let a = array(3, 7) in a[2] := 5; a[0] + a[2] * length(a) + length(array(0, a))",
            "22\n",
        ),
        (
            "let rows = array(2, array(2, 0)) in rows[0][1] := 4; rows[1][1]",
            "4\n",
        ),
        (
            "let counter = fun () -> let n = ref 0 in fun () -> n <- !n + 1; !n in
          let a = counter() in let b = counter() in a() + a() * 10 + b() * 100",
            "121\n",
        ),
        ("let r = ref ref (1, 2) in !r <- (3, 4); (!(!r))#1", "4\n"),
    ]);
}

#[test]
fn a_lazy_value_has_one_result() {
    assert_outputs(&[
        ("let a = lazy (print 1; 2) in let b = lazy (1 / 0) in print 0; force a + force a", "0\n1\n4\n"),
        // The innermost evaluation ends first.
        ("let n = ref 0 in let r = ref lazy 0 in
          r <- lazy (n <- !n + 1; if !n < 3 then force !r + 100 else !n end); force !r * 10 + force !r", "33\n"),
    ]);
    let circular = load("let r = ref lazy 0 in r <- lazy force !r; force !r");
    let fault = agreed(&circular, &Settings::default().max_depth(9)).fault;
    assert_eq!(fault.unwrap().kind, FaultKind::DepthLimit(9));
}

const STRINGS_AND_FLOATS: &[(&str, &str)] = &[
    (
        r#"let s = "ab" ^ "" ^ "é" in write s; writeint size(s); writeint -byte(s, 3)"#,
        "abé4-169",
    ),
    (
        r#"print "a" <^ "ab"; print "b" <=^ "ab"; print "ab" =^ "a" ^ "b"; print "é" >^ "z"; "" <>^ """#,
        "true\nfalse\ntrue\ntrue\nfalse\n",
    ),
    (
        "truncate(sqrt(fabs(-. 2.25)) *. 1.0e2 -. floor(float(7) /. 2.0) +. 5.0E-1)",
        "147\n",
    ),
    (
        "let nan = 0.0 /. 0.0 in print nan =. nan; print nan <>. nan; -. 1.0 <. 0.5",
        "false\ntrue\ntrue\n",
    ),
];

#[test]
fn strings_and_floats_have_their_operations() {
    assert_outputs(STRINGS_AND_FLOATS);
}

#[test]
#[ignore = "needs cc"]
fn strings_and_floats_have_them_in_c() {
    for (text, expected) in STRINGS_AND_FLOATS {
        let outcome = agreed_in_c(
            &load(text),
            &Settings::default().collecting_always(),
            SANITIZED,
        );
        assert_eq!(outcome.to_string(), *expected);
    }
}

#[test]
fn input_is_read_a_byte_at_a_time() {
    let settings = Settings::default().repeated_input(&b"A"[..]);
    assert_eq!(
        agreed(&load("print read; print read"), &settings).printed,
        ["65", "-1"]
    );
}

#[test]
fn a_bad_index_or_size_is_a_fault_with_its_place_and_numbers() {
    for (text, message, place) in [
        (
            "1 + array(3, 0)[3]",
            "the index 3 is out of bounds: the length is 3",
            "array(3, 0)[3]",
        ),
        (
            "let a = array(2, 0) in a[-1] := 5",
            "the index -1 is out of bounds: the length is 2",
            "a[-1] := 5",
        ),
        (
            r#"1 + byte("", 0)"#,
            "the index 0 is out of bounds: the length is 0",
            r#"byte("", 0)"#,
        ),
        (
            "length(array(-4, 0))",
            "an array cannot have the size -4",
            "array(-4, 0)",
        ),
    ] {
        let fault = outcome(text).fault.unwrap();
        let found = (
            fault.to_string(),
            &text[fault.at.unwrap().range()],
            fault.status(),
        );
        assert_eq!(found, (message.to_owned(), place, 3));
    }
}

#[test]
fn the_default_syntax_is_formatted_without_changing_its_meaning() {
    let text = r#"rec f(t:tuple(text,float),a:array(intexp)):comm=write t#0^"!";a[0]:=truncate(t#1*.2.0) in
        let a=array(1,0) in let r=ref(fun(x)->x+a[0]) in f(("hi",1.5),a);unpack(x,y)=(!r(1),lazy 2) in x+force y"#;
    let formatted = grammar().format(text, Default::default()).unwrap();
    assert!(
        formatted.contains("(t: tuple(text, float), a: array(intexp))"),
        "{formatted}"
    );
    assert_outputs(&[(text, "hi!6\n"), (&formatted, "hi!6\n")]);
    assert_eq!(
        grammar().format(&formatted, Default::default()).unwrap(),
        formatted
    );
}
