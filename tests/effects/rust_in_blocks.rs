//! Changes, early exits and plain statements mean in a block what they mean in Rust. `tests/twins`
//! compares the two on random blocks.

use std::cell::{Cell, RefCell};
use std::num::ParseIntError;
use std::rc::Rc;

use metacomp::effect::itree::{Interact, NoEvents};
use metacomp::prelude::*;

stack! { struct Logging { log: Writer<Vec<u32>> } }
stack! { struct Searching { Nondet, log: Writer<Vec<u32>> } }

fn say<M: HasWriter<Vec<u32>>>(n: u32) -> impl Comp<M, ()> {
    tell(vec![n])
}

fn logged<A: Value>(program: impl Comp<Logging, A>) -> (A, Vec<u32>) {
    let finished = Logging { log: Log::new() }.run(program);
    (finished.value, finished.layers.log.into_contents())
}

fn searched<A: Value>(program: impl Comp<Searching, A>) -> (Vec<A>, Vec<u32>) {
    let finished = Searching { log: Log::new() }.run(program);
    (finished.value, finished.layers.log.into_contents())
}

#[test]
#[allow(clippy::unit_arg)]
fn a_cell_is_the_same_cell_in_loops_and_branches() {
    let program = mdo! {
        let (sum, seen) = (Cell::new(0), RefCell::new(vec![]));
        for n in 1..=3 { pure(sum.set(sum.get() + n)) }
        if sum.get() > 0 { pure(seen.borrow_mut().push(1)) }
        pure((sum.get(), seen.into_inner()))
    };
    assert_eq!(Identity.run(program).value, (6, vec![1]));
}

#[test]
fn the_test_of_a_while_is_built_again_for_each_turn() {
    let work = Rc::new(RefCell::new(vec![1, 2, 3]));
    let program = mdo! { while Some(job) <- pure(work.borrow_mut().pop()) { say(job) } };
    assert_eq!(logged(program).1, [3, 2, 1]);
}

#[derive(Clone)]
struct Supply {
    next: u32,
}

impl Supply {
    fn take(&mut self) -> u32 {
        self.next += 1;
        self.next
    }

    fn by_method(mut self) -> impl Comp<Searching, u32> {
        mdo! { for _ in 0..2 { choose([()]); say(self.take()) } pure(self.take()) }
    }

    fn by_field(mut self) -> impl Comp<Searching, String> {
        mdo! { step <- choose([1, 10]); self.next += step; choose([()]); pure(format!("{}", self.next)) }
    }
}

#[test]
fn changes_through_self_carry() {
    assert_eq!(
        searched(Supply { next: 0 }.by_method()),
        (vec![3], vec![1, 2])
    );
    assert_eq!(searched(Supply { next: 5 }.by_field()).0, ["6", "15"]);
}

#[test]
fn changes_through_a_closure_from_outside_carry() {
    fn numbered(mut fresh: impl FnMut() -> u32 + Value) -> impl Comp<Searching, u32> {
        mdo! { for _ in 0..2 { choose([()]); say(fresh()) } choose([(), ()]); pure(fresh()) }
    }
    let mut supply = Supply { next: 0 };
    assert_eq!(
        searched(numbered(move || supply.take())),
        (vec![3, 3], vec![1, 2])
    );
}

#[test]
fn changes_through_patterns_and_macros_carry() {
    macro_rules! push {
        ($list:expr, $item:expr) => {
            $list.push($item)
        };
    }
    macro_rules! info { ($($format:tt)*) => { format!($($format)*) }; }
    let mut list = vec![];
    let program = mdo! {
        let (mut slot, mut width) = (Some(1), 0);
        for turn in 0..2 { choose([()]); push!(list, turn); }
        if slot.is_some() { choose([()]); width = 3; }
        if let Some(ref mut n) = slot { *n += 10; }
        let width = width + 1;
        choose([()]);
        pure((list, info!("{slot:?} {width}"), format!("[{:width$}]", 1)))
    };
    assert_eq!(
        searched(program).0,
        [(vec![0, 1], "Some(11) 4".into(), "[   1]".into())]
    );
}

#[test]
fn a_macros_own_variable_is_not_its_callers() {
    macro_rules! plus_one {
        ($other:expr) => {
            mdo! { x <- choose([1]); choose([()]); pure(x + $other) }
        };
    }
    let x = 10;
    assert_eq!(searched(plus_one!(x)).0, [11]);
}

#[test]
fn each_resumption_has_its_own_variables() {
    let program = mdo! {
        let mut path = vec![];
        for side in ["ab", "cd"] {
            letter <- choose(side.chars());
            path.push(letter);
        }
        pure(String::from_iter(path))
    };
    assert_eq!(searched(program).0, ["ac", "ad", "bc", "bd"]);
}

#[test]
fn leaving_a_loop_rolls_nothing_back() {
    stack! { struct Summing { sum: State<u32>, Escape, Except<()>, Cont } }
    let program = mdo! {
        'rows: for row in 1..10_u32 {
            for column in 0.. {
                if column == 1 { continue 'rows }
                if row == 4 { break 'rows }
                modify(move |sum: &mut u32| *sum += row)
            }
        }
        let mut left = vec![10, 20];
        while let Some(n) = left.pop() { modify(move |sum: &mut u32| *sum += n) }
        found <- loop { sum <- get::<u32>(); if sum > 37 { break sum } put(sum + 1) };
        half <- 'half: { if found % 2 == 0 { break 'half found / 2 } pure(0) };
        if half > 0 { return half }
        pure(0)
    };
    let finished = Summing { sum: 0 }.run(program);
    assert_eq!((finished.sum, finished.value), (38, Ok(Ok(19))));
}

#[test]
fn return_takes_a_value_or_a_computation() {
    let program = |n: u32| {
        mdo! {
            let Some(less) = n.checked_sub(1) else { return None };
            if less == 0 { return map(say(7), |()| Some(7)); }
            kind <- match less { 1 => pure(1), 2 => return Some(2), _ => unreachable!("no more") };
            pure(Some(kind))
        }
    };
    let expected = [
        (None, vec![]),
        (Some(7), vec![7]),
        (Some(1), vec![]),
        (Some(2), vec![]),
    ];
    assert_eq!([0, 1, 2, 3].map(|n| logged(program(n))), expected);
}

#[test]
fn a_question_mark_throws_what_from_makes() {
    #[derive(Clone, Debug, PartialEq)]
    struct Bad;
    impl From<ParseIntError> for Bad {
        fn from(_: ParseIntError) -> Self {
            Bad
        }
    }
    fn sum<M: HasExcept<Bad>>(texts: [&'static str; 2]) -> impl Comp<M, u8> {
        mdo! { let mut sum = 0; for text in texts { sum += text.parse::<u8>()? } pure(sum) }
    }
    stack! { struct Failing { Except<Bad> } }
    assert_eq!(Failing {}.run(sum(["1", "2"])).value, Ok(3));
    assert_eq!(Failing {}.run(sum(["1", "x"])).value, Err(Bad));
}

#[test]
fn among_several_layers_a_question_mark_throws_to_the_errors_own() {
    stack! { struct Two { Except<u8>, Except<String> } }
    let failing = |small: bool| {
        mdo! {
            if small { Err::<(), u8>(1)?; }
            local: Result<(), char> <- run_except(mdo! { Err::<(), char>('c')?; });
            local.map_err(String::from)?;
        }
    };
    assert_eq!(Two {}.run(failing(true)).value, Ok(Err(1)));
    assert_eq!(Two {}.run(failing(false)).value, Err("c".to_owned()));
}

#[test]
fn an_err_with_a_question_mark_has_any_type() {
    stack! { struct Failing { Except<String> } }
    let program =
        |n: u8| mdo! { if n == 0 { Err("zero")?; } match n { 1 => Err("one")?, _ => pure(n) } };
    let results = [0, 1, 2].map(|n| Failing {}.run(program(n)).value);
    assert_eq!(results, [Err("zero".into()), Err("one".into()), Ok(2)]);
}

#[test]
#[should_panic(expected = "assertion failed: name.ends_with('b')")]
fn an_assertion_is_quoted_as_written() {
    searched(
        mdo! { let name = "a"; let name = name.to_owned(); choose([()]); assert!(name.ends_with('b')); pure(name) },
    );
}

#[test]
fn plain_statements_and_items() {
    fn program<M: HasWriter<Vec<u32>>>() -> impl Comp<M, Vec<u32>> {
        mdo! {
            use std::mem::swap;
            fn double(n: u32) -> u32 { 2 * n }
            let (mut list, mut other) = (vec![1], vec![]);
            // These borrow, which a generic stack allows between two computations.
            let end = &mut other;
            end.push(2);
            end.push(3);
            let mut count = 0;
            let mut bump = || count += 1;
            for _ in &list { bump(); }
            swap(&mut list, &mut other);
            say(count);
            let later;
            if list.len() == 2 { say(0); later = 4 } else { later = 5 }
            list.push(later);
            list.pop();
            pure(list.into_iter().map(double).collect())
        }
    }
    assert_eq!(searched(program()), (vec![vec![4, 6]], vec![1, 0]));
}

#[test]
fn a_nested_block_or_closure_takes_the_value_that_is_current() {
    let program = mdo! {
        let name = "a".to_owned();
        choose([()]);
        let mut name = name + "b";
        first <- mdo! { choose([()]); pure(format!("{name:1}")) };
        name.push('c');
        second <- map(choose([()]), move |()| name);
        third <- mdo! { name.push('d'); choose([()]); pure(name) };
        pure([first, second, third])
    };
    assert_eq!(searched(program).0, [["ab", "abc", "abcd"]]);
}

#[test]
fn every_loop_with_a_computation_pauses_a_tree() {
    stack! { struct Stepping { Interact<NoEvents> } }
    let tree = Stepping {}.run(mdo! {
        let mut turns = 0;
        loop { turns += 1; pure(()); if turns < 5 { continue } break turns }
    });
    assert_eq!(tree.value.clone().burn(3).returned(), None);
    assert_eq!(tree.value.burn(4).returned(), Some(5));
}

#[test]
fn the_mut_combinators_keep_what_their_closures_change() {
    let mut supply = Supply { next: 0 };
    let numbered = traverse_mut("ab".chars(), move |letter| {
        let number = supply.take();
        choose([(number, letter), (0, '-')])
    });
    let (one, two, none) = ((1, 'a'), (2, 'b'), (0, '-'));
    assert_eq!(
        searched(numbered).0,
        [[one, two], [one, none], [none, two], [none, none]]
    );
    let (mut first, mut second) = (Supply { next: 0 }, Supply { next: 0 });
    assert_eq!(
        logged(for_each_mut([(); 3], move |()| say(first.take()))).1,
        [1, 2, 3]
    );
    let digits = fold_mut([(); 3], 0, move |sum, ()| pure(10 * sum + second.take()));
    assert_eq!(logged(digits).0, 123);
}
