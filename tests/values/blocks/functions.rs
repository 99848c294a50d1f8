//! Closures, the three ways of passing, and tail calls.

use std::marker::PhantomData;

use metacomp::grammar::Level;
use metacomp::lang::Options;
use metacomp::program::Program;
use metacomp::target::{FaultKind, Settings};

use super::{IsInterpreted, Named, Needed, assert_outputs, functional, grammar, load};
use crate::support::{agreed, agreed_collecting};

#[test]
fn closures_keep_what_they_capture() {
    assert_outputs(&[
        ("(fun () -> 7)()", "7\n"),
        ("let add = fun (a) -> fun (b) -> fun (c) -> a * 100 + b * 10 + c in add(1)(2)(3)", "123\n"),
        ("let x = 1 in let f = fun () -> x in let x = 2 in f() * 10 + x", "12\n"),
        ("let x = 1 in (fun (y) -> (let x = 5 in x) + x + (fun (x) -> x)(y))(20)", "26\n"),
        ("let twice = fun (f: fun(intexp, intexp)) -> fun (x) -> f(f(x)) in twice(twice(fun (n) -> n * 2))(1)", "16\n"),
        // The branch that is not taken at first also has its capture.
        ("let a = 1 in let b = 2 in let f = fun (c: boolexp) -> if c then a else b end in f(true) * 10 + f(false)", "12\n"),
        ("let f = fun (n) -> new i in (while i < n do i := i + 2 end; i) in f(5) + f(1)", "8\n"),
        ("(print 1; fun (a, b) -> a - b)((print 2; 5), (print 3; 1))", "1\n2\n3\n4\n"),
        ("new i in let fs = array(3, fun () -> 0) in
          while i < 3 do (let j = i in fs[j] := (fun () -> j * j)); i := i + 1 end; fs[1]() + fs[2]()", "5\n"),
        ("let a = 1 in let b = 2 in let c = 3 in let d = 4 in
          (fun (e, f, g, h, i, j, k, l) -> let m = a in fun () -> a + b + c + d + e + l + m)(1, 2, 3, 4, 5, 6, 7, 8)()", "20\n"),
    ]);
}

#[test]
fn recursive_functions_see_each_other() {
    assert_outputs(&[
        ("rec f(n) = if n = 0 then 1 else n * f(n - 1) end in f(10)", "3628800\n"),
        ("rec f(f) = f + 1 in f(1)", "2\n"),
        ("rec f(n) = if n = 0 then 0 else (fun () -> f(n - 1) + 2)() end in f(4)", "8\n"),
        ("let make = fun (k) ->
            rec a(n) = if n = 0 then k else c(n - 1) end also b(n) = a(n) + 10 also c(n) = (fun () -> b(n))() + 100 in a
          in make(1)(2) + make(2)(0)", "223\n"),
    ]);
}

#[test]
fn top_level_variables_are_shared_and_not_copied() {
    let text = "let bump = fun () -> fun () -> x := x + 1 in x := 10; bump()(); bump()()";
    let program = grammar()
        .load(text, &Options::default().set("x", 0))
        .unwrap();
    assert_eq!(
        agreed(&program, &Settings::default()).to_string(),
        "x = 12\n"
    );
}

fn in_each_way(text: &str) -> [Program; 3] {
    let options = Options::default();
    [
        load(text),
        functional::<Named>().load(text, &options).unwrap(),
        functional::<Needed>().load(text, &options).unwrap(),
    ]
}

#[test]
fn the_ways_of_passing_differ_in_how_often_an_argument_runs() {
    for (text, expected) in [
        (
            "(fun (a, b) -> print 0; a + a)((print 1; 2), (print 3; 4))",
            ["1 3 0 4", "0 1 1 4", "0 1 4"],
        ),
        (
            "let a = (print 1; 2) in let b = (print 3; 4) in print 0; a + a",
            ["1 3 0 4", "0 1 1 4", "0 1 4"],
        ),
        (
            "let f = (fun (a) -> fun () -> a)((print 1; 2)) in f() + f()",
            ["1 4", "1 1 4", "1 4"],
        ),
        (
            "rec f(n, a) = if n = 0 then a + a else g(n - 1, a) end also g(n, a) = f(n, a) in print 0; f(2, (print 1; 5))",
            ["0 1 10", "0 1 1 10", "0 1 10"],
        ),
    ] {
        let found = in_each_way(text).map(|program| {
            let outcome = agreed_collecting(&program, &Settings::default());
            outcome.to_string().trim().replace('\n', " ")
        });
        assert_eq!(found, expected, "{text}");
    }
    let faults = in_each_way("(fun (a) -> 1)(1 / 0)")
        .map(|program| agreed(&program, &Settings::default()).fault.is_some());
    assert_eq!(faults, [true, false, false]);
}

#[test]
fn each_call_spends_one_unit_of_fuel() {
    let programs = in_each_way("rec f(a) = a + a also g() = f(1) in g()");
    for (program, calls) in programs.iter().zip([2, 4, 3]) {
        let fault = |fuel| {
            agreed(program, &Settings::default().fuel(fuel))
                .fault
                .map(|fault| fault.kind)
        };
        assert_eq!(
            (fault(calls), fault(calls - 1)),
            (None, Some(FaultKind::OutOfFuel))
        );
    }
}

#[test]
fn a_call_that_ends_a_function_takes_no_depth() {
    let fault = |result: &str, body: &str| {
        let text = format!("rec f(n): {result} = {body} in f(50)");
        let outcome = agreed(&load(&text), &Settings::default().max_depth(3));
        outcome.fault.map(|fault| fault.kind)
    };
    for (result, body) in [
        ("intexp", "if n = 0 then 0 else f(n - 1) end"),
        ("comm", "if n > 0 then skip; f(n - 1) end"),
        ("boolexp", "n = 0 or n > 0 and f(n - 1)"),
        (
            "comm",
            "new x in let m = n - 1 in unpack (a, b) = (m, m) in rec g(): comm = f(a) in if n > 0 then g() end",
        ),
    ] {
        assert_eq!(fault(result, body), None, "{body}");
    }
    for (result, body) in [
        ("intexp", "if n = 0 then 0 else 0 + f(n - 1) end"),
        ("comm", "if n > 0 then f(n - 1); skip end"),
        ("boolexp", "n = 0 or f(n - 1) and true"),
        ("intexp", "if n = 0 then 0 else let r = f(n - 1) in r end"),
        ("comm", "while n > 0 do f(n - 1) end"),
    ] {
        assert_eq!(
            fault(result, body),
            Some(FaultKind::DepthLimit(3)),
            "{body}"
        );
    }
}

#[test]
fn a_function_can_have_procedures_of_its_own() {
    let text = "(fun (k) -> rec f(n) = letrec p(a) = a + k also q(a) = p(a) in letopen r = q(1) in let m = n - r in
                  if n <= 0 then n else (f)(m) end in (f)(100))(2)";
    let program = grammar()
        .procedures()
        .load(text, &Options::default())
        .unwrap();
    assert_eq!(
        agreed(&program, &Settings::default().max_depth(6)).to_string(),
        "-2\n"
    );
}

#[test]
fn the_body_of_a_function_keeps_its_types_and_places() {
    assert_outputs(&[(
        "rec f(): boolexp = true in (fun () -> skip; print f())()",
        "true\n",
    )]);
    let text = "rec f(): comm = if true then f() end in f()";
    let fault = agreed(&load(text), &Settings::default().fuel(5))
        .fault
        .unwrap();
    assert_eq!(fault.at.unwrap().range(), 29..32);
}

#[test]
fn a_long_run_in_a_function_is_given_up_and_compiled() {
    let grammar = grammar().prefix("interpreted", Level::Atom, |_| {
        Ok(IsInterpreted(PhantomData))
    });
    let text = "rec f(i): boolexp = if i = 0 then interpreted else f(i - 1) end in f(n)";
    for (turns, is_interpreted) in [(1, true), (1000, false)] {
        let program = grammar
            .load(text, &Options::default().set("n", turns))
            .unwrap();
        let outcome = program.run_fastest(&Settings::default());
        assert_eq!(
            outcome.to_string(),
            format!("{is_interpreted}\nn = {turns}\n")
        );
    }
}
