//! Closures, tail calls and the depth limit. Objects come from `words`, which the optimiser leaves alone.

use metacomp::target::{FaultKind, Settings};

use super::{BUILDS, writes};
use crate::raw::load;
use crate::support::{Executable, agreed_in_c, finished};

/// Runs with 32 MB of addresses, which 10^7 frames would not fit in.
#[track_caller]
fn writes_in_constant_stack(text: &str, expected: &str) {
    let built = Executable::build(&load(text), &Settings::default().max_depth(1), "-O0");
    let found = finished(&mut built.with_addresses(32 << 10));
    assert_eq!(found, (Some(0), expected.into(), String::new()));
}

#[test]
#[ignore = "needs cc"]
fn tail_calls_take_constant_stack_without_optimisation() {
    writes_in_constant_stack(
        "(let even (closure (n) (0) (if n (tail (captured 0 self) (- n 1) 1 2 3 4 5 6 7 8) 1))
           (let odd (closure (n a b c d e f g h) (even) (if n (tail (captured 0 self) (- n (- h g))) 0))
             (do (tie 0 even odd) (print (apply even 10000001)))))",
        "0\n",
    );
    // No callee is known here.
    writes_in_constant_stack(
        "(let all (words 2 0) (do
           (store all 0 (closure (n all) () (if n (tail (load all (% n 2)) (- n 1) all 5) 0)))
           (store all 1 (closure (n all x) () (if n (tail (load all (% n 2)) (- n 1) all) x)))
           (print (apply (load all (+ 1 (read))) 10000001 all))))",
        "5\n",
    );
    writes_in_constant_stack(
        "(print (apply (closure (n a b) () (if n (tail self (- n 1) b a) (- a b))) 10000001 1 3))",
        "2\n",
    );
}

#[test]
#[ignore = "needs cc"]
fn long_chains_and_rings_of_functions_take_constant_stack() {
    // Each calls the one before, and the first calls the last.
    let mut text = "(do (tie 0 f0 f12) (print (apply f12 1000000)))".to_owned();
    for index in (1..=12).rev() {
        text = format!(
            "(let f{index} (closure (n) (f{}) (if (% n 1000003) (tail (captured 0 self) (- n 1)) (do (print {index}) n))) {text})",
            index - 1
        );
    }
    let text = format!("(let f0 (closure (n) (0) (tail (captured 0 self) n)) {text})");
    writes_in_constant_stack(&text, "8\n0\n");
}

#[test]
#[ignore = "needs cc"]
fn tail_calls_keep_their_values_and_pass_exceptions_on() {
    let names: String = (0..200).map(|index| format!("a{index} ")).collect();
    let objects: String = (0..200)
        .map(|index| format!("(words 1 {index}) "))
        .collect();
    let text = format!(
        "(let kept (words 1 5) (do
           (print (apply (closure () () (tail (load (words 1 (closure ({names}) () (do (words 1 0) (- (load a199 0) (load a1 0))))) (+ 1 (read))) {objects}))))
           (print (apply (closure (p) () (catch (apply (closure () () (tail (closure (q) () (do (words 1 q) (raise q))) (words 1 2))))
                                                e (do (words 1 e) (+ (load p 0) (load e 0))))) (words 1 40)))
           (print (apply (closure (n p) () (if n (tail self (- n 1) (sub () (words 1 (+ n (load p 0))))) (load p 0))) 4 (words 1 0)))
           (print (load kept 0))))"
    );
    writes(&text, "198\n42\n10\n5\n");
}

#[test]
#[ignore = "needs cc"]
fn depth_and_fuel_are_counted_as_in_the_other_modes() {
    let nesting = load(
        "(let other (closure (f n) () (tail f n))
           (apply (closure (n) (other) (do (print n) (+ 1 (sub () (apply (captured 0 self) self (+ n 1)))))) 0))",
    );
    for (limit, flags) in [0, 5, 200].into_iter().zip(BUILDS) {
        let outcome = agreed_in_c(&nesting, &Settings::default().max_depth(limit), flags);
        assert_eq!(outcome.printed.len(), limit.div_ceil(2));
        assert_eq!(outcome.fault.unwrap().kind, FaultKind::DepthLimit(limit));
    }
    let looping = load("(apply (closure () () (while 1 (print (length (words 1 1))))))");
    let outcome = agreed_in_c(&looping, &Settings::default().fuel(3), "-O0");
    assert_eq!(outcome.fault.unwrap().kind, FaultKind::OutOfFuel);
}

#[test]
#[ignore = "needs cc"]
fn every_call_down_to_the_depth_limit_keeps_its_objects() {
    let program = load(
        "(print (apply (closure (n) () (if n (let p (words 1 n) (do (words 2 0) (+ (apply self (- n 1)) (load p 0)))) 0)) 999999))",
    );
    for flags in BUILDS {
        let built = Executable::build(&program, &Settings::default().max_depth(1_000_000), flags);
        assert_eq!(
            built.run(&[]),
            (Some(0), "499999500000\n".into(), String::new())
        );
    }
}

#[test]
#[ignore = "needs cc"]
fn endless_recursion_is_a_fault_whichever_stack_fills() {
    // A wide record fills the shadow stack first.
    let (cells, ends) = (
        "(let x n (do (sub () (set x (+ x 1))) ".repeat(100),
        "))".repeat(100),
    );
    for body in [
        "(apply self n)".to_owned(),
        format!("{cells} (apply self n) {ends}"),
    ] {
        let program = load(&format!("(apply (closure (n) () (+ n {body})) 1)"));
        let built = Executable::build(&program, &Settings::default().max_depth(usize::MAX), "-O1");
        let (status, _, complaint) = finished(&mut built.with_addresses(100 << 10));
        assert_eq!(status, Some(3));
        assert!(complaint.starts_with("[calls nest deeper"), "{complaint}");
    }
}

#[test]
#[ignore = "needs cc"]
fn a_function_that_is_cut_into_parts_keeps_its_objects() {
    let steps = "(set p (words 1 (+ (load p 0) (load q 0))))".repeat(800);
    let program = load(&format!(
        "(print (apply (closure (n p) () (let q (words 1 n) (do {steps} (catch (sub () (raise (words 1 0))) e (words 1 e))
           (if n (tail self (- n 1) p) (load p 0))))) 3 (words 1 0)))"
    ));
    let settings = Settings::default().collecting_always();
    let text = metacomp::backend::to_c(&program.compile().unwrap(), &settings, |_| String::new());
    assert!(text.unwrap().contains("PART word part"));
    assert_eq!(agreed_in_c(&program, &settings, "-O0").printed, ["4800"]);
}
