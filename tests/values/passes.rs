//! The optimiser changes nothing that a run shows, and each of its passes does fire.

use std::io::Cursor;

use metacomp::backend::{Native, Vm, to_c};
use metacomp::program::{Mode, Program};
use metacomp::target::{FaultKind, Settings};

use crate::generate;
use crate::raw::load;
use crate::support::{Executable, agreed_collecting, agreed_in_c, seen};
use crate::tagged::{self, has_tag, is_number, with_tag};

/// `PASSES_SEEDS=100..5000` tries others.
fn seeds() -> std::ops::Range<u64> {
    let given = std::env::var("PASSES_SEEDS").unwrap_or("0..12".into());
    let (first, end) = given.split_once("..").expect("a range");
    first.parse().unwrap()..end.parse().unwrap()
}

/// A typed program and a dynamically typed one for each seed.
fn programs() -> impl Iterator<Item = (u64, String)> {
    seeds().flat_map(|seed| {
        [
            (seed, generate::program(seed)),
            (seed, tagged::program(seed)),
        ]
    })
}

fn input(seed: u64) -> Vec<u8> {
    (0..200)
        .map(|place| ((seed + place * place) % 7) as u8)
        .collect()
}

#[test]
#[ignore = "needs cc"]
fn generated_programs_keep_their_outcomes_in_c() {
    for (seed, text) in programs() {
        let (program, input) = (load(&text), input(seed));
        let settings = Settings::default()
            .max_depth(3 + seed as usize % 8)
            .collecting_always();
        let found = Executable::build(&program, &settings, "-O0").run(&input);
        let expected = program
            .compile()
            .unwrap()
            .run(&settings.repeated_input(Cursor::new(input)));
        assert_eq!(found, seen(&expected), "{seed}");
    }
}

#[test]
fn generated_programs_keep_their_outcomes() {
    let (mut ended, mut too_deep) = (0, 0);
    for (seed, text) in programs() {
        let program = load(&text);
        let target = program.compile().unwrap();
        let (vm, native) = (
            Vm::compile(&target).unwrap(),
            Native::compile(&target).unwrap(),
        );
        let usual = Settings::default().repeated_input(Cursor::new(input(seed)));
        assert_eq!(
            program.run(Mode::Staged, &usual),
            target.run(&usual),
            "{seed}: {text}"
        );
        let mut limits = vec![
            usual.clone().collecting_always(),
            usual.clone().fuel(seed % 7),
        ];
        limits.extend((0..6).map(|depth| usual.clone().max_depth(depth)));
        for settings in limits {
            let expected = target.run(&settings);
            assert_eq!(vm.run(&settings), expected, "vm, {seed}: {text}");
            assert_eq!(native.run(&settings), expected, "native, {seed}: {text}");
            match expected.fault.map(|fault| fault.kind) {
                None => ended += 1,
                Some(FaultKind::DepthLimit(_)) => too_deep += 1,
                Some(FaultKind::Other(wrong) | FaultKind::Misuse(wrong)) => {
                    panic!("{wrong}, {seed}: {text}")
                }
                Some(_) => {}
            }
        }
    }
    assert!(ended > seeds().count() && too_deep > seeds().count());
}

/// The C of the program's own routines, which shows its graphs. The input is `n`.
fn routines(text: &str) -> String {
    let program = load(&format!("(let n (read) {text})"));
    for input in [&[][..], &[0], &[3]] {
        agreed_collecting(
            &program,
            &Settings::default().repeated_input(Cursor::new(input)),
        );
    }
    own_code(&program)
}

fn own_code(program: &Program) -> String {
    let c = to_c(&program.compile().unwrap(), &Settings::default(), |_| {
        String::new()
    })
    .unwrap();
    let start = c.find("word program(word depth) {").unwrap();
    c[start..c.find("/* Starting */").unwrap()].to_owned()
}

/// The first program has so many of `sign` in its code. The second, where the pass must not fire, has more.
#[track_caller]
fn removes(sign: &str, left: usize, removable: &str, needed: &str) {
    let [removable, needed] = [removable, needed].map(routines);
    assert_eq!(removable.matches(sign).count(), left, "{removable}");
    assert!(needed.matches(sign).count() > left, "{needed}");
}

const UNKNOWN_CALL: &str = "function_of(";
const ALLOCATION: &str = "take_slot(";
const ROUTINE: &str = "subroutine";

/// It calls itself twice, so it is not inlined away.
const TREE: &str = "(closure (k) (n) (if (< k 1) (captured 0 self) (+ (apply self (- k 1)) (apply self (- k 2)))))";

#[test]
fn calls_become_known_through_captured_values_parameters_and_results() {
    let through = |callee: &str| {
        format!(
            "(let f {TREE} (let g {TREE} (let id (closure (x) () x)
               (print (apply (closure (k) ((apply id {callee})) (apply (captured 0 self) k)) n)))))"
        )
    };
    removes(UNKNOWN_CALL, 0, &through("f"), &through("(if n f g)"));
}

#[test]
fn a_closure_whose_values_are_constant_or_unused_is_not_made() {
    let calling = |function: &str| format!("(print (apply {function} n))");
    removes(
        ALLOCATION,
        0,
        &calling(&TREE.replace("(n)", "(7 (record n))")),
        &calling(TREE),
    );
}

#[test]
fn tail_calls_of_tied_closures_become_one_loop() {
    let pair = |next: &str| {
        format!(
            "(let even (closure (k) (0) (if (> k 0) (tail (captured 0 self) (- k 1)) 1))
             (let odd (closure (k) (even) (if (> k 0) {next} 0))
               (do (tie 0 even odd) (print (apply even n)))))"
        )
    };
    let (tail, nested) = (
        "(tail (captured 0 self) (- k 1))",
        "(apply (captured 0 self) (- k 1))",
    );
    removes(ROUTINE, 0, &pair(tail), &pair(nested));
}

#[test]
fn a_higher_order_loop_is_specialised_for_each_closure() {
    let summing = |second: &str| {
        format!(
            "(let sum (closure (f k total) () (if (> k 0) (tail self f (- k 1) (+ total (apply f k))) total))
             (let double (closure (x) () (* x 2)) (let shift (closure (x) (n) (+ x (captured 0 self)))
               (print (+ (apply sum double n 0) (apply sum {second} n 0))))))"
        )
    };
    for sign in [ROUTINE, ALLOCATION] {
        removes(
            sign,
            0,
            &summing("shift"),
            &summing("(if (> n 1) shift double)"),
        );
    }
}

#[test]
fn one_of_a_few_short_functions_is_inlined_behind_a_test() {
    let choosing = |count: usize| {
        let functions = (0..count).map(|_| "(closure (x) () (xor x 12345)) ");
        format!(
            "(print (apply (load (record {}) (and n 1)) n))",
            String::from_iter(functions)
        )
    };
    let copies = |count| routines(&choosing(count)).matches("12345").count();
    assert_eq!([copies(2), copies(5)], [4, 5]);
}

#[test]
fn objects_that_stay_in_their_routine_are_not_made() {
    let counting = |last: &str| {
        format!(
            "(let r (record 0) (do (while (< (load r 0) n) (store r 0 (+ (load r 0) 1))) (print (load r {last}))))"
        )
    };
    removes(ALLOCATION, 0, &counting("0"), &counting("(shr (* n n) 20)"));
    let swapping = |change: &str| {
        format!(
            "(let first (record 1 2) (let p first (do
               (while (> n 0) (do (set p (record (load p 1) (load p 0))) (set n (- n 1))))
               {change} (print (load p 0)))))"
        )
    };
    removes(ALLOCATION, 0, &swapping(""), &swapping("(store first 0 5)"));
}

#[test]
fn checks_that_are_implied_go() {
    let filling = |first: &str| {
        format!(
            "(let a (words (+ n 2) 0) (let i {first} (while (< i (length a)) (do
               (if (below i (length a)) (store a i i) (fault 3 \"outside\")) (set i (+ i 1))))))"
        )
    };
    removes("outside", 0, &filling("0"), &filling("n"));
    removes(
        " multiply(",
        0,
        "(print (* (and n 255) 3))",
        "(print (* n 3))",
    );
    let twice = |index: &str| {
        format!("(if (below n 9) (if (below {index} 9) (print 1) (fault 3 \"outside\")) 0)")
    };
    removes("outside", 0, &twice("n"), &twice("(xor n 1)"));
}

#[test]
fn a_truth_value_that_is_only_tested_is_not_made() {
    let testing = |rest: &str| {
        format!("(let t (if (< n 1) 4321 (if (> n 2) 4321 0)) (if t (print {rest}) 0))")
    };
    removes("4321", 0, &testing("n"), &testing("t"));
}

#[test]
fn a_loop_does_not_repeat_what_its_first_turn_did() {
    let looping = |factor: &str| {
        format!("(let i 0 (while (< i n) (do (print (* {factor} 4321)) (set i (+ i 1)))))")
    };
    // The loop's head is the label that the last jump goes back to.
    let is_in_the_loop = |factor: &str| {
        let code = routines(&looping(factor));
        let product = code.rfind("4321").unwrap();
        let labels = code[..product]
            .lines()
            .filter_map(|line| line.strip_suffix(':'));
        labels
            .into_iter()
            .any(|label| code[product..].contains(&format!("goto {label};")))
    };
    assert_eq!([is_in_the_loop("n"), is_in_the_loop("i")], [false, true]);
}

#[test]
fn a_program_with_more_functions_than_a_routine_takes_in_keeps_its_depth() {
    let (count, mut text) = (500, "(let f (closure (x) () x) ".to_owned());
    text += &"(let f (closure (x) (f) (+ 1 (apply (captured 0 self) (+ x 1)))) ".repeat(count);
    text += &format!("(print (apply f (read))){}", ")".repeat(count + 1));
    let program = load(&text);
    let target = program.compile().unwrap();
    let native = Native::compile(&target).unwrap();
    for depth in [100, count, count + 1] {
        let settings = Settings::default().max_depth(depth).repeated_input(&[][..]);
        let outcome = native.run(&settings);
        assert_eq!(outcome, target.run(&settings));
        assert_eq!(outcome.fault.is_none(), depth > count);
    }
}

const WRONG: &str = "(fault 70 \"wrong\")";

fn checked_sum(value: &str) -> String {
    format!("(let v {value} (if {} (+. v 1.0) {WRONG}))", is_number("v"))
}

#[test]
fn a_loop_or_a_recursion_on_floats_tests_no_tag() {
    let looping = |first: &str| {
        let next = checked_sum("x");
        format!(
            "(let x {first} (do (while (> n 0) (do (set x {next}) (set n (- n 1)))) (print x)))"
        )
    };
    removes("wrong", 0, &looping("(float n)"), &looping("(if n 1.0 -1)"));
    let recursing = |last: &str| {
        let next = checked_sum("(apply self (- k 1))");
        format!("(print (apply (closure (k) () (if (> k 0) {next} {last})) n))")
    };
    removes("wrong", 0, &recursing("0.5"), &recursing("-1"));
}

#[test]
fn a_test_that_has_passed_holds_in_a_callee() {
    let calling = |test: &str| {
        let sum = checked_sum("x");
        let function =
            format!("(closure (x k) () (if (> k 0) (do (apply self x (- k 1)) {sum}) 0))");
        format!("(if {test} (print (apply {function} n 2)) 0)")
    };
    removes("wrong", 0, &calling(&is_number("n")), &calling("n"));
}

#[test]
fn a_global_is_known_unless_it_can_be_read_before_it_is_defined() {
    let defining = |between: &str| {
        let call = |global: &str| {
            format!(
                "(if {} (apply {global} (- k 1)) {WRONG})",
                has_tag(global, 7)
            )
        };
        let function = |other: &str| {
            with_tag(
                &format!("(closure (k) () (if (> k 0) (+ 1 {}) 0))", call(other)),
                7,
            )
        };
        let (even, odd) = (function("odd"), function("even"));
        format!(
            "(let even -4 (let odd -4 (do (set even {even}) {between} (set odd {odd}) (print (apply even n)))))"
        )
    };
    let (safe, early) = (defining("(print 1)"), defining("(apply even n)"));
    removes("wrong", 0, &safe, &early);
    assert!(!routines(&safe).contains(ALLOCATION));
    assert!(!routines(&early).contains(UNKNOWN_CALL));
}

#[test]
fn reading_an_unknown_closure_loses_only_that_captured_value() {
    let reading = |index: usize| {
        format!(
            "(let f (closure (k) (1 {TREE}) (apply (captured 1 self) k))
             (let g (load (record f (closure () (2 3) 0)) (and n 1))
               (do (print (apply f n)) (print (= (captured {index} g) n)))))"
        )
    };
    assert!(!routines(&reading(0)).contains(UNKNOWN_CALL));
    let escaping = "(let f (closure () ((closure (k) () k)) 0) (print (apply (captured 0 (load (words 2 f) (and n 1))) n)))";
    routines(escaping);
}

#[test]
fn a_load_is_reused_unless_a_store_on_some_path_may_change_it() {
    let storing = |index: &str| {
        format!(
            "(let a (words (+ n 5) n) (if (= (load a 1) 3) (do
               (if (read) (store a {index} 2) (writeint 0)) (if (= (load a 1) 3) 0 {WRONG})) 0))"
        )
    };
    for index in ["1", "(and (read) 1)"] {
        removes("wrong", 0, &storing("0"), &storing(index));
    }
}

#[test]
fn a_short_function_from_a_table_is_inlined_in_a_loop() {
    let calling = |index: &str| {
        let methods = (0..6)
            .map(|index| format!("(store table {index} (closure (x) () (xor x 1234{index})))"));
        format!(
            "(let table (words 6 0) (do {} (while (> n 0) (do
               (print (apply (load table {index}) n)) (set n (- n 1))))))",
            String::from_iter(methods)
        )
    };
    let copies = |index| routines(&calling(index)).matches("12343").count();
    assert_eq!([copies("3"), copies("(and n 3)")], [2, 1]);
}

/// A main program that is cut into parts, with loops at many distances from the cuts.
fn huge_with_loops() -> Program {
    let mut text = format!("(let n (read) (let total n (let kept (record n) (let f {TREE} (do");
    for round in 0..24 {
        text += &"(writeint (and total 1))".repeat(80 + round);
        let step = match round % 3 {
            0 => "(set total (xor (wmul total 4321) i))",
            1 => "(set kept (words 1 (wadd (load kept 0) (apply f i))))",
            _ => "(catch (sub (x) (if (> x 1) (raise x) x) i) e (set total (wadd total e)))",
        };
        text += &format!("(let i n (while (< i 5) (do {step} (set i (+ i 1)))))");
    }
    load(&(text + "(print total) (print (load kept 0)))))))"))
}

#[test]
fn a_loop_in_a_huge_program_stays_whole_and_keeps_its_registers() {
    let code = own_code(&huge_with_loops());
    let products: Vec<&str> = code.lines().filter(|line| line.contains("4321")).collect();
    assert!(
        products.len() >= 8 && products.iter().all(|line| !line.contains('[')),
        "{products:?}"
    );
}

#[test]
#[ignore = "needs cc"]
fn a_loop_in_a_huge_program_keeps_its_outcome_in_c() {
    let program = huge_with_loops();
    let settings = Settings::default()
        .collecting_always()
        .repeated_input(&[][..]);
    assert_eq!(agreed_in_c(&program, &settings, "-O1").fault, None);
}
