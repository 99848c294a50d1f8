//! Continuations, escapes, brackets and I/O.

use metacomp::effect::{Undelimited, io};
use metacomp::prelude::*;

/// A continuation that is thrown itself and a number, so that it can be entered again.
struct Again<M: Monad>(Continuation<M, (Again<M>, u32)>);

impl<M: Monad> Clone for Again<M> {
    fn clone(&self) -> Self {
        Self(self.0.clone())
    }
}

fn label<Tag: 'static, M: HasCont<Tag>>() -> impl Comp<M, (Again<M>, u32)> {
    Cont::<Tag>::callcc(|k| pure((Again(k), 0)))
}

fn goto<M: Monad>(again: Again<M>, n: u32) -> impl Comp<M, ()> {
    again.0.throw((again.clone(), n))
}

fn note<M: HasState<Vec<u32>>>(n: u32) -> impl Comp<M, ()> {
    modify(move |notes: &mut Vec<u32>| notes.push(n))
}

#[test]
fn a_continuation_is_entered_many_times_after_callcc_returned() {
    stack! { struct Looping { Cont, notes: State<Vec<u32>> } }
    let finished = Looping { notes: vec![] }.run(mdo! {
        text <- pure("kept".to_owned());
        (again, n) <- label::<(), _>();
        note(n);
        when(n < 3, goto(again, n + 1));
        pure(text + "!")
    });
    assert_eq!(
        (&*finished.value, &finished.notes[..]),
        ("kept!", &[0, 1, 2, 3][..])
    );
}

#[test]
fn entering_a_continuation_enters_its_local_and_its_catch() {
    stack! { struct Scoped { Except<u32>, Cont, depth: Env<u32>, notes: State<Vec<u32>> } }
    let inside = mdo! {
        (again, n) <- label::<(), _>();
        depth <- ask::<u32>();
        note(depth);
        if n == 1 { throw(9_u32) } else { pure(Some(again)) }
    };
    let finished = Scoped { depth: 0, notes: vec![] }.run(mdo! {
        again <- catch(local(|depth: &u32| depth + 5, inside), |error: u32| map(note(error), |()| None));
        depth <- ask::<u32>();
        note(depth);
        if let Some(again) = again { goto(again, 1) }
    });
    assert_eq!(
        (finished.value, &finished.notes[..]),
        (Ok(()), &[5, 0, 5, 9, 0][..])
    );
}

#[test]
fn each_cont_layer_rolls_back_what_is_above_it() {
    struct Upper;
    struct Lower;
    stack! { struct Two { Cont<Upper>, count: State<u32>, Cont<Lower>, notes: State<Vec<u32>> } }
    let finished = Two {
        count: 0,
        notes: vec![],
    }
    .run(mdo! {
        (outer, i) <- label::<Lower, _>();
        (inner, j) <- label::<Upper, _>();
        count <- modify(|count: &mut u32| { *count += 1; *count });
        note(100 * i + 10 * j + count);
        when(j < 1, goto(inner, j + 1));
        when(i < 1, goto(outer, i + 1))
    });
    assert_eq!(finished.notes, [1, 12, 101, 112]);
}

#[test]
fn shift_reaches_the_nearest_reset_of_its_type() {
    stack! { struct Two { Shift<i32>, Shift<String> } }
    let number = reset(mdo! {
        inner: i32 <- reset(map(shift(|_: metacomp::effect::shift::Subcontinuation<_, i32, i32>| pure(1)), |n| n + 1000));
        n: i32 <- shift(|k| map(zip(k.resume(10), k.resume(20)), |(x, y): (String, String)| x + &y));
        pure(inner + n)
    });
    assert_eq!(
        Two {}.run(reset(map(number, |n| format!("{n};")))).value,
        Ok(Ok("11;21;".to_owned()))
    );
}

#[test]
fn a_subcontinuation_and_its_caller_each_keep_their_environment() {
    stack! { struct Scoped { Shift<Vec<u32>>, depth: Env<u32> } }
    let caller = |k: metacomp::effect::shift::Subcontinuation<_, (), Vec<u32>>| {
        mdo! {
            at_shift <- ask::<u32>();
            (seen, after) <- local(|_: &u32| 7, zip(k.resume(()), ask::<u32>()));
            pure([vec![at_shift], seen, vec![after]].concat())
        }
    };
    let program = reset(local(
        |_: &u32| 1,
        mdo! { shift(caller); asks(|depth: &u32| vec![*depth]) },
    ));
    assert_eq!(Scoped { depth: 0 }.run(program).value, Ok(vec![0, 1, 7]));
}

#[test]
fn each_resumption_starts_from_the_state_above_shift() {
    fn program<M: HasShift<u32> + HasState<u32>>() -> impl Comp<M, u32> {
        reset(mdo! {
            shift::<u32, M, (), _>(|k| mdo! { k.resume(()); k.resume(()) });
            modify(|count: &mut u32| { *count += 1; *count })
        })
    }
    stack! { struct Above { count: State<u32>, Shift<u32> } }
    stack! { struct Below { Shift<u32>, count: State<u32> } }
    assert_eq!(Above { count: 0 }.run(program()).value, Ok(1));
    assert_eq!(Below { count: 0 }.run(program()).value, Ok(2));
}

#[test]
fn control_without_a_delimiter_is_an_error() {
    stack! { struct Shifting { Shift<u8> } }
    stack! { struct Escaping { Escape } }
    assert_eq!(
        Shifting {}.run(shift::<u8, _, (), _>(|_| pure(1))).value,
        Err(Undelimited::Shift)
    );

    #[derive(Clone)]
    struct Kept(Option<Exit<Box<Kept>>>);
    let late = mdo! {
        kept: Box<Kept> <- escape(|exit| pure(Box::new(Kept(Some(exit)))));
        escape(move |_: Exit<()>| kept.0.unwrap().leave(Box::new(Kept(None))))
    };
    assert_eq!(Escaping {}.run(late).value, Err(Undelimited::Exit));
}

#[test]
fn an_exit_passes_inner_escapes_and_catches() {
    stack! { struct Nested { Except<u8>, Escape } }
    let program = escape(|outer| {
        map(
            escape(move |_: Exit<u8>| catch(outer.leave(1_u8), |_: u8| pure(2))),
            |inner| inner + 10,
        )
    });
    assert_eq!(Nested {}.run(program).value, Ok(Ok(1)));
}

#[test]
fn bracket_releases_on_returns_errors_and_exits_but_not_on_jumps() {
    stack! { struct Guarded { Except<u32>, Escape, Cont, Nondet, notes: State<Vec<u32>> } }
    fn guarded(body: impl Comp<Guarded, ()>) -> Boxed<Guarded, ()> {
        bracket(map(note(1), |()| 2), note, |_| body).boxed()
    }
    let notes = |program: Boxed<Guarded, ()>| Guarded { notes: vec![] }.run(program).layers.notes;
    assert_eq!(notes(guarded(note(0))), [1, 0, 2]);
    assert_eq!(notes(catch(guarded(throw(3_u32)), note).boxed()), [1, 2, 3]);
    assert_eq!(notes(guarded(callcc(|_| throw(3_u32)))), [1, 2]);
    assert_eq!(
        notes(escape(|exit| guarded(exit.leave(()))).boxed()),
        [1, 2]
    );
    assert_eq!(notes(callcc(|k| guarded(k.throw(()))).boxed()), [1]);
    assert_eq!(notes(guarded(fail())), [1]);
    assert_eq!(notes(guarded(choose([(), ()]))), [1, 2, 2]);
}

#[test]
fn io_happens_when_reached_and_is_not_rolled_back() {
    use std::io::Write;
    stack! { struct Tool { Except<io::IoError>, Nondet, Io } }
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("log");
    let program = mdo! {
        n <- choose(1..4);
        let path = path.clone();
        written <- io::try_perform(move || {
            write!(std::fs::File::options().create(true).append(true).open(path)?, "{n}")
        });
        or_throw(written);
        guard(n == 2)
    };
    let path = folder.path().join("log");
    assert!(!path.exists());
    assert!(matches!(Tool {}.run(program).value[..], [Ok(())]));
    assert_eq!(std::fs::read_to_string(path).unwrap(), "123");
}
