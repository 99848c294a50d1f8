//! A tail call frees its caller. Each level holds a count, so nothing here is measured.

use std::rc::Rc;

use metacomp::prelude::*;

stack! { struct Serving { Except<usize>, Nondet, most: State<usize> } }

const TURNS: u32 = 100_000;

/// Notes how many levels are alive.
fn watch(level: &Rc<()>) -> impl Comp<Serving, ()> + use<> {
    let alive = Rc::strong_count(level);
    modify(move |most: &mut usize| *most = alive.max(*most))
}

fn most_alive(program: impl Comp<Serving, u32>) -> usize {
    let finished = Serving { most: 0 }.run(program);
    assert_eq!(finished.value, [Ok(7)]);
    finished.most
}

#[test]
fn through_recursive() {
    fn serve(level: Rc<()>, left: u32) -> impl Comp<Serving, u32> {
        recursive! { if left == 0 { pure(7) } else { watch(&level); serve(level.clone(), left - 1) } }
    }
    assert!(most_alive(serve(Rc::default(), TURNS)) < 500);
}

#[test]
fn through_return() {
    fn serve(level: Rc<()>, left: u32) -> impl Comp<Serving, u32> {
        recursive! { watch(&level); if left > 0 { return serve(level.clone(), left - 1); } pure(7) }
    }
    assert!(most_alive(serve(Rc::default(), TURNS)) < 500);
}

#[test]
fn through_boxed_functions_that_call_each_other_and_capture() {
    fn ping(level: Rc<()>, left: u32) -> Boxed<Serving, u32> {
        mdo! {
            let 1.. = left else { pure(7) };
            if left.is_multiple_of(1000) { choose([()]) }
            pong(level.clone(), left - 1)
        }
        .boxed()
    }
    fn pong(level: Rc<()>, left: u32) -> Boxed<Serving, u32> {
        bind(watch(&level), move |()| ping(level, left)).boxed()
    }
    assert!(most_alive(ping(Rc::default(), TURNS)) < 500);
}

#[test]
fn a_variable_that_is_dropped_after_the_call_keeps_its_level() {
    fn nest(level: Rc<()>, left: u32) -> impl Comp<Serving, u32> {
        recursive! {
            let held = level.clone();
            if left == 0 { watch(&held); pure(7) } else { nest(level, left - 1) }
        }
    }
    assert_eq!(most_alive(nest(Rc::default(), 1000)), 1002);
}

#[test]
fn an_error_comes_out_of_a_long_chain() {
    fn fall(left: usize) -> impl Comp<Serving, u32> {
        recursive! { if left == 0 { throw(7_usize) } else { fall(left - 1) } }
    }
    most_alive(catch(fall(1000), |error: usize| pure(error as u32)));
}
