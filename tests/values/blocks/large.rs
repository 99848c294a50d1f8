//! Long and deep programs do not overflow the stack.

use metacomp::block::prelude::*;
use metacomp::block::{Block, Exp, Lambda, Let};
use metacomp::program::{Mode, Program};
use metacomp::target::{Interface, Settings, Sort};

use super::{Strict, load};

/// `SIZE` multiplies each count, for a measurement.
fn scaled(count: usize) -> usize {
    count * std::env::var("SIZE").map_or(1, |size| size.parse().unwrap())
}

#[track_caller]
fn assert_gives(program: &Program, expected: usize) {
    for mode in [Mode::Interpret, Mode::Staged, Mode::Vm] {
        let outcome = program.run(mode, &Settings::default());
        assert_eq!(
            (outcome.to_string(), outcome.fault),
            (format!("{expected}\n"), None),
            "{mode}"
        );
    }
}

fn lets(count: usize) -> String {
    let each = (0..count).map(|n| format!("let x{} = x{n} + 1 in\n", n + 1));
    format!("{} x{count} + x0", each.collect::<String>())
}

#[test]
fn many_lets_in_the_main_program() {
    let count = scaled(2000);
    assert_gives(&load(&format!("let x0 = 0 in {}", lets(count))), count);
}

#[test]
fn many_lets_in_a_function() {
    let count = scaled(2000);
    assert_gives(&load(&format!("(fun (x0) -> {})(0)", lets(count))), count);
}

#[test]
fn many_functions_in_a_row() {
    let count = scaled(500);
    let each = (0..count).map(|n| format!("let f{} = fun (x) -> f{n}(x + 1) in\n", n + 1));
    let text = format!(
        "let f0 = fun (x) -> x in {} f{count}(0)",
        each.collect::<String>()
    );
    assert_gives(&load(&text), count);
}

#[test]
fn many_functions_in_one_group() {
    let count = scaled(500);
    let each = (0..count).map(|n| format!("f{n}(x) = f{}(x + 1) also\n", n + 1));
    let text = format!("rec {} f{count}(x) = x in f0(0)", each.collect::<String>());
    assert_gives(&load(&text), count);
}

#[test]
fn many_functions_one_inside_another() {
    let mut term = Term::<Strict>::unplaced(Block::Name("x".into()));
    for _ in 0..scaled(1000) {
        let function = Term::unplaced(Lambda::Function([].into(), term));
        term = Term::unplaced(Lambda::Apply(function, [].into()));
    }
    let term = Term::<Strict>::unplaced(Let("x".into(), Term::unplaced(Exp::Literal(7)), term));
    let interface = Interface::new(Vec::new(), Some(Sort::Integer));
    assert_gives(
        &Program::prechecked(term, interface, Default::default()).unwrap(),
        7,
    );
}
