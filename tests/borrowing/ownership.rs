//! What is cloned, and when things are dropped.

use std::cell::RefCell;
use std::rc::Rc;

use metacomp::borrowing::prelude::*;

#[derive(Default)]
struct Journal(RefCell<Vec<String>>);

impl Journal {
    fn note(&self, event: &str) {
        self.0.borrow_mut().push(event.to_owned());
    }

    fn noting<M: Monad>(&self, event: &str) -> impl Comp<M, ()> {
        map(pure(event), |event| self.note(event))
    }

    fn events(&self) -> String {
        self.0.borrow().join(", ")
    }
}

/// Writes its clones and its drop in the journal.
struct Watched<'a>(&'static str, &'a Journal);

impl Clone for Watched<'_> {
    fn clone(&self) -> Self {
        self.1.note(&format!("clone {}", self.0));
        Self("copy", self.1)
    }
}

impl Drop for Watched<'_> {
    fn drop(&mut self) {
        self.1.note(&format!("drop {}", self.0));
    }
}

#[derive(Debug, PartialEq)]
struct Unique(u8);

#[test]
fn nothing_that_is_listed_after_the_control_layers_need_be_clone() {
    stack! { struct App { env: Env<Unique>, Except<Unique>, Escape, state: State<Unique> } }
    let thrown = local(
        |env: &Unique| Unique(env.0 + 1),
        bind(asks(|env: &Unique| Unique(env.0)), throw),
    );
    let body = escape(|exit| {
        catch(thrown, move |error: Unique| {
            bind(put(error), move |()| exit.leave(Unique(9)))
        })
    });
    let finished = App {
        env: Unique(1),
        state: Unique(0),
    }
    .run(body);
    assert_eq!(finished.value, Ok(Ok(Unique(9))));
    assert_eq!((&finished.env, &finished.state), (&Unique(1), &Unique(2)));
}

#[test]
fn a_local_state_that_is_not_clone_throws_by_lift() {
    stack! { struct App { Except<u8>, n: State<u8> } }
    let body = bind(put(1_u8), |()| lift(throw::<u8, _, ()>(2)));
    let finished = App { n: 0 }.run(run_state(Unique(0), body));
    assert_eq!((finished.n, finished.value), (1, Err(2)));
}

#[test]
fn only_a_state_that_is_rolled_back_is_cloned_and_once_for_each_handler() {
    name!(Undone<'a>: Watched<'a>; Kept<'a>: Watched<'a>);
    stack! {
        struct App<'a> { undone: State<Undone<'a>>, env: Env<Watched<'a>>, Except<()>, kept: State<Kept<'a>> }
    }
    let journal = Journal::default();
    let [undone, env, kept] = ["undone", "env", "kept"].map(|name| Watched(name, &journal));
    let body = for_each(0..100, |_| {
        bind(Undone::modify(|_| ()), |()| Kept::modify(|_| ()))
    });
    let _finished = App { undone, env, kept }.run(attempt(body));
    assert_eq!(
        journal.events(),
        "clone undone, clone undone, drop copy, drop copy"
    );
}

#[test]
fn a_loop_clones_nothing_that_its_closure_holds() {
    let journal = Journal::default();
    let table = Watched("table", &journal);
    let length = |watched: &Watched| watched.0.len();
    let lengths = traverse(0..3, move |_| pure(length(&table)));
    assert_eq!(Identity.run(lengths).value, [5, 5, 5]);
    assert_eq!(journal.events(), "drop table");
}

#[test]
fn what_a_throw_skips_is_dropped_before_the_handler_and_the_error_in_it() {
    let journal = Journal::default();
    let skipped = pure(Watched("skipped", &journal));
    let body = map(
        zip(throw::<_, _, ()>(Watched("error", &journal)), skipped),
        drop,
    );
    let handled = catch(body, |_: Watched| journal.noting("handler"));
    assert!(
        Identity
            .run(run_except::<Watched, _, _>(handled))
            .value
            .is_ok()
    );
    assert_eq!(journal.events(), "drop skipped, drop error, handler");
}

#[test]
fn an_error_that_a_release_replaces_is_dropped_at_once() {
    stack! { struct App<'a> { Except<Watched<'a>>, Except<u8>, unit: Env<()> } }
    let journal = Journal::default();
    let body = |()| throw::<_, _, ()>(Watched("first", &journal));
    let replaced = attempt::<u8, _, _>(bracket(pure(()), |()| throw(2_u8), body));
    let finished = App { unit: () }.run(zip(replaced, journal.noting("after")));
    assert!(matches!(finished.value, Ok(Ok((Err(2), ())))));
    assert_eq!(journal.events(), "drop first, after");
}

#[test]
fn a_local_environment_is_dropped_where_its_body_ends() {
    let journal = Journal::default();
    let scoped = run_env(Watched("env", &journal), journal.noting("body"));
    Identity.run(zip(scoped, journal.noting("after")));
    assert_eq!(journal.events(), "body, drop env, after");
}

#[test]
fn the_value_of_a_stale_exit_is_not_leaked() {
    stack! { struct App { Escape } }
    let (value, mut kept) = (Rc::new(()), None);
    App {}.run(escape(|exit| {
        kept = Some(exit);
        pure(Rc::new(()))
    }));
    let stale = kept.take().unwrap().leave::<_, ()>(value.clone());
    assert!(App {}.run(stale).value.is_err());
    assert_eq!(Rc::strong_count(&value), 1);
}
