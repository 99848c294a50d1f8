//! Each operation on its own, over data that it borrows.

use std::io::{self, ErrorKind};

use metacomp::borrowing::io::{IoError, perform, try_perform};
use metacomp::borrowing::prelude::*;
use metacomp::effect::Undelimited;

stack! { struct Counter { n: State<u32> } }
stack! { struct Exits { Escape } }

fn next<M: HasState<u32>>() -> impl Comp<M, u32> {
    modify(|n: &mut u32| {
        *n += 1;
        *n
    })
}

fn counted<A>(comp: impl Comp<Counter, A>) -> (A, u32) {
    let finished = Counter { n: 0 }.run(comp);
    (finished.value, finished.layers.n)
}

#[test]
fn combinators_run_from_left_to_right() {
    assert_eq!(counted(pure('a')), ('a', 0));
    assert_eq!(counted(bind(next(), |n| put(n + 10))), ((), 11));
    assert_eq!(counted(map(next(), |n| n * 7)), (7, 1));
    assert_eq!(counted(zip(next(), next())), ((1, 2), 2));
    assert_eq!(counted(join(map(next(), |_| next()))), (2, 2));
    assert_eq!(counted(when(true, put(5))), ((), 5));
    assert_eq!(counted(when(false, put(5))), ((), 0));
    assert_eq!(counted(sequence([next(), next()])), (vec![1, 2], 2));
    assert_eq!(counted(zip(get::<u32>(), gets(|n: &u32| n + 3))).0, (0, 3));
}

#[test]
fn defer_builds_only_what_is_run() {
    let (mut skipped, mut run) = (0, 0);
    counted(when(false, defer(|| map(next(), |n| skipped = n))));
    counted(when(true, defer(|| map(next(), |n| run = n))));
    assert_eq!((skipped, run), (0, 1));
}

#[test]
fn loops_take_closures_that_change_what_they_borrow() {
    let mut turns = 0;
    let countdown = iter(3, |left| {
        turns += 1;
        pure(if left == 0 {
            Break('!')
        } else {
            Continue(left - 1)
        })
    });
    assert_eq!(counted(countdown).0, '!');
    assert_eq!(turns, 4);

    let (mut cells, mut visits) = ([0; 3], 0);
    counted(for_each(&mut cells, |cell| {
        visits += 1;
        map(next(), |n| *cell = n)
    }));
    assert_eq!((cells, visits), ([1, 2, 3], 3));

    let digits = fold(&cells, 0, |sum, digit| pure(sum * 10 + digit));
    assert_eq!(counted(digits).0, 123);
}

#[test]
fn a_loop_that_throws_leaves_the_rest_of_its_iterator() {
    let mut items = vec![1, 2, -3, 4].into_iter();
    let checked = traverse(&mut items, |n| or_throw(if n > 0 { Ok(n) } else { Err(n) }));
    assert_eq!(Identity.run(run_except(checked)).value, Err(-3));
    assert!(items.eq([4]));
}

#[test]
fn layers_hold_what_they_borrow() {
    stack! { struct Lookup<'a> { table: Env<&'a [String]>, Except<&'a str>, found: State<Vec<&'a str>> } }

    fn find<'a>(name: &'a str) -> impl Comp<Lookup<'a>, ()> {
        let entry = asks(move |table: &&'a [String]| table.iter().find(|entry| *entry == name));
        bind(
            bind(entry, move |entry| or_throw(entry.ok_or(name))),
            |entry| modify(|found: &mut Vec<&'a str>| found.push(entry)),
        )
    }

    let (table, names) = (["a".to_owned(), "b".to_owned()], "a b".to_owned());
    let first_only = local(
        |table: &&[String]| &table[..1],
        for_each(names.split(' '), find),
    );
    let lookup = Lookup {
        table: &table,
        found: vec![],
    };
    let finished = lookup.run(bind(catch(first_only, find), |()| find("c")));
    assert_eq!(
        (finished.value, &finished.found[..]),
        (Err("c"), &["a", "b"][..])
    );
}

#[test]
fn a_lifetime_may_be_used_by_an_error_alone() {
    stack! { struct Parser<'a> { at: State<usize>, Except<&'a str> } }
    let text = "unexpected".to_owned();
    let finished = Parser { at: 0 }.run(bind(put(3_usize), |()| throw::<_, _, ()>(&text[..2])));
    assert_eq!((finished.value, finished.at), (Err("un"), 0));
}

#[test]
fn a_stack_may_be_generic() {
    stack! { struct Undo<S: Clone, E> where E: Copy { state: State<S>, Except<E> } }
    let finished = Undo::<u8, char> { state: 1 }.run(attempt(zip(put(2), throw::<_, _, ()>('e'))));
    assert_eq!((finished.value, finished.state), (Ok(Err('e')), 1));
}

#[test]
fn a_log_is_heard_and_censored() {
    stack! { struct Tally { total: Writer<Sum<u32>> } }
    let doubled = censor(|Sum(n): Sum<u32>| Sum(n * 2), tell(Sum(5)));
    let finished = Tally { total: Log::new() }.run(zip(tell(Sum(1)), listen(doubled)));
    assert_eq!(finished.value.1, ((), Sum(10)));
    assert_eq!(finished.total.contents(), Sum(11));
}

#[test]
fn names_tell_layers_of_one_type_apart() {
    name!(Low: u8; High: u8; Near<'a>: &'a str; Far<'a>: &'a str; Out: String; Errors: String);
    stack! {
        struct Twins<'a> {
            low: State<Low>, high: State<High>,
            near: Env<Near<'a>>, far: Env<Far<'a>>,
            out: Writer<Out>, errors: Writer<Errors>,
        }
    }
    let text = "near far".to_owned();
    let (near, far) = text.split_once(' ').unwrap();
    let twins = Twins {
        low: 1,
        high: 2,
        near,
        far,
        out: Log::new(),
        errors: Log::new(),
    };
    let states = zip(bind(Low::get(), High::put), Low::modify(|low| *low += 7));
    let environments = Near::local(
        |near| &near[..1],
        zip(Near::ask(), Far::asks(|far| far.len())),
    );
    let told = zip(Out::tell("out".into()), Errors::tell("error".into()));
    let logs = Out::listen(Errors::censor(|told| told.to_uppercase(), told));
    let finished = twins.run(zip(
        zip(states, High::gets(|high| *high)),
        zip(environments, logs),
    ));
    let ((_, high), (seen, (_, heard))) = &finished.value;
    assert_eq!((finished.low, *high, *seen), (8, 1, ("n", 3)));
    assert_eq!((&**heard, &*finished.errors.contents()), ("out", "ERROR"));
}

#[test]
fn an_exit_carries_a_unique_borrow_past_an_inner_escape() {
    let (mut chosen, mut other) = (0, 0);
    let (chosen_cell, other_cell) = (&mut chosen, &mut other);
    let nested = escape(|outer| map(escape(move |_| outer.leave(chosen_cell)), |()| other_cell));
    *Exits {}.run(nested).value.unwrap() = 1;
    assert_eq!((chosen, other), (1, 0));
}

#[test]
fn a_stale_exit_is_taken_by_no_other_escape() {
    let mut kept = None;
    Exits {}.run(escape(|exit| {
        kept = Some(exit);
        pure(0)
    }));
    let stale = kept.unwrap().leave(1);
    assert_eq!(
        Exits {}.run(escape(|_: Exit<i32>| stale)).value,
        Err(Undelimited::Exit)
    );
}

#[test]
fn an_exit_does_not_leave_a_run_inside_its_escape() {
    let outer = escape(|exit| {
        let inner = Exits {}.run(escape(|_: Exit<u8>| exit.leave(1)));
        assert_eq!(inner.value, Err(Undelimited::Exit));
        exit.leave(2)
    });
    assert_eq!(Exits {}.run(outer).value, Ok(2));
}

#[test]
fn actions_run_when_control_reaches_them() {
    stack! { struct Tool { Except<IoError>, Io } }
    let (mut before, mut after) = (false, false);
    let failing = bind(
        try_perform(|| io::Result::<()>::Err(ErrorKind::Other.into())),
        or_throw,
    );
    let finished = Tool {}.run(zip(
        perform(|| before = true),
        zip(failing, perform(|| after = true)),
    ));
    assert_eq!(finished.value.unwrap_err().kind(), ErrorKind::Other);
    assert_eq!((before, after), (true, false));
}
