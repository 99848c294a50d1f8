//! Chains and recursion a million deep, on a 2 MiB stack. In quadratic time they would never end.

use metacomp::effect::itree::{ITree, NoEvents, Node};
use metacomp::prelude::*;

const DEPTH: u64 = 1_000_000;

fn on_small_stack(test: fn()) {
    std::thread::Builder::new()
        .stack_size(2 << 20)
        .spawn(test)
        .unwrap()
        .join()
        .unwrap();
}

stack! { struct Deep { depth: Env<u64>, Except<u64>, Cont, Nondet, Shift<u64>, count: State<u64> } }

fn run(program: impl Comp<Deep, u64>) -> u64 {
    Deep { depth: 0, count: 0 }.run(program).value.unwrap()[0].unwrap()
}

fn tick() -> impl Comp<Deep, u64> {
    modify(|count: &mut u64| {
        *count += 1;
        *count
    })
}

/// `link` is bound after the chain so far at the levels where `on_left` holds, and before it at others.
fn chain(depth: u64, link: Boxed<Deep, u64>, on_left: fn(u64) -> bool) -> Boxed<Deep, u64> {
    (0..depth).fold(pure(0).boxed(), |chain, level| {
        let (first, second) = if on_left(level) {
            (chain, link.clone())
        } else {
            (link.clone(), chain)
        };
        bind(first, |_| second).boxed()
    })
}

fn runs_and_drops(on_left: fn(u64) -> bool) {
    drop(chain(DEPTH, tick().boxed(), on_left));
    assert_eq!(
        run(bind(chain(DEPTH, tick().boxed(), on_left), |_| get::<u64>())),
        DEPTH
    );
    let capturing = callcc(|k| bind(tick(), move |count| k.throw(count))).boxed();
    assert_eq!(
        run(bind(chain(DEPTH / 10, capturing, on_left), |_| get::<u64>())),
        DEPTH / 10
    );
}

#[test]
fn left_nested() {
    on_small_stack(|| runs_and_drops(|_| true));
}

#[test]
fn right_nested() {
    on_small_stack(|| runs_and_drops(|_| false));
}

#[test]
fn zigzag() {
    on_small_stack(|| runs_and_drops(|level| level % 2 == 0));
}

fn descend(depth: u64, bottom: Boxed<Deep, u64>) -> Boxed<Deep, u64> {
    mdo! { if depth == 0 { bottom } else { below <- descend(depth - 1, bottom); pure(below + 1) } }
        .boxed()
}

#[test]
fn non_tail_recursion() {
    fn unboxed(depth: u64) -> impl Comp<Deep, u64> {
        recursive! { if depth == 0 { pure(0) } else { map(unboxed(depth - 1), |below| below + 1) } }
    }
    on_small_stack(|| assert_eq!(run(descend(DEPTH, pure(0).boxed())), DEPTH));
    on_small_stack(|| assert_eq!(run(unboxed(DEPTH)), DEPTH));
}

#[test]
fn a_deep_continuation_is_resumed_and_dropped() {
    on_small_stack(|| {
        assert_eq!(run(descend(DEPTH, callcc(|k| k.throw(0)).boxed())), DEPTH);
        assert_eq!(
            run(reset(descend(DEPTH, shift(|_| pure(7_u64)).boxed()))),
            7
        );
    });
}

#[test]
fn nested_scopes() {
    fn nest(depth: u64) -> Boxed<Deep, u64> {
        let inner = mdo! { if depth == 0 { callcc(|_| bind(ask::<u64>(), throw)) } else { nest(depth - 1) } };
        catch(local(|depth: &u64| depth + 1, inner), |error: u64| {
            throw(error)
        })
        .boxed()
    }
    on_small_stack(|| assert_eq!(run(catch(nest(DEPTH / 10 - 1), pure)), DEPTH / 10));
}

#[test]
fn resumptions_that_are_not_tail_calls() {
    on_small_stack(|| {
        let program = mdo! { for _ in 0..DEPTH / 10 { shift(|k| map(k.resume(()), |n: u64| n + 1)) } pure(0_u64) };
        assert_eq!(run(reset(program)), DEPTH / 10);
    });
}

#[test]
fn untried_alternatives_are_dropped() {
    on_small_stack(|| {
        let program = fold(0..DEPTH / 10, 0, |sum, _| choose([sum + 1, 0]));
        assert_eq!(
            run(map(first_answers(1, program), |found| found[0])),
            DEPTH / 10
        );
    });
}

#[test]
fn left_nested_trees() {
    on_small_stack(|| {
        let step = |n| ITree::tau(move || ITree::ret(n + 1));
        let tree = (0..DEPTH / 10).fold(ITree::<NoEvents, u64>::ret(0), |tree, _| tree.bind(step));
        assert_eq!(tree.burn(DEPTH).returned(), Some(DEPTH / 10));
    });
}

#[test]
fn trees_that_are_observed_and_bound_in_turn() {
    on_small_stack(|| {
        let step = |n| ITree::tau(move || ITree::ret(n + 1));
        let mut tree = ITree::<NoEvents, u64>::ret(0);
        for _ in 0..DEPTH / 20 {
            let Node::Tau(rest) = tree.bind(step).bind(step).observe() else {
                panic!("expected a silent step")
            };
            tree = rest;
        }
        assert_eq!(tree.burn(DEPTH).returned(), Some(DEPTH / 10));
    });
}
