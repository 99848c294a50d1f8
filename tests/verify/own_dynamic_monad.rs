//! The unchanged blocks of Src run in a user's dynamic monad, and agree with real runs.

use metacomp::block::prelude::*;
use metacomp::block::{Block, Bool, ControlFlow, Exp, Imp, Output, Procedure};
use metacomp::lang::src::Grammar;
use metacomp::lang::{Lang, Options};
use metacomp::monad::Finished;
use metacomp::program::{Mode, Program};
use metacomp::stage::{Choice, Choices, ProcedureStage};
use metacomp::target::{Fault, Outcome, Scalar, Settings};
use metacomp::verify::Productions;
use proptest::strategy::{Strategy, ValueTree};
use proptest::test_runner::TestRunner;

use crate::intervals::{Interval, Intervals};

language! {
    struct Analysed: ProcedureStage<Dynamic: Arithmetic + Printing> {
        Exp, Imp, Block, Bool, ControlFlow, Output, Procedure,
    }
}

type Analysis = Finished<Intervals, Result<Interval, Fault>>;

fn load(text: &str, options: &Options) -> Program {
    Grammar::<Analysed>::src().load(text, options).unwrap()
}

fn analyse(program: &Program, variables: Vec<Interval>) -> Analysis {
    Intervals::start(variables).run(program.code::<Analysed, Intervals>().unwrap())
}

/// From one starting state, every interval is the point that the real run has.
#[track_caller]
fn assert_exact(text: &str, options: &Options, real: &Outcome) {
    let program = load(text, options);
    let variables = program.interface().variables.iter();
    let start = variables.map(|variable| Interval::point(variable.initial));
    let found = analyse(&program, start.collect());
    let point = |scalar: Scalar| Interval::point(scalar.word());
    let lines = real.printed.iter().map(|line| point(line.parse().unwrap()));
    assert_eq!(
        found.printed.contents(),
        lines.collect::<Vec<_>>(),
        "{text}"
    );
    let value = real.value.map_or(Interval::point(0), point);
    assert_eq!(found.value, Ok(value), "{text}");
    for (found, (name, value)) in found.records.variables().iter().zip(&real.variables) {
        assert_eq!(*found, point(*value), "{name} after {text}");
    }
}

/// Each has the one variable `n`, and as many subroutines that are entered while they run.
const PROGRAMS: [(&str, usize); 7] = [
    ("letrec power(k: value intexp) = if k = 0 then 1 else n * power(k - 1) end in power(3)", 1),
    (
        "letrec up(k: value intexp) = if k = 0 then n else down(k - 1) + 3 end
         also down(k: value intexp) = if k = 0 then -n else up(k - 1) - 1 end
         in up(5)",
        2,
    ),
    ("letclosed twice(e) = e + e in twice((n := n + 1; print n; n))", 0),
    (
        "letclosed swap(a: intvar, b: intvar): comm = (new t in t := a; a := b; b := t)
         in new x in x := 7; swap(x, n); x * n",
        0,
    ),
    (
        "letclosed sum(i: intvar, term) = (new s in i := 0; while i < 4 do s := s + term; i := i + 1 end; s)
         in new j in sum(j, j * n)",
        0,
    ),
    (
        "letclosed apply(f: intexp -> intexp, x) = f(x) in
         letclosed outer(k: value intexp) = (letclosed add(y) = y + k in apply(add, n))
         in if n < 0 then outer(10) else outer(20) end",
        0,
    ),
    ("letopen double(e) = e * 2 in let m = n - 1 in double(m) % 5", 0),
];

fn real_run(text: &str, options: &Options) -> Outcome {
    let program = Lang::Src.load(text, options).unwrap();
    program.run(Mode::Vm, &Settings::default())
}

#[test]
fn procedures_of_every_kind_give_what_a_real_run_does() {
    for (text, _) in PROGRAMS {
        let by_name = Options::default().set("n", 3);
        for options in [by_name.clone(), by_name.with(Choice::ByValue)] {
            assert_exact(text, &options, &real_run(text, &options));
        }
    }
}

#[test]
fn one_analysis_covers_every_start_and_sees_recursion() {
    for (text, recursive) in PROGRAMS {
        let program = load(text, &Options::default().set("n", 0));
        let found = analyse(&program, vec![Interval::new(-3, 4)]);
        assert_eq!(found.recursive.len(), recursive, "{text}");
        let (value, variable) = (found.value.clone().unwrap(), found.records.variables()[0]);
        for start in -3..=4 {
            let real = real_run(text, &Options::default().set("n", start));
            assert!(value.contains(real.value.unwrap().word()), "{text}");
            assert!(variable.contains(real.variables[0].1.word()), "{text}");
        }
    }
    let program = load(PROGRAMS[5].0, &Options::default().set("n", 0));
    let found = analyse(&program, vec![Interval::new(-3, 4)]);
    assert_eq!(found.value, Ok(Interval::new(7, 24)));
}

#[test]
fn generated_programs_give_what_a_real_run_does() {
    let (samples, mut runner) = (
        Productions::src(Choices::default()),
        TestRunner::deterministic(),
    );
    let (mut compared, mut with_recursion) = (0, 0);
    for _ in 0..300 {
        let sample = samples.new_tree(&mut runner).unwrap().current();
        let (text, options) = (sample.text(), Options::from(&sample));
        let Ok(program) = Lang::Src.load(text, &options) else {
            continue;
        };
        let real = program.run(Mode::Vm, &Settings::default().fuel(50).max_depth(16));
        if real.fault.is_none() {
            assert_exact(text, &options, &real);
            compared += 1;
            with_recursion += usize::from(text.contains("letrec"));
        }
    }
    assert!(
        compared > 150 && with_recursion > 10,
        "{compared}, {with_recursion}"
    );
}

#[test]
fn a_deep_recursion_returns() {
    let text =
        "letrec count(k: value intexp) = if k = 0 then 7 else count(k - 1) end in count(900)";
    let found = analyse(&load(text, &Options::default()), Vec::new());
    assert_eq!(found.value, Ok(Interval::point(7)));
}

#[test]
fn a_program_of_another_language_is_refused() {
    let program = Lang::Src.load("1", &Options::default()).unwrap();
    let error = program.code::<Analysed, Intervals>().unwrap_err();
    assert!(error.message.contains("not a program of"), "{error}");
}
