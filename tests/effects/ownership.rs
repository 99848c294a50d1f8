//! What a block clones, borrows and keeps alive.

use std::cell::{Cell, RefCell};
use std::collections::HashMap;
use std::io::BufRead;
use std::rc::Rc;

use metacomp::effect::itree::{Event, ITree, trigger};
use metacomp::prelude::*;

thread_local! {
    static CLONES: Cell<usize> = const { Cell::new(0) };
    static NOTES: RefCell<Vec<&'static str>> = const { RefCell::new(Vec::new()) };
}

#[derive(Debug, PartialEq)]
struct Row(usize);

impl Clone for Row {
    fn clone(&self) -> Self {
        CLONES.set(CLONES.get() + 1);
        Self(self.0)
    }
}

const ROWS: usize = 500;

fn rows() -> Vec<Row> {
    (0..ROWS).map(Row).collect()
}

fn clones<A>(run: impl FnOnce() -> A) -> usize {
    CLONES.set(0);
    run();
    CLONES.get()
}

fn note<M: Monad>(text: &'static str) -> impl Comp<M, ()> {
    defer(move || {
        NOTES.with_borrow_mut(|notes| notes.push(text));
        pure(())
    })
}

struct Lock;

impl Drop for Lock {
    fn drop(&mut self) {
        NOTES.with_borrow_mut(|notes| notes.push("unlock"));
    }
}

stack! { struct Summing { sum: State<usize> } }
stack! { struct Searching { Nondet } }

fn add(n: usize) -> impl Comp<Summing, ()> {
    modify(move |sum: &mut usize| *sum += n)
}

#[test]
fn reading_a_table_clones_nothing() {
    let (table, other) = (rows(), rows());
    let program =
        mdo! { for i in 0..table.len() { if table[i].0 % 2 == 0 { add(table[i].0) } } pure(table) };
    assert_eq!(clones(|| Summing { sum: 0 }.run(program)), 0);
    let program = mdo! { for i in 0..other.len() { choose([other[i].0]); } pure(other) };
    assert_eq!(clones(|| Searching {}.run(program)), 0);
}

#[test]
fn an_accumulator_that_is_given_back_is_not_cloned() {
    let grow = |mut list: Vec<Row>| {
        map(choose([Row(0)]), |row| {
            list.push(row);
            list
        })
    };
    let program = mdo! { let mut list = vec![]; for _ in 0..ROWS { longer <- grow(list); list = longer; } pure(list) };
    assert_eq!(clones(|| Searching {}.run(program)), 0);
}

#[test]
fn clones_are_linear_in_the_items_when_continuations_are_shared() {
    #[derive(Clone)]
    struct Tick;
    impl Event for Tick {
        type Answer = ();
    }
    let observed = |tree: ITree<Tick, ()>| clones(|| Identity.run(tree.interp(|_: Tick| pure(()))));
    let counts = [
        observed(ITree::new(mdo! { for _ in rows() { trigger(Tick) } })),
        observed(ITree::new(for_each(rows(), |_| trigger(Tick)))),
        observed(ITree::new(for_each_mut(rows(), |_| trigger(Tick)))),
        clones(|| Searching {}.run(mdo! { for _ in rows() { or(pure(()), fail()) } })),
        clones(|| Searching {}.run(traverse(rows(), |row| or(pure(row), fail())))),
        clones(|| Searching {}.run(traverse_mut(rows(), |row| or(pure(row), fail())))),
    ];
    assert!(counts.iter().all(|&count| count <= 4 * ROWS), "{counts:?}");
}

#[test]
fn a_replayed_iterator_gives_each_branch_every_item() {
    let pick = |row: Row| {
        choose(
            if row.0.is_multiple_of(200) {
                0..2
            } else {
                0..1
            }
            .map(move |_| row.0),
        )
    };
    let expected = vec![Vec::from_iter(0..ROWS); 8];
    assert_eq!(Searching {}.run(traverse(rows(), pick)).value, expected);
    assert_eq!(Searching {}.run(traverse_mut(rows(), pick)).value, expected);
}

#[test]
fn fields_operators_and_self_get_a_clone() {
    #[derive(Clone)]
    struct User {
        name: String,
        nickname: Option<String>,
    }
    impl User {
        fn twice(self) -> impl Comp<Identity, [String; 5]> {
            mdo! {
                first <- pure(self);
                whole <- map(pure(()), move |()| self);
                name <- pure(self.name);
                longer <- pure(name + "!");
                nickname <- match self.nickname { Some(text) => pure(text), None => pure(String::new()) };
                pure([first.name, whole.name, longer + &name, nickname, self.nickname.unwrap()])
            }
        }
    }
    let user = User {
        name: "a".into(),
        nickname: Some("b".into()),
    };
    assert_eq!(
        Identity.run(user.twice()).value,
        ["a", "a", "a!a", "b", "b"]
    );
}

#[test]
#[allow(clippy::wrong_self_convention, reason = "the names must not decide")]
fn a_method_gets_a_clone_just_if_it_takes_self() {
    #[derive(Clone)]
    struct Till(Row, Cell<usize>);
    impl Till {
        fn ring_up(self, extra: &usize) -> impl Comp<Summing, ()> + use<> {
            add(self.0.0 + extra)
        }
        fn into_next(&self) -> usize {
            self.1.replace(self.1.get() + 1)
        }
    }
    let (till, maybe) = (Till(Row(100), Cell::new(0)), Some("ab".to_owned()));
    let program = mdo! {
        for _ in 0..3 {
            next <- pure(till.into_next());
            till.ring_up(&next);
            add(maybe.map_or(0, |text| 1000 * text.len()))
        }
    };
    assert_eq!(
        clones(|| assert_eq!(Summing { sum: 0 }.run(program).sum, 6303)),
        3
    );
}

#[test]
fn a_closure_gets_a_clone_just_if_a_call_uses_it_up() {
    let (spent, kept, calls) = (Row(10), Row(0), Cell::new(0));
    let spending = move |n: usize| map(pure(spent), move |row| row.0 + n);
    let counting = move || std::convert::identity(&kept).0 + calls.replace(calls.get() + 1);
    let program = mdo! { for _ in 0..3 { let n = counting(); total <- spending(n); add(total) } };
    assert_eq!(
        clones(|| assert_eq!(Summing { sum: 0 }.run(program).sum, 33)),
        3
    );
}

#[test]
fn closures_and_generic_functions_can_be_used_again() {
    fn width(text: impl ToString) -> impl Comp<Searching, usize> {
        pure(text.to_string().len())
    }
    fn program<C: Comp<Searching, usize>>(
        scale: impl Fn(usize) -> usize + Value,
        spent: impl FnOnce() -> C + Value,
        last: impl FnOnce(usize) -> usize + Value,
    ) -> impl Comp<Searching, usize> {
        mdo! {
            let spent = spent;
            let label = "abc".to_owned();
            let giving = move || width(label);
            let mut sum = 0;
            for _ in 0..2 {
                a <- map(choose([1]), move |n| scale(n));
                b <- spent();
                c <- giving();
                d <- bind(choose([10]), width);
                e <- bind(choose(["a"]), width);
                sum += a + b + c + d + e;
            }
            pure(last(sum))
        }
    }
    let (factor, text, extra) = (Rc::new(100), "abcd".to_owned(), Box::new(1));
    let program = program(
        move |n| n * *factor,
        move || width(text),
        move |n| n + *extra,
    );
    assert_eq!(Searching {}.run(program).value, [221]);
}

#[test]
fn a_block_takes_only_the_fields_that_it_reads() {
    struct Settings {
        step: usize,
        unique: Lock,
    }
    let settings = Settings {
        step: 2,
        unique: Lock,
    };
    let program =
        mdo! { add(settings.step); add(1); modify(move |sum: &mut usize| *sum *= settings.step) };
    drop(settings.unique);
    assert_eq!(Summing { sum: 0 }.run(program).sum, 6);
}

#[test]
fn a_stack_that_captures_nothing_takes_any_value_and_any_borrow() {
    let map = HashMap::from([(1, 2)]);
    let program = mdo! {
        let unique: Box<dyn Fn() -> usize> = Box::new(|| 1000);
        let (text, mut list) = ("ab c".to_owned(), vec![10, 20]);
        for (key, value) in map { add(key + value) }
        for line in std::io::Cursor::new("a\nb").lines() { add(line.map_or(0, |line| line.len())) }
        for word in text.to_uppercase().split(' ') { add(word.len()) }
        for item in &mut list { add(0); *item += 1; }
        let first = &list[0];
        add(unique());
        add(*first + unique())
    };
    assert_eq!(Summing { sum: 0 }.run(program).sum, 3 + 2 + 3 + 2011);
}

#[test]
fn a_stack_that_captures_takes_an_iterator_that_cannot_be_cloned() {
    let map = HashMap::from([(1, 2), (3, 4)]);
    let program = mdo! { let mut sum = 0; for (key, value) in map { n <- choose([key, value]); sum += n; } pure(sum) };
    let mut sums = Searching {}.run(program).value;
    sums.sort_unstable();
    assert_eq!(sums, [4, 5, 5, 6]);
}

#[test]
fn a_guard_outlives_the_code_after_it() {
    fn guarded<M: Monad>(pause: impl Comp<M, ()>) -> impl Comp<M, ()> {
        mdo! {
            { _lock <- pure(Rc::new(Lock)); pause; note("first") }
            let _lock = Lock;
            bind(pause, |()| note("second"))
        }
    }
    Identity.run(guarded(pure(())));
    assert_eq!(NOTES.take(), ["first", "unlock", "second", "unlock"]);
    Searching {}.run(guarded(choose([()])));
    assert_eq!(NOTES.take(), ["first", "unlock", "second", "unlock"]);
    Searching {}.run(mdo! { let _lock = Lock; choose([(), ()]); note("branch") });
    assert_eq!(NOTES.take(), ["branch", "branch", "unlock"]);
}

#[test]
fn a_borrow_in_the_subject_of_a_match_allows_a_capture_in_its_arms() {
    let shared = Rc::new(RefCell::new(vec![1]));
    let program = mdo! {
        n <- match shared.borrow().len() { 0 => pure(0), _ => choose([1, 2]) };
        shared.borrow_mut().push(n);
        pure(shared.borrow().clone())
    };
    assert_eq!(Searching {}.run(program).value, [vec![1, 1], vec![1, 1, 2]]);
}
