//! `bracket` and `bracket_mut` release, however the body is left.

use std::cell::Cell;
use std::io::{Read, Seek, Write};
use std::panic::{AssertUnwindSafe, catch_unwind};

use metacomp::borrowing::io::{IoError, perform, try_perform};
use metacomp::borrowing::prelude::*;

stack! { struct App { depth: Env<u8>, n: State<u8>, Except<char>, Escape } }

fn run<A>(comp: impl Comp<App, A>) -> Result<A, char> {
    App { depth: 0, n: 0 }.run(comp).value.unwrap()
}

fn panic_message(comp: impl Comp<App, ()>) -> &'static str {
    let payload = catch_unwind(AssertUnwindSafe(|| run(comp))).unwrap_err();
    *payload.downcast().unwrap()
}

fn panicking<M: Monad>() -> impl Comp<M, ()> {
    map(pure(()), |()| panic!("in the body"))
}

fn counting<A>(releases: &Cell<u8>, body: impl Comp<App, A>) -> impl Comp<App, A> {
    bracket(
        pure(1),
        |n| map(pure(n), |n| releases.update(|sum| sum + n)),
        |_| body,
    )
}

#[test]
fn it_releases_once_however_the_body_is_left() {
    let releases = &Cell::new(0);
    assert_eq!(
        (run(counting(releases, pure(1))), releases.take()),
        (Ok(1), 1)
    );
    assert_eq!(
        (run(counting::<()>(releases, throw('e'))), releases.take()),
        (Err('e'), 1)
    );
    let left = escape(|exit| counting(releases, exit.leave(2)));
    assert_eq!((run(left), releases.take()), (Ok(2), 1));
    let nested = counting(releases, counting(releases, panicking()));
    assert_eq!((panic_message(nested), releases.take()), ("in the body", 2));
}

#[test]
fn it_releases_nothing_that_it_did_not_acquire() {
    let released = Cell::new(false);
    let release = |()| map(pure(()), |()| released.set(true));
    assert_eq!(run(bracket(throw('a'), release, pure)), Err('a'));
    assert!(!released.get());
}

#[test]
fn a_release_may_catch_errors_of_its_own_while_one_waits() {
    let release = |()| catch(throw('r'), |_: char| pure(()));
    assert_eq!(
        run(bracket(pure(()), release, |()| throw::<_, _, ()>('b'))),
        Err('b')
    );
}

#[test]
fn an_exit_that_waits_keeps_its_value_when_a_release_abandons_the_same_exit() {
    let left = escape(|exit| {
        let abandoned = bracket(pure(()), |()| throw('r'), {
            let second = exit.leave(2);
            |()| second
        });
        let first = exit.leave(1);
        bracket(
            pure(()),
            |()| catch(abandoned, |_: char| pure(())),
            |()| first,
        )
    });
    assert_eq!(run(left), Ok(1));
}

#[test]
fn after_a_panic_the_release_runs_in_the_scope_of_its_bracket() {
    let mut seen = None;
    let inner = run_state(
        7_u8,
        lift(attempt::<char, _, _>(bind(put(3_u8), |()| panicking()))),
    );
    let body = |()| map(local(|depth: &u8| depth + 1, inner), drop);
    let undone = attempt::<char, _, ()>(bind(put(4_u8), |()| throw('r')));
    let look = map(zip(ask::<u8>(), get::<u8>()), |both| seen = Some(both));
    let message = panic_message(bracket(pure(()), |()| bind(undone, |_| look), body));
    assert_eq!((message, seen), ("in the body", Some((0, 3))));
}

#[test]
fn an_error_in_the_release_does_not_stop_a_panic() {
    let guarded = bracket(pure(()), |()| throw('r'), |()| panicking());
    assert_eq!(
        panic_message(catch(guarded, |_: char| pure(()))),
        "in the body"
    );
}

#[test]
fn a_file_is_lent_to_the_body_and_given_to_the_release() {
    stack! { struct Tool { Except<IoError>, Io } }

    fn round_trip<'a, M: HasIo + HasExcept<IoError> + 'a>(
        text: &'a str,
        read: &mut String,
    ) -> impl Comp<M, ()> {
        bracket_mut(
            bind(try_perform(tempfile::tempfile), or_throw),
            |mut file| {
                let reading =
                    perform(move || file.rewind().and_then(|()| file.read_to_string(read)));
                map(bind(reading, or_throw), drop)
            },
            |file| bind(try_perform(|| file.write_all(text.as_bytes())), or_throw).boxed(),
        )
    }

    let mut read = String::new();
    Tool {}.run(round_trip("lent", &mut read)).value.unwrap();
    assert_eq!(read, "lent");
}
