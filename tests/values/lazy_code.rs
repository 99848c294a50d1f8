//! Machine code that is made while the program runs, and the ways between it and the interpreter.

use metacomp::backend::Native;
use metacomp::lang::{Lang, Options};
use metacomp::program::{Mode, Program};
use metacomp::target::{FaultKind, Outcome, Settings};

use crate::capabilities::CASES;
use crate::raw::load;

/// From compiling each place at its first arrival, to never compiling.
const PATIENCES: [u32; 4] = [0, 1, 5, u32::MAX];

fn lazy(program: &Program, patience: u32) -> Native {
    let native = Native::compile(&program.compile().unwrap()).unwrap();
    native.with_patience(patience)
}

/// The outcome on the register machine. Each later run starts with the code that the earlier ones made.
#[track_caller]
fn agreed(program: &Program, settings: &Settings) -> Outcome {
    let expected = program.run(Mode::Vm, settings);
    for patience in PATIENCES {
        let native = lazy(program, patience);
        for settings in [&settings.clone().collecting_always(), settings] {
            assert_eq!(native.run(settings), expected, "patience {patience}");
        }
    }
    expected
}

#[track_caller]
fn printed(text: &str, settings: &Settings) -> String {
    let outcome = agreed(&load(text), settings);
    outcome.into_result().unwrap().to_string()
}

#[test]
fn every_operation_is_interpreted_and_compiled_alike() {
    for (text, expected) in CASES {
        for patience in [0, u32::MAX] {
            let outcome = lazy(&load(text), patience).run(&Settings::default().collecting_always());
            assert_eq!(
                outcome.into_result().unwrap().to_string(),
                *expected,
                "{text}"
            );
        }
    }
}

#[test]
fn a_loop_leaves_its_code_for_blocks_that_have_not_run() {
    let text = "(let i 0 (let sum 0.5 (let list (record 0 0) (do
        (while (< i 300) (do
          (if (< i 100) (set sum (+. sum 1.0))
            (if (< i 200) (set list (record (+ (load list 0) i) list))
              (do (twice \"x\") (set sum (+. sum (float (load (load list 1) 0)))))))
          (set i (+ i 1))))
        (print (truncate sum))))))";
    assert_eq!(printed(text, &Settings::default()), "1475200\n");
}

#[test]
fn an_inlined_closure_may_change_its_path_or_be_replaced() {
    let text = "(let table (record (closure (x) () (if (< x 150) x (load (record 1 (twice \"y\")) 0)))
                                   (closure (x) () (load (record 1000 x) 0)))
        (let i 0 (let sum (record 0) (do
          (while (< i 400) (let kept (record i) (let found (apply (load table (if (< i 300) 0 1)) i) (do
            (set sum (record (+ (load sum 0) (+ found (load kept 0))) kept))
            (set i (+ i 1))))))
          (print (load sum 0))))))";
    assert_eq!(printed(text, &Settings::default()), "191125\n");
}

#[test]
fn tail_calls_between_the_two_take_no_stack_and_no_depth() {
    let text = "(let table (words 2 0) (do
        (store table 0 (closure (t n a b c d e) () (if n (tail (load t 1) t (- n 1) b c d e a) (load a 0))))
        (store table 1 (closure (t n a b c d e) () (tail (load t 0) t n a b c d e)))
        (print (apply (load table 0) table 30003 (record 1) (record 2) (record 3) (record 4) (record 5)))))";
    assert_eq!(printed(text, &Settings::default().max_depth(1)), "4\n");
}

#[test]
fn roots_and_exceptions_cross_frames_of_both_kinds() {
    let text = "(let table (words 3 0) (let i 0 (let sum 0 (do
        (store table 0 (closure (t n) () (let own (record n) (do (store t 2 own)
          (+ (catch (apply (load t 1) t n) e e) (load own 0))))))
        (store table 1 (closure (t n) () (if (< n 1) (raise 7) (if (= n 30) (do (twice \"z\") (raise 100)) (apply (load t 0) t (- n 1))))))
        (while (< i 34) (do (set sum (+ sum (apply (load table 0) table i))) (set i (+ i 1))))
        (print sum)))))";
    assert_eq!(printed(text, &Settings::default()), "5415\n");
}

#[test]
fn the_limits_are_exact() {
    let deep = load(
        "(let table (record (closure (t n) () (if n (+ 1 (apply (load t 0) t (- n 1))) 0)))
           (do (twice \"x\") (print (apply (load table 0) table 500))))",
    );
    let fault = |settings: Settings| agreed(&deep, &settings).fault.map(|fault| fault.kind);
    assert_eq!(fault(Settings::default().max_depth(501)), None);
    assert_eq!(
        fault(Settings::default().max_depth(500)),
        Some(FaultKind::DepthLimit(500))
    );
}

#[test]
fn subroutines_reach_records_in_frames_of_both_kinds() {
    let text = "letclosed twice(c: comm): comm = c; c in
        letrec count(k) = new s in new i in
          while i < k do twice(s := s + i); if i = 40 then twice(s := s + count(3)) end; i := i + 1 end; s in
        new t in while n > 0 do t := t + count(n); n := n - 1 end; t";
    let program = Lang::Src
        .load(text, &Options::default().set("n", 45))
        .unwrap();
    assert_eq!(
        agreed(&program, &Settings::default()).to_string(),
        "30420\nn = 0\n"
    );
    let fault = agreed(&program, &Settings::default().fuel(1000)).fault;
    assert_eq!(fault.unwrap().kind, FaultKind::OutOfFuel);
}

#[test]
fn a_loop_that_is_too_large_for_one_region_is_a_chain_of_them() {
    let body = "x := (x * 3 + n) % 1001;".repeat(600);
    let text = format!("new x in while n > 0 do {body} n := n - 1 end; x");
    let program = Lang::Src
        .load(&text, &Options::default().set("n", 8))
        .unwrap();
    let settings = Settings::default();
    assert_eq!(
        lazy(&program, 1).run(&settings),
        program.run(Mode::Vm, &settings)
    );
}

#[test]
fn random_programs_agree_with_the_interpreter() {
    let count = std::env::var("PROGRAMS").map_or(8, |count| count.parse().unwrap());
    for seed in 0..count {
        let text = crate::random::program(seed);
        let program = load(&text);
        let native = lazy(&program, seed as u32 % 3);
        let shallow = Settings::default().max_depth(seed as usize % 4);
        for settings in [
            Settings::default().collecting_always(),
            Settings::default(),
            shallow,
        ] {
            let expected = program.run(Mode::Interpret, &settings);
            assert_eq!(native.run(&settings), expected, "seed {seed}: {text}");
        }
    }
}
