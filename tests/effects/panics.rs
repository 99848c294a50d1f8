//! `bracket` releases on a panic, and the panic goes on.

use std::cell::RefCell;
use std::panic::{AssertUnwindSafe, catch_unwind, resume_unwind};

use metacomp::prelude::*;

stack! { struct App { depth: Env<u32>, Except<()>, Cont, Nondet, total: State<u32> } }

thread_local!(static NOTES: RefCell<Vec<u32>> = const { RefCell::new(Vec::new()) });

fn note<M: Monad>(n: u32) -> impl Comp<M, ()> {
    defer(move || {
        NOTES.with_borrow_mut(|notes| notes.push(n));
        pure(())
    })
}

fn boom<M: Monad>() -> impl Comp<M, ()> {
    map(pure(()), |()| resume_unwind(Box::new("boom")))
}

fn guarded<M: Monad>(release: impl Comp<M, ()>, body: impl Comp<M, ()>) -> Boxed<M, ()> {
    let (release, body) = (release.boxed(), body.boxed());
    bracket(pure(()), |()| release, |()| body).boxed()
}

/// What `program` noted. It must end with the panic of [`boom`].
fn notes(program: Boxed<App, ()>) -> Vec<u32> {
    let run = AssertUnwindSafe(|| App { depth: 0, total: 0 }.run(program).value);
    assert_eq!(catch_unwind(run).unwrap_err().downcast_ref(), Some(&"boom"));
    NOTES.take()
}

#[test]
fn brackets_release_from_the_inside_out() {
    assert_eq!(notes(guarded(note(2), guarded(note(1), boom()))), [1, 2]);
}

#[test]
fn in_a_resumed_continuation() {
    let body = bind(choose([false, true]), |last| when(last, boom()));
    assert_eq!(notes(guarded(note(1), body)), [1, 1]);
}

#[test]
fn the_release_sees_its_own_environment_and_the_latest_state() {
    let release = bind(zip(ask::<u32>(), get::<u32>()), |(depth, total)| {
        note(depth + total)
    });
    let body = mdo! { choose([()]); put(5_u32); boom() };
    assert_eq!(notes(guarded(release, local(|_: &u32| 100, body))), [5]);
}

#[test]
fn local_layers_are_taken_off_and_put_back() {
    let inner = guarded(bind(get::<u32>(), note), lift(mdo! { put(3_u32); boom() }));
    let outer = guarded(bind(get::<u32>(), note), map(run_state(7_u32, inner), drop));
    assert_eq!(notes(outer), [7, 3]);
}

#[test]
fn a_release_may_capture() {
    let release = bind(all_answers(choose([1, 2])), |found| {
        bind(choose(found), note)
    });
    assert_eq!(notes(guarded(release, boom())), [1]);
}

#[test]
fn a_release_cannot_hide_the_panic() {
    assert_eq!(notes(guarded(note(1), guarded(throw(()), boom()))), [1]);
    assert_eq!(notes(guarded(note(1), guarded(fail(), boom()))), [1]);
    assert_eq!(
        notes(callcc(|k| guarded(k.throw(()), boom())).boxed()).len(),
        0
    );
}

#[test]
fn the_stack_guard_survives_a_panic_on_a_new_segment() {
    fn descend(depth: u32, bottom: Boxed<App, ()>) -> Boxed<App, ()> {
        if depth == 0 {
            return bottom;
        }
        map(defer(move || descend(depth - 1, bottom)), drop).boxed()
    }
    let program = guarded(
        descend(100_000, note(1).boxed()),
        descend(100_000, boom().boxed()),
    );
    assert_eq!(notes(program), [1]);
}
