//! Exits and continuations that outlive the body that was given them.

use std::cell::Cell;
use std::rc::Rc;
use std::thread;

use metacomp::effect::Undelimited;
use metacomp::prelude::*;

#[test]
fn an_exit_from_another_thread_is_not_taken() {
    stack! { struct App { Escape } }
    let stale = thread::spawn(|| {
        let kept = Rc::new(Cell::new(None));
        let keep = kept.clone();
        App {}.run(escape(move |exit: Exit<u8>| {
            keep.set(Some(exit));
            pure(0)
        }));
        kept.get().unwrap()
    });
    let stale = stale.join().unwrap();
    let taken = thread::spawn(move || App {}.run(escape(move |_: Exit<u8>| stale.leave(7))).value);
    assert_eq!(taken.join().unwrap(), Err(Undelimited::Exit));
}

stack! { struct Jumping { n: State<u32>, Except<()>, Nondet, Cont, entries: State<Vec<(u32, u32)>> } }

/// Runs `ending` in a `callcc` whose continuation is kept, and enters that with 9 afterwards. Returns
/// each value that the continuation got, with the state.
fn entries(ending: impl Comp<Jumping, u32>) -> Vec<(u32, u32)> {
    let kept = Rc::new(Cell::new(None));
    let (keep, ending) = (kept.clone(), ending.boxed());
    let marked = callcc(move |k| {
        keep.set(Some(k));
        bind(put(1_u32), |()| ending)
    });
    let noted = bind(zip(marked, get::<u32>()), |entry| {
        modify(move |entries: &mut Vec<(u32, u32)>| entries.push(entry))
    });
    let program = bind(or(catch(noted, pure), pure(())), move |()| {
        kept.take().map_or(pure(()).boxed(), |k| k.throw(9).boxed())
    });
    Jumping {
        n: 0,
        entries: vec![],
    }
    .run(program)
    .layers
    .entries
}

#[test]
fn a_continuation_is_kept_however_its_body_stops() {
    assert_eq!(entries(pure(5)), [(5, 1), (9, 0)]);
    assert_eq!(entries(throw(())), [(9, 0)]);
    assert_eq!(entries(fail()), [(9, 0)]);
    // The jump drops the alternative that was made after the `callcc`.
    assert_eq!(entries(choose([5, 6])), [(5, 1), (9, 0)]);
    assert_eq!(entries(callcc(|k| k.throw(5))), [(5, 1), (9, 0)]);
}
