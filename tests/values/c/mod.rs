//! Each capability in the emitted C.

mod calls;
mod heap;
mod host;

use metacomp::backend::to_c;
use metacomp::target::{BitOperator, Comparison, FloatFunction, FloatOperator, Settings};

use crate::capabilities::CASES;
use crate::raw::load;
use crate::support::{Executable, SANITIZED, agreed_in_c};

const BUILDS: [&str; 3] = ["-O0", "-O2", SANITIZED];

/// Checks what a program writes in each build, with and without collecting at every allocation.
#[track_caller]
fn writes(text: &str, expected: &str) {
    let (program, usual) = (load(text), Settings::default());
    for settings in [usual.clone().collecting_always(), usual] {
        for flags in BUILDS {
            let outcome = agreed_in_c(&program, &settings, flags).into_result();
            assert_eq!(outcome.unwrap().to_string(), expected);
        }
    }
}

/// `cases[k]`, where `k` is the first byte of the input, so that one build serves them all.
fn one_of(cases: &[&str]) -> String {
    let numbered = cases.iter().enumerate();
    let tests: String = numbered
        .map(|(k, case)| format!("(if (= k {k}) {case} 0) "))
        .collect();
    format!("(let k (read) (do {tests}))")
}

#[test]
#[ignore = "needs cc"]
fn the_cases_give_their_output_in_every_build() {
    let (texts, outputs): (String, String) = CASES.iter().copied().unzip();
    writes(&format!("(do {texts})"), &outputs);
}

#[test]
#[ignore = "needs cc"]
fn each_case_builds_with_only_its_own_support() {
    for (text, expected) in CASES {
        let outcome = agreed_in_c(&load(text), &Settings::default(), "-O0");
        assert_eq!(outcome.to_string(), *expected);
    }
}

#[test]
fn support_is_included_on_demand() {
    let marks = [
        "from_bits",
        "-lm",
        "own_fault",
        "mmap",
        "function_of",
        "host_write",
    ];
    for (text, expected) in [
        ("(print (sub (x) (+ x 1) 2))", ""),
        ("(print (xor n 1))", "from_bits"),
        ("(print (sqrt n))", "-lm"),
        ("(fault 1 \"no\")", "own_fault"),
        ("(print (length (words 3 n)))", "mmap"),
        ("(writeint n)", "-lm own_fault host_write"),
    ] {
        let program = load(&format!("(let n 0 (while 1 (do {text} (set n (+ n 1)))))"));
        let c = to_c(&program.compile().unwrap(), &Settings::default(), |_| {
            String::new()
        })
        .unwrap();
        let found: Vec<&str> = marks.into_iter().filter(|mark| c.contains(mark)).collect();
        assert_eq!(found.join(" "), expected, "{text}");
    }
}

#[test]
#[ignore = "needs cc"]
fn floats_and_bits_are_exact_at_the_edges() {
    let edges = "0 1 -1 63 64 65 9007199254740993 9223372036854775807 -9223372036854775808 0.1 -0.5 -2.5 3.0 \
                 1e308 9223372036854775808.0 -9223372036854775808.0 9223372036854774784.0 -1e19 inf -inf nan";
    // Which NaN comes out may differ.
    let float = |form: String| format!("(let r {form} (print (if (=. r r) r 1)))");
    let mut forms = String::new();
    for operator in FloatOperator::ALL {
        forms += &float(format!("({} x y)", operator.symbol()));
    }
    for function in FloatFunction::ALL {
        forms += &match function {
            FloatFunction::ToInteger => "(print (truncate x))".to_owned(),
            _ => float(format!("({} x)", function.name())),
        };
    }
    for comparison in Comparison::ALL {
        forms += &format!("(print ({comparison}. x y))");
    }
    for operator in BitOperator::ALL {
        forms += &format!("(print ({} x y))", operator.name());
    }
    let program = load(&format!(
        "(let all (record {edges}) (let i 0 (while (< i (* (length all) (length all)))
           (let x (load all (/ i (length all))) (let y (load all (% i (length all))) (do {forms} (set i (+ i 1))))))))"
    ));
    for flags in BUILDS {
        let outcome = agreed_in_c(&program, &Settings::default(), flags);
        assert_eq!(outcome.printed.len(), 21 * 21 * 25);
    }
}

#[test]
#[ignore = "needs cc"]
fn a_product_is_rounded_before_it_is_added() {
    // Fused, 0.1 * 10 - 1 is 2^-54.
    let program = load("(print (-. (*. 0.1 (float (read))) 1.0))");
    let built = Executable::build(
        &program,
        &Settings::default(),
        "-O2 -std=gnu99 -march=native",
    );
    assert_eq!(built.run(&[10]).1, "0\n");
}
