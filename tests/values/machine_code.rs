//! What only machine code can get wrong: its roots, its frames, and staying inside its heap.

use std::fmt::Write;
use std::panic::{self, AssertUnwindSafe};

use metacomp::backend::Native;
use metacomp::program::Mode;
use metacomp::syntax::Span;
use metacomp::target::{
    FaultKind, HostFunction, Instruction, Interface, Listing, Operand, Operation, Outcome, Perform,
    Settings, Target,
};

use crate::capabilities::CASES;
use crate::raw::load;
use crate::support::agreed_collecting;

fn compiled(text: &str) -> Native {
    Native::compile(&load(text).compile().unwrap()).unwrap()
}

fn output(outcome: Outcome) -> String {
    outcome.into_result().unwrap().to_string()
}

fn repeated(count: usize, item: impl Fn(usize) -> String) -> String {
    (0..count).fold(String::new(), |mut text, index| {
        write!(text, "{} ", item(index)).unwrap();
        text
    })
}

#[test]
fn wild_references_and_indices_stay_inside_the_heap() {
    // The words come from the input, so that nothing is folded away.
    let wild = compiled(
        "(let i 0 (let word (read) (let kept (record 1 2) (do
           (while (< i 300) (do
             (set word (wadd (wmul word 6364136223846793005) 1442695040888963407))
             (let object (if (and i 1) word (if (and i 2) kept (- 0 (and i 12)))) (do
               (store object (sar word (and i 63)) word) (storebyte object (shr word 20) i)
               (store object 4094 word) (store object 4095 word) (store object -1 word) (tie 4000000000 object word)
               (set word (xor word (xor (xor (load object word) (loadbyte object 32759)) (xor (length object) (captured 9 object)))))
               (set kept (record kept object (closure () (word) 0)))))
             (set i (+ i 1))))
           (print i)))))",
    );
    for settings in [Settings::default(), Settings::default().collecting_always()] {
        assert_eq!(output(wild.run(&settings.input(&[7_u8][..]))), "300\n");
    }
}

#[test]
fn a_forged_closure_is_a_fault_or_a_function_of_as_many_values() {
    // The last line never runs. It keeps the real closures from being optimised away.
    for call in ["apply", "tail"] {
        let forger = compiled(&format!(
            "(let known (record (closure (x) () (+ x 1)) (closure (x y) () 50) (sub (x) (+ x 60) 0))
               (do (print (apply (closure (f) () ({call} f 4)) (record (shl (- (read) 4) (read)))))
                   (if (< (read) 0) 0 (writeint known))))"
        ));
        let (mut calls, mut faults) = (0, 0);
        for input in (0..16_u8).flat_map(|id| [[id, 0], [id, 31], [id, 60]]) {
            let outcome = forger.run(&Settings::default().input(std::io::Cursor::new(input)));
            match outcome.fault {
                None => calls += usize::from(outcome.printed == ["5"]),
                Some(fault) => {
                    assert_eq!(
                        fault.to_string(),
                        "what is called is not a closure of so many arguments"
                    );
                    faults += 1;
                }
            }
            assert!(outcome.printed.iter().all(|line| line == "5"));
        }
        assert!(calls > 0 && faults > 0, "{calls} calls, {faults} faults");
    }
}

#[test]
fn functions_take_any_number_of_arguments() {
    for count in [5, 6, 7, 8, 70, 4200] {
        let names = repeated(count, |index| format!("x{index}"));
        let rotated = repeated(count, |index| format!("x{}", (index + 1) % count));
        let values = repeated(count - 1, |index| index.to_string());
        let last = count - 1;
        let text = format!(
            "(let f (closure (n {names}) (0) (if n (do (record) (tail (load (captured 0 self) 0) (- n 1) {rotated}))
                                                   (+ (* x0 100) (load x{} 0))))
               (do (tie 0 f (record f)) (print (apply f 2 {values} (record 9)))))",
            last - 2
        );
        let settings = Settings::default().collecting_always();
        assert_eq!(output(compiled(&text).run(&settings)), "209\n", "{count}");
    }
}

#[test]
fn floats_pass_through_known_calls_and_handlers() {
    let names = repeated(10, |index| format!("x{index}"));
    let sum = (0..10).fold("0.5".to_owned(), |sum, index| {
        format!("(+. {sum} x{index})")
    });
    let values = repeated(10, |index| format!("(*. y {index}.0)"));
    let text = format!(
        "(let y (float (read)) (do
           (print (truncate (sub ({names}) (do (record) {sum}) {values})))
           (print (truncate (apply (closure ({names}) () (do (record) {sum})) {values})))
           (print (truncate (catch (+. y (sub (z) (if (<. z 0.0) (raise 7) (*. z z)) y)) e (+. y (float e)))))))"
    );
    let outcome = agreed_collecting(&load(&text), &Settings::default());
    assert_eq!(output(outcome), "-44\n-44\n6\n");
}

#[test]
fn a_huge_function_allocates_and_makes_tail_calls() {
    let links = repeated(700, |_| {
        "(set list (record (+ (load list 0) 1) list))".to_owned()
    });
    let text = format!(
        "(let start (record 0) (do {}
           (print (apply (closure (n list) () (do {links} (if n (tail self (- n 1) list) (load (load list 1) 0)))) 1 start))))",
        repeated(600, |_| "(set start (record (+ (load start 0) 1)))".to_owned()),
    );
    let settings = Settings::default().max_depth(1).collecting_always();
    assert_eq!(output(compiled(&text).run(&settings)), "1999\n");
}

#[test]
fn deep_recursion_keeps_what_each_call_holds() {
    let deep = compiled(
        "(print (apply (closure (n) () (let own (record n) (if n (+ (apply self (- n 1)) (load own 0)) 0))) 100000))",
    );
    for settings in [
        Settings::default(),
        Settings::default().max_depth(usize::MAX),
    ] {
        assert_eq!(output(deep.run(&settings)), "5000050000\n");
    }
    let fault = deep.run(&Settings::default().max_depth(100_000)).fault;
    assert_eq!(fault.unwrap().kind, FaultKind::DepthLimit(100_000));
}

#[test]
fn a_dead_register_keeps_nothing() {
    let walk = compiled(
        "(let walk (record (closure (node n) () (do
             (while n (let next (record 0 0 0 0 0 0) (do (store node 0 next) (set node next) (set n (- n 1))))) 8)))
           (let head (record 0) (do (twice \"x\") (print (apply (load walk 0) head 50000)))))",
    );
    let settings = Settings::default().max_heap(1 << 18);
    assert_eq!(output(walk.run(&settings)), "8\n");
}

#[test]
fn objects_whose_lengths_are_known_only_at_run_time_are_filled_and_apart() {
    // Each object's last word links it to the one before, and a neighbour that overlapped would spoil it.
    let text = "(let list (record 0) (let i 0 (let sum 0 (do
        (while (< i 400) (let count (+ (% i 20) 1) (let new (words count (record i)) (do
          (set sum (+ sum (length (words (- count 1) 0))))
          (store new (- count 1) list) (set list new) (set i (+ i 1))))))
        (while i (let last (- (length list) 1) (do
          (while (< 0 last) (do (set last (- last 1)) (set sum (+ sum (load (load list last) 0)))))
          (set list (load list (- (length list) 1))) (set i (- i 1)))))
        (print sum)
        (words (read) 0)))))";
    let outcome = agreed_collecting(&load(text), &Settings::default());
    let filled: i64 = (0..400).map(|i| (i % 20) * (i + 1)).sum();
    assert_eq!(outcome.printed, [filled.to_string()]);
    let fault = outcome.fault.unwrap();
    assert_eq!(fault.to_string(), "an object cannot have the length -1");
}

#[test]
fn each_run_has_a_heap_of_its_own() {
    for (text, expected) in CASES {
        let native = compiled(text);
        native.run(&Settings::default().max_heap(0));
        for settings in [Settings::default(), Settings::default().collecting_always()] {
            assert_eq!(output(native.run(&settings)), *expected, "{text}");
        }
    }
}

#[test]
fn a_panic_of_a_host_function_reaches_the_caller() {
    static FRAGILE: HostFunction = HostFunction::new("fragile", 0, |call, _| {
        assert!(call.read_byte()?.is_some(), "no input");
        Ok(0)
    });
    let perform = Perform::new(
        None,
        Operation::Host(&FRAGILE),
        Vec::<Operand>::new(),
        Span::default(),
    );
    let code = Listing(vec![Instruction::Perform(perform.into())]);
    let native = Native::compile(&Target::new(Interface::default(), code)).unwrap();
    let payload = panic::catch_unwind(AssertUnwindSafe(|| native.run(&Settings::default())));
    assert_eq!(payload.unwrap_err().downcast_ref(), Some(&"no input"));
    assert_eq!(
        native.run(&Settings::default().input(&[1_u8][..])).fault,
        None
    );
}

#[test]
fn random_programs_agree_with_the_interpreter() {
    let count = std::env::var("PROGRAMS").map_or(12, |count| count.parse().unwrap());
    for seed in 0..count {
        let text = crate::random::program(seed);
        let (program, native) = (load(&text), compiled(&text));
        let shallow = Settings::default().max_depth(seed as usize % 4);
        for settings in [
            Settings::default(),
            Settings::default().collecting_always(),
            shallow,
        ] {
            let expected = program.run(Mode::Interpret, &settings);
            assert_eq!(native.run(&settings), expected, "seed {seed}: {text}");
        }
    }
}
