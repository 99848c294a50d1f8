//! What the random programs do not reach: a run for one value, tail calls, types, rejections and cost.

use metacomp::block::layers::WithLayers;
use metacomp::block::prelude::*;
use metacomp::program::Program;
use metacomp::stage::layers::Effect::{self, Cont, Env, Except, Nondet, Output, State};
use metacomp::target::{FaultKind, Settings};

use super::language::{Expr, parse, reporting, running, valued};
use crate::support::{agreed, agreed_collecting};

fn under(stack: &[Effect], body: Expr) -> Expr {
    Term::unplaced(WithLayers::Run(stack.to_vec(), body))
}

fn checked(stack: &[Effect], text: &str) -> Result<Program, Diagnostic> {
    Program::new(under(stack, parse(text)), Vec::new(), Default::default())
}

#[test]
fn a_run_gives_its_first_answer() {
    let cases: &[(&[Effect], &str, &str)] = &[
        (&[], "4", "4"),
        (&[Nondet], "(amb 1 (do (print 2) 2))", "1"),
        (&[Nondet], "(do (print (amb 1 (amb 2 3))) (fail))", "1 2 3 0"),
        (&[Output, Nondet], "(let x (amb 1 2) (do (tell x) (if (< x 2) (fail) x)))", "2 2"),
        // Neither kind of jump undoes the heap.
        (&[Cont, Nondet], "(let r (ref 0) (amb (do (:= r 7) (fail)) (! r)))", "7"),
        (
            &[Cont],
            "(let n (ref 0) (let again (ref 0)
               (let x (callcc (fun k (do (:= again k) 10)))
                 (do (print x) (:= n (+ (! n) 1)) (if (< (! n) 3) (throw (! again) (+ x 1)) (! n))))))",
            "10 11 12 3",
        ),
        // The exception and the state to go back to are objects that nothing else holds.
        (
            &[State(0), Except],
            "(do (call (fun x (put (ref 30))) 0)
                 (catch (call (fun x (do (put 0) (ref 1) (raise (ref 4)))) 0) e (do (ref 2) (+ (! e) (! (get))))))",
            "34",
        ),
        // A function sees the environment of its call.
        (&[Env(1)], "(let f (local 2 (fun x (ask))) (+ (local 30 (call f 0)) (call f 0)))", "31"),
    ];
    for (stack, text, expected) in cases {
        let outcome = agreed_collecting(&running(stack, text), &Settings::default());
        let shown = outcome.into_result().unwrap().to_string();
        assert_eq!(shown.trim_end().replace('\n', " "), *expected, "{text}");
    }
}

#[test]
fn output_is_held_only_where_it_can_be_rolled_back() {
    let lines = "(say hello) (tell (< 1 2)) (tell (< 2 1)) (tell -3)";
    let printed = |stack: &[Effect], last: &str| {
        let program = checked(stack, &format!("(do {lines} {last})")).unwrap();
        agreed_collecting(&program, &Settings::default()).printed
    };
    let all = ["hello", "true", "false", "-3"];
    assert_eq!(printed(&[Output, Except], "0"), all);
    assert_eq!(printed(&[Except, Output], "(/ 1 0)"), all);
    assert_eq!(printed(&[Output, Except], "(/ 1 0)"), [""; 0]);
}

#[test]
fn an_uncaught_exception_is_a_fault_at_its_place() {
    let program = running(&[Except], "(+ 1 (raise 2))");
    let fault = agreed(&program, &Settings::default()).fault.unwrap();
    assert_eq!(fault.to_string(), "nothing handles this `throw`");
    assert_eq!(fault.at.unwrap().range(), 3..4);
}

#[test]
fn jumping_back_for_ever_runs_out_of_fuel() {
    let program = running(&[Cont], "(let k (callcc (fun k k)) (throw k k))");
    let fault = agreed(&program, &Settings::default().fuel(50)).fault;
    assert_eq!(fault.unwrap().kind, FaultKind::OutOfFuel);
}

#[test]
fn tail_calls_pass_through_choices_callcc_and_handlers() {
    let settings = Settings::default().max_depth(5).max_heap(1 << 18);
    let next = "(call f (- n 1))";
    for (effect, step) in [
        (Nondet, format!("(amb (fail) {next})")),
        (Cont, format!("(callcc (fun k {next}))")),
        (Except, format!("(catch (raise 0) e {next})")),
    ] {
        let text = format!("(rec f n (if (= n 0) 7 {step}) (call f 4000))");
        let outcome = agreed(&running(&[effect], &text), &settings);
        assert_eq!(outcome.into_result().unwrap().to_string(), "7\n", "{step}");
    }
}

#[test]
fn a_call_under_catch_or_local_comes_back() {
    let text = "(let f (fun x (raise (ask))) (let g (fun x (ask))
                  (+ (call (fun x (catch (call f 0) e 10)) 0) (+ (call (fun x (local 200 (call g 0))) 0) (ask)))))";
    let outcome = agreed(&running(&[Env(1), Except], text), &Settings::default());
    assert_eq!(outcome.to_string(), "211\n");
}

#[test]
fn a_search_gives_many_answers_in_order() {
    let text = "(rec from n (if (< n 500) (amb n (call from (+ n 1))) (fail)) (call from 0))";
    let outcome = agreed(&reporting(&[Nondet], text), &Settings::default());
    assert_eq!(outcome.printed, [format!("{:?}", Vec::from_iter(0..500))]);
}

#[test]
fn a_catch_keeps_the_answers_found_and_a_continuation_does_not() {
    let answer =
        |stack: &[Effect], text| agreed(&reporting(stack, text), &Settings::default()).printed;
    let caught = "(catch (amb 1 (amb (raise 0) 3)) e 2)";
    assert_eq!(answer(&[Except, Nondet], caught), ["[Ok(1), Ok(2), Ok(3)]"]);
    assert_eq!(answer(&[Nondet, Except], caught), ["Ok([1, 2])"]);
    let thrown = "(callcc (fun k (amb 1 (amb (throw k 2) 3))))";
    assert_eq!(answer(&[Cont, Nondet], thrown), ["[1, 2, 3]"]);
    assert_eq!(answer(&[Nondet, Cont], thrown), ["[2]"]);
}

#[test]
fn a_wrong_stack_is_rejected() {
    let rejection = |term| valued(term).err().unwrap();
    let missing = rejection(under(&[Env(0)], parse("(+ 1 (call (fun x (get)) 0))")));
    let expected = "this needs the layer `StateLayer`, which the program does not have";
    assert_eq!(
        (&*missing.message, missing.at.unwrap().range()),
        (expected, 8..9)
    );
    assert_eq!(rejection(parse("(get)")).message, expected);
    assert!(missing.help.unwrap().starts_with("add it to the stack"));
    assert!(valued(under(&[Env(0), State(0)], parse("(get)"))).is_ok());
    // The tests of keyed layers obey this hint.
    let twice = rejection(under(&[State(0), Cont, State(1)], parse("0")));
    assert_eq!(
        twice.message,
        "the layer `StateLayer` is in the stack twice"
    );
    assert_eq!(twice.help.unwrap(), "give one of them a key");
    let inner = under(&[Cont], parse("0"));
    let in_function = metacomp::block::Lambda::Function([].into(), inner.clone());
    for nested in [under(&[State(0)], inner), Term::unplaced(in_function)] {
        let expected = "a stack of layers must be round the whole program";
        assert_eq!(rejection(nested).message, expected);
    }
}

#[test]
fn the_blocks_have_types() {
    let stack = [State(0), Env(0), Output, Except, Cont, Nondet];
    let right = "(do (put (local 2 (ask))) (tell (get))
                     (amb (fail) (catch (callcc (fun-k k (throw k (raise 3)))) e (+ e (get)))))";
    let outcome = agreed(&checked(&stack, right).unwrap(), &Settings::default());
    assert_eq!(outcome.to_string(), "2\n5\n");
    for (wrong, expected) in [
        ("(put (< 1 2))", "expected an integer"),
        ("(local (< 1 2) 0)", "expected an integer"),
        ("(tell (put 1))", "expected an integer or a boolean"),
        ("(raise (put 1))", "expected an integer"),
        ("(catch 1 e (< e 2))", "expected an integer"),
        ("(amb (< 1 2) 3)", "expected a boolean"),
        ("(callcc 1)", "expected a function"),
        (
            "(callcc (fun k 1))",
            "this function must take one argument, a `cont(intexp)`",
        ),
        ("(throw 1 2)", "expected a continuation"),
        (
            "(callcc (fun-k k (throw k (< 1 2))))",
            "expected an integer",
        ),
    ] {
        let message = checked(&stack, wrong).err().unwrap().message;
        assert!(message.starts_with(expected), "{wrong}: {message}");
    }
}

#[test]
fn staging_leaves_nothing_of_a_stack() {
    let code = |term| valued(term).unwrap().compile().unwrap().to_string();
    let counting = |step: &str, result: &str| {
        format!("(new i (do (while (< i 9) (do {step} (set i (+ i 1)))) {result}))")
    };
    let with_layer = parse(&counting("(put (+ (get) i))", "(get)"));
    let with_cell = parse(&format!("(new s {})", counting("(set s (+ s i))", "s")));
    assert_eq!(
        code(under(&[State(0)], with_layer.clone())),
        code(with_cell.clone())
    );
    assert_eq!(
        code(under(&[State(0), Except], with_layer)),
        code(with_cell)
    );

    // A `catch` saves only what is listed before it.
    let catching = parse("(catch (do (put 1) (raise 2)) e (get))");
    let size = |stack: &[Effect]| code(under(stack, catching.clone())).len();
    assert!(size(&[Except, State(0)]) < size(&[State(0), Except]));
}
