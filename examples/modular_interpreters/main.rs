//! One set of equations, several stacks of layers, and a different language from each.
//!
//! After Liang, Hudak and Jones, *Monad Transformers and Modular Interpreters* (POPL 1995). Here each stack
//! also gives a compiler: every program is interpreted, and run as machine code.

mod equations;
mod terms;

use metacomp::block::Term;
use metacomp::block::layers::WithLayers;
use metacomp::program::{Mode, Program};
use metacomp::stage::layers::Effect::{self, Cont, Env, Except, Nondet, Output, State};
use metacomp::syntax::Diagnostic;
use terms::{
    Expr, add, amb, apply, callcc, catch, divide, fail, lambda, n, throw, tick, trace, var,
};

/// A control effect rolls back the layers before it.
const STACKS: [(&str, &[Effect]); 4] = [
    ("keeping", &[Env(0), Except, Cont, Nondet, State(0), Output]),
    ("undoing", &[Env(0), State(0), Except, Cont, Nondet, Output]),
    ("cutting", &[Env(0), Nondet, State(0), Output, Except, Cont]),
    ("no search", &[Env(0), Output, Cont, State(0), Except]),
];

const MODES: [(&str, Mode); 2] = [
    ("interpreted", Mode::Interpret),
    ("machine code", Mode::Native),
];

macro_rules! with_texts {
    ($($program:expr,)*) => { vec![$((stringify!($program), $program)),*] };
}

fn programs() -> Vec<(&'static str, Expr)> {
    with_texts![
        apply(apply(lambda(lambda(divide(var(1), var(0)))), n(84)), n(2)),
        catch(trace("try", divide(tick(), n(0))), tick()),
        add(callcc(trace("in", throw(var(0), tick()))), tick()),
        amb(tick(), amb(fail(), tick())),
        divide(n(6), amb(n(2), amb(n(0), n(3)))),
        catch(divide(n(6), amb(n(0), n(3))), n(-1)),
        callcc(amb(throw(var(0), n(1)), n(2))),
    ]
}

/// The trace and the answer, or `rejected` if the stack lacks a layer that the program needs.
fn result(program: &Expr, stack: &[Effect], mode: Mode) -> String {
    let root = Term::unplaced(WithLayers::Report(stack.to_vec(), program.clone()));
    let loaded: Result<Program, Diagnostic> =
        Program::prechecked::<terms::Modular>(root, Default::default(), Default::default());
    let Ok(program) = loaded else {
        return "rejected".to_owned();
    };
    let outcome = program.run(mode, &Default::default());
    match &outcome.fault {
        None => outcome.to_string().trim_end().to_owned(),
        Some(fault) => fault.to_string(),
    }
}

fn results(program: &Expr, mode: Mode) -> [String; 4] {
    STACKS.map(|(_, stack)| result(program, stack, mode))
}

fn print_row(title: &str, cells: [String; 4]) {
    let cells = cells.map(|cell| format!("{cell:<25}")).concat();
    println!("  {title:<14}{}", cells.trim_end());
}

fn main() {
    for (name, stack) in STACKS {
        println!("{name:<9} = {stack:?}");
    }
    println!();
    print_row("", STACKS.map(|(name, _)| name.to_owned()));
    for (text, program) in programs() {
        println!("{text}");
        for (title, mode) in MODES {
            print_row(title, results(&program, mode));
        }
    }
}

#[test]
fn each_stack_gives_its_results_in_both_modes() {
    let expected = [
        ["[Ok(42)]", "[Ok(42)]", "Ok([42])", "Ok(42)"],
        ["try; [Ok(2)]", "try; [Ok(1)]", "Ok([1])", "Ok(1)"],
        ["in; [Ok(3)]", "in; [Ok(2)]", "Ok([2])", "Ok(3)"],
        ["[Ok(1), Ok(2)]", "[Ok(1), Ok(1)]", "Ok([1, 2])", "rejected"],
        [
            "[Ok(3), Err(6), Ok(2)]",
            "[Ok(3), Err(6), Ok(2)]",
            "Err(6)",
            "rejected",
        ],
        ["[Ok(-1), Ok(2)]", "[Ok(-1), Ok(2)]", "Ok([-1])", "rejected"],
        ["[Ok(1), Ok(2)]", "[Ok(1), Ok(2)]", "Ok([1])", "rejected"],
    ];
    assert_eq!(programs().len(), expected.len());
    for ((text, program), expected) in programs().into_iter().zip(expected) {
        for (title, mode) in MODES {
            assert_eq!(results(&program, mode), expected, "{text}, {title}");
        }
    }
}
