//! Each way for a program of these blocks to be rejected, with its message and its place.

use metacomp::block::prelude::*;
use metacomp::block::{Exp, Lambda, Parameter};
use metacomp::grammar::Grammar;
use metacomp::lang::{LoadError, Options};
use metacomp::program::{Program, Runnable};

use super::{Named, Strict, functional, grammar};

#[track_caller]
fn assert_rejected<L: Runnable>(grammar: &Grammar<L>, cases: &[(&str, &str, &str)]) {
    for (text, message, place) in cases {
        let Err(LoadError::Rejected(errors)) =
            grammar.load(text, &Options::default().set("top", 0))
        else {
            panic!("`{text}` is not rejected");
        };
        let found: Vec<_> = (errors.iter())
            .map(|error| (error.message.as_str(), &text[error.at.unwrap().range()]))
            .collect();
        assert_eq!(found, [(*message, *place)], "{text}");
    }
}

#[test]
fn what_ends_with_its_block_is_not_captured() {
    let variable = "a function or a delayed expression cannot capture `x`, a variable that ends with its block";
    let phrase = "a function or a delayed expression cannot capture `x`, a procedure or an argument that ends with its block";
    assert_rejected(
        &grammar(),
        &[
            ("new x in fun () -> 1 + x", variable, "x"),
            ("new x in fun () -> fun () -> x := 1", variable, "x := 1"),
            ("fun () -> new x in lazy x", variable, "x"),
            (
                "new x in if false then rec f() = x in skip end",
                variable,
                "x",
            ),
        ],
    );
    assert_rejected(
        &grammar().procedures(),
        &[
            ("letrec x(a) = a in fun () -> x(1)", phrase, "x(1)"),
            ("letopen x = 1 in fun () -> x", phrase, "x"),
            ("letclosed p(x) = (fun () -> x)() in 1", phrase, "x"),
            (
                "letclosed p(x: value intexp) = (fun () -> x)() in 1",
                variable,
                "x",
            ),
            (
                "letopen p(x: intvar) = (fun () -> x)() in new y in p(y)",
                variable,
                "x",
            ),
            (
                "fun () -> letclosed p(x) = x in (fun () -> letopen q(x) = (fun () -> x)() in q(1))()",
                phrase,
                "x",
            ),
        ],
    );
    assert_rejected(
        &functional::<Named>(),
        &[("new x in (fun (a) -> a)(x + top)", variable, "x")],
    );
}

#[test]
fn the_hints_about_captures_lead_to_right_programs() {
    let (variable, procedure) = (
        "new x in x := 7; (fun () -> x)()",
        "letclosed x = 7 in (fun () -> x)()",
    );
    for (wrong, hint, right) in [
        (
            variable,
            "give its value a name outside",
            "new x in x := 7; let y = x in (fun () -> y)()",
        ),
        (
            variable,
            "keep it in a reference",
            "let x = ref 0 in x <- 7; (fun () -> !x)()",
        ),
        (
            procedure,
            "declare it inside",
            "(fun () -> letclosed x = 7 in x)()",
        ),
        (
            procedure,
            "make it a function",
            "rec x() = 7 in (fun () -> (x)())()",
        ),
    ] {
        let load = |text| {
            grammar()
                .procedures()
                .let_in()
                .load(text, &Options::default())
        };
        assert!(
            load(wrong).unwrap_err().to_string().contains(hint),
            "{wrong}"
        );
        let outcome = load(right).unwrap().run_fastest(&Default::default());
        assert_eq!(outcome.to_string(), "7\n", "{right}");
    }
}

#[test]
fn each_typing_rule_has_its_error() {
    assert_rejected(
        &grammar(),
        &[
            ("1(2)", "expected a function, found an integer", "1"),
            (
                "(fun (a) -> a)()",
                "this function takes 1 argument, but is given 0",
                "(fun (a) -> a)()",
            ),
            (
                "(fun (a) -> a)(true)",
                "expected an integer, found a boolean",
                "true",
            ),
            (
                "fun (a, a) -> 1",
                "`a` is declared twice here",
                "fun (a, a) -> 1",
            ),
            ("fun (a) -> a := 1", "`a` is not a variable", "a"),
            ("let a = 1 in a := 2", "`a` is not a variable", "a"),
            ("let a = a in 1", "`a` is not declared", "a"),
            (
                "rec f() = true in 1",
                "expected an integer, found a boolean",
                "true",
            ),
            (
                "rec f() = 1 also f() = 2 in 3",
                "`f` is declared twice here",
                "rec f() = 1 also f() = 2 in 3",
            ),
            ("force 1", "expected a lazy value, found an integer", "1"),
            ("1#0", "expected a tuple with parts, found an integer", "1"),
            ("(1, 2)#2", "a tuple of 2 has no part 2", "(1, 2)#2"),
            (
                "unpack (a, b, c) = (1, 2) in a",
                "expected a tuple of 3, found one of 2",
                "(1, 2)",
            ),
            (
                "unpack (a, a) = (1, 2) in a",
                "`a` is declared twice here",
                "unpack (a, a) = (1, 2) in a",
            ),
            (
                "array(true, 1)",
                "expected an integer, found a boolean",
                "true",
            ),
            (
                "length(ref 1)",
                "expected an array, found a value of type `ref(intexp)`",
                "ref 1",
            ),
            (
                "array(1, 1)[true]",
                "expected an integer, found a boolean",
                "true",
            ),
            (
                "array(1, 1)[0] := 1.0",
                "expected an integer, found a value of type `float`",
                "1.0",
            ),
            ("!1", "expected a reference, found an integer", "1"),
            (
                "ref 1 <- true",
                "expected an integer, found a boolean",
                "true",
            ),
            (
                "size(1)",
                "expected a value of type `text`, found an integer",
                "1",
            ),
            (
                r#""a" ^ 1"#,
                "expected a value of type `text`, found an integer",
                "1",
            ),
            (
                r#"byte("a", "b")"#,
                "expected an integer, found a value of type `text`",
                r#""b""#,
            ),
            (
                "1.0 +. 2",
                "expected a value of type `float`, found an integer",
                "2",
            ),
            (
                "float(1.0)",
                "expected an integer, found a value of type `float`",
                "1.0",
            ),
            (
                "write 1",
                "expected a value of type `text`, found an integer",
                "1",
            ),
            (
                "writeint true",
                "expected an integer, found a boolean",
                "true",
            ),
        ],
    );
}

#[test]
fn each_form_has_its_syntax_error() {
    let a_type = "expected a type, such as `intexp` or `fun(intexp, boolexp)`, found";
    assert_rejected(
        &grammar(),
        &[
            (
                "fun (a: intvar) -> a",
                &format!("{a_type} `intvar`"),
                "intvar",
            ),
            ("fun (a: fun()) -> a", &format!("{a_type} `)`"), ")"),
            ("(1, 2)#x", "expected the number of a part, found `x`", "x"),
            ("1.0e999", "this is too large for a float", "1.0e999"),
        ],
    );
}

#[test]
fn a_parameter_must_have_the_type_of_a_value() {
    let parameters = [Parameter::new("a", Type::Variable)].into();
    let function = Term::<Strict>::unplaced(Lambda::Function(
        parameters,
        Term::unplaced(Exp::Literal(1)),
    ));
    let error = Program::new(function, Vec::new(), Default::default()).unwrap_err();
    assert_eq!(error.message, "`intvar` is not the type of a value");
}
