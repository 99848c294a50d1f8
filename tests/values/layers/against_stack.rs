//! The order of dynamic layers means what it does in `stack!`: random programs, run on both.

use metacomp::program::Mode;
use metacomp::stage::layers::Effect::{self, Cont, Except, Nondet, Output, State};
use metacomp::target::{Outcome, Settings};

use super::language::reporting;
use super::random::{Generator, MODULUS, Tree, text};
use super::real::{Observed, STACKS};
use crate::support::{SANITIZED, agreed, agreed_in_c};

const SIZE: usize = 8;

/// `LAYER_PROGRAMS=20` runs 20 times as many programs.
fn scaled(count: u64) -> u64 {
    count * std::env::var("LAYER_PROGRAMS").map_or(1, |factor| factor.parse().unwrap())
}

fn observed(outcome: Outcome) -> Observed {
    let mut lines = outcome.into_result().unwrap().printed;
    let answer = lines.pop().unwrap();
    let numbers = lines.iter().map(|line| line.parse::<i64>().unwrap());
    let (log, notes): (Vec<_>, Vec<_>) = numbers.partition(|number| *number < MODULUS);
    let notes = notes.iter().map(|note| note - MODULUS).collect();
    Observed { notes, log, answer }
}

fn on_real_monad(stack: &[Effect], tree: &Tree) -> Observed {
    let real = STACKS.iter().find(|real| real.stands_for(stack));
    (real.expect("a real stack of this order").run)(tree, stack)
}

fn in_one_mode(stack: &[Effect], tree: &Tree, seed: u64) -> Observed {
    let mode = [Mode::Interpret, Mode::Staged, Mode::Vm][seed as usize % 3];
    let settings = match seed % 2 {
        0 => Settings::default(),
        _ => Settings::default().collecting_always(),
    };
    observed(reporting(stack, &text(tree)).run(mode, &settings))
}

/// Every list of `length` different layers.
fn orders(length: usize) -> Vec<Vec<Effect>> {
    if length == 0 {
        return vec![Vec::new()];
    }
    let mut longer = Vec::new();
    for order in orders(length - 1) {
        for effect in STACKS[0].order {
            if !order.contains(&effect) {
                longer.push([order.as_slice(), &[effect]].concat());
            }
        }
    }
    longer
}

/// For each stack, `widely` programs run in every mode, collecting always, and `more` run in one mode each.
fn compare(stacks: &[Vec<Effect>], widely: u64, more: u64) {
    for (stack, index) in stacks.iter().zip(0..) {
        for turn in 0..scaled(widely + more) {
            let seed = index * 1_000_003 + turn;
            let tree = Generator::new(seed, stack).program(SIZE + 2 * stack.len());
            let found = if turn < scaled(widely) {
                let program = reporting(stack, &text(&tree));
                observed(agreed(&program, &Settings::default().collecting_always()))
            } else {
                in_one_mode(stack, &tree, seed)
            };
            let expected = on_real_monad(stack, &tree);
            assert_eq!(found, expected, "{stack:?}, seed {seed}: {}", text(&tree));
        }
    }
}

#[test]
fn every_order_of_two_layers() {
    compare(&orders(2), 1, 19);
}

#[test]
fn every_order_of_three_layers() {
    compare(&orders(3), 0, 4);
}

#[test]
fn orders_of_all_six_layers() {
    compare(&STACKS.map(|real| real.order.to_vec()), 1, 15);
}

#[test]
#[ignore = "needs cc"]
fn orders_of_all_six_layers_in_c() {
    for (real, seed) in STACKS.iter().zip(0..) {
        let tree = Generator::new(seed, &real.order).program(SIZE + 12);
        let program = reporting(&real.order, &text(&tree));
        let flags = [SANITIZED, "-O2"][seed as usize % 2];
        let found = agreed_in_c(&program, &Settings::default().collecting_always(), flags);
        assert_eq!(observed(found), on_real_monad(&real.order, &tree));
    }
}

/// The comparison can fail: wherever the rule makes an order matter, the programs find the swapped stack out.
/// The shapes of the answers are left out, since they would give it away.
#[test]
fn the_programs_tell_orders_apart() {
    let shapeless = |Observed { notes, log, answer }| {
        let numbers = answer.split(|it: char| !it.is_ascii_digit());
        let numbers: Vec<_> = numbers.filter(|it| !it.is_empty()).collect();
        (notes, log, numbers.join(" "))
    };
    let mut told_apart = 0;
    for stack in orders(2) {
        let [State(_) | Output | Nondet, Except | Cont | Nondet] = stack[..] else {
            continue;
        };
        let differs = |seed| {
            let tree = Generator::new(seed, &stack).program(SIZE + 4);
            let swapped = in_one_mode(&[stack[1], stack[0]], &tree, seed);
            shapeless(swapped) != shapeless(on_real_monad(&stack, &tree))
        };
        assert!((0..20).any(differs), "{stack:?}");
        told_apart += 1;
    }
    assert_eq!(told_apart, 8);
}
