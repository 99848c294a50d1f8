//! States and logs are not copied. Instrumented values count the work, so nothing here is timed.

use std::cell::Cell;
use std::rc::Rc;

use metacomp::prelude::*;

const MILLION: usize = 1_000_000;

thread_local! {
    /// How many entries have been cloned or appended.
    static MOVED: Cell<usize> = const { Cell::new(0) };
    static ALIVE: Rc<()> = Rc::new(());
}

/// Stands for a list of this many entries, and takes the memory of a sum.
struct Entries {
    length: usize,
    _alive: Rc<()>,
}

fn entries(length: usize) -> Entries {
    Entries {
        length,
        _alive: ALIVE.with(Rc::clone),
    }
}

impl Clone for Entries {
    fn clone(&self) -> Self {
        MOVED.set(MOVED.get() + self.length);
        entries(self.length)
    }
}

impl Monoid for Entries {
    fn empty() -> Self {
        entries(0)
    }

    fn append(&mut self, later: Self) {
        MOVED.set(MOVED.get() + later.length);
        self.length += later.length;
    }
}

fn tell_one<M: HasWriter<Entries>>() -> impl Comp<M, ()> {
    defer(|| {
        assert!(ALIVE.with(Rc::strong_count) < 32, "the log grows");
        tell(entries(1))
    })
}

stack! { struct Logged { log: Writer<Entries>, Except<()>, Cont, Nondet } }

fn assert_linear(turns: usize, program: impl Comp<Logged, ()>) {
    MOVED.set(0);
    let finished = Logged { log: Log::new() }
        .run(map(listen(program), |((), heard): (_, Entries)| {
            heard.length
        }));
    assert_eq!(finished.value, [Ok(turns)]);
    assert!(
        MOVED.get() <= 8 * turns,
        "{} entries moved for {turns} told",
        MOVED.get()
    );
}

#[test]
fn a_million_tells_take_constant_memory_and_linear_time() {
    assert_linear(MILLION, for_each(0..MILLION, |_| tell_one()));
}

#[test]
fn a_log_is_not_copied_by_the_control_layers_below_it() {
    let turns = 20_000;
    assert_linear(
        turns,
        for_each(0..turns, |_| catch(tell_one(), |()| pure(()))),
    );
    assert_linear(
        turns,
        for_each(0..turns, |_| {
            catch(mdo! { tell_one(); throw(()) }, |()| tell_one())
        }),
    );
    assert_linear(
        turns,
        for_each(0..turns, |_| mdo! { tell_one(); callcc(|k| k.throw(())) }),
    );
    assert_linear(turns, for_each(0..turns, |_| or(fail(), tell_one())));
}

#[test]
fn a_log_under_deeply_nested_catches_is_not_moved_at_each_level() {
    fn nested(depth: usize) -> Boxed<Logged, ()> {
        let one = || defer(|| tell(entries(1)));
        mdo! { if depth > 0 { one(); attempt::<(), _, _>(nested(depth - 1)); attempt::<(), _, _>(one()); } }
            .boxed()
    }
    let depth = 10_000;
    MOVED.set(0);
    assert_eq!(
        Logged { log: Log::new() }.run(nested(depth)).value,
        [Ok(())]
    );
    assert!(MOVED.get() < 40 * depth, "{} entries moved", MOVED.get());
}

#[test]
fn a_million_real_appends_and_sums() {
    stack! { struct Both { list: Writer<Vec<usize>>, sum: Writer<Sum<usize>> } }
    let program = mdo! { for n in 0..MILLION { tell(vec![n]); tell(Sum(n)) } };
    let finished = Both {
        list: Log::new(),
        sum: Log::new(),
    }
    .run(program)
    .layers;
    assert!(finished.list.into_contents().into_iter().eq(0..MILLION));
    assert_eq!(finished.sum.contents(), Sum(MILLION * (MILLION - 1) / 2));
}

#[test]
fn a_large_state_is_changed_and_read_in_place() {
    stack! { struct Table { Except<()>, Cont, cells: State<Vec<Entries>> } }
    let cells: Vec<_> = (0..10_000).map(|_| entries(1)).collect();
    let address = cells.as_ptr();
    MOVED.set(0);
    let finished = Table { cells }.run(mdo! {
        for index in 1..10_000 {
            before <- callcc(move |_| gets(move |cells: &Vec<Entries>| cells[index - 1].length));
            attempt::<(), _, _>(modify(move |cells: &mut Vec<Entries>| cells[index].length += before));
        }
    });
    assert_eq!(
        (
            finished.cells[9_999].length,
            finished.cells.as_ptr(),
            MOVED.get()
        ),
        (10_000, address, 0)
    );
}
